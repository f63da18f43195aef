import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { portableMd5 } from '../../src/core/document/md5.js';
import { compileProjection, compileSortKey, Document, project, sortKey } from '../../src/index.js';
import { hex } from '../support/raw.js';

const [a, b] = [
  Document.from({ n: 1, m: 9, list: [1, 2, 3], in: { x: 1, y: 2 } }),
  Document.from({ n: 2, m: 0, list: [], in: { x: 1, y: 1 } }),
];
const NAMES = ['n', 'm', 'list', 'in.x', 'in.y', 'none', '7'];

const CALLS = {
  woSortOrder: (pattern) => a.woSortOrder(b, pattern, true),
  woCompare: (pattern) => a.woCompare(b, pattern),
  extractFields: (pattern) => hex(a.extractFields(pattern, true)),
  extractFieldsUnDotted: (pattern) => hex(a.extractFieldsUnDotted(pattern)),
  filterFieldsUndotted: (pattern) => hex(a.filterFieldsUndotted(pattern, true)),
  sortKey: (pattern) => hex(sortKey(a, pattern)),
  'sortKey 2': (pattern) => hex(sortKey(a, pattern, { version: 2 })),
  project: (pattern) => hex(project(a, pattern)),
  'project with options': (pattern) => hex(project(a, pattern, { keepId: true, filter: { n: 1 } })),
};

function outcome(call, pattern) {
  try {
    return call(pattern);
  } catch (error) {
    return error.message;
  }
}

/** Instances of a class are never remembered, so these give what a first call would. */
class Fields {}
class Entries extends Map {}

test.each(Object.keys(CALLS))('%s follows a pattern that changes between calls', (name) => {
  const value = fc.constantFrom(
    1,
    1,
    -1,
    0,
    -0,
    true,
    undefined,
    'x',
    { $slice: 1 },
    { $slice: [1, 1] },
  );
  const edits = fc.array(fc.tuple(fc.constantFrom(...NAMES), fc.option(value, { freq: 2 })), {
    maxLength: 14,
  });
  fc.assert(
    fc.property(edits, (edits) => {
      const [object, map, buffer] = [{}, new Map(), Buffer.alloc(400)];
      const view = Document.wrapAt(buffer.fill(5, 0, 1), 0);
      for (const [key, next] of edits) {
        // A value that is an object changes in place too.
        if (typeof object[key] === 'object' && next?.$slice) Object.assign(object[key], next);
        else if (next === null) delete object[key];
        else object[key] = structuredClone(next);
        if (next === null) map.delete(key);
        else map.set(key, next);
        const expected = outcome(CALLS[name], Object.assign(new Fields(), object));
        expect([outcome(CALLS[name], object), outcome(CALLS[name], { ...object })]).toEqual([
          expected,
          expected,
        ]);
        expect(outcome(CALLS[name], map)).toEqual(outcome(CALLS[name], new Entries(map)));
        const stored = Document.from(object);
        stored.writeTo(buffer);
        expect(outcome(CALLS[name], view)).toEqual(
          outcome(CALLS[name], Object.assign(new Fields(), stored.toObject())),
        );
      }
    }),
    { numRuns: 60 },
  );
});

test('a getter is asked on every call', () => {
  let direction = 1;
  const pattern = {
    get n() {
      return direction;
    },
  };
  const before = a.woSortOrder(b, pattern);
  direction = -1;
  expect([before, a.woSortOrder(b, pattern)]).toEqual([-1, 1]);
});

test('the compiled forms give what the plain ones do, in memory of their own', () => {
  const doc = Document.from({ m: [[2, 1]], n: 5 });
  for (const version of [1, 2]) {
    const keyOf = compileSortKey({ 'm.0': 1, n: -1 }, { version });
    const [key] = [keyOf(doc), keyOf(a)];
    expect([key, key.buffer.byteLength]).toEqual([
      sortKey(doc, { 'm.0': 1, n: -1 }, { version }),
      key.length,
    ]);
  }
  expect(() => compileSortKey({ n: 1 }, { version: 3 })).toThrow(/1 or 2/);
  expect(project(a, { n: 1 })).toEqual(compileProjection({ n: 1 })(a));
});

test('MD5 is the same where the runtime has none', () => {
  for (let size = 0; size < 200; size++) {
    const data = Buffer.alloc(size, `${size}`);
    expect(portableMd5(data)).toBe(createHash('md5').update(data).digest('hex'));
  }
});
