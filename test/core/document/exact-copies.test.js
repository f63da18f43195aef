import * as bson from 'bson';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Builder,
  compileFilter,
  compileUpdate,
  Document,
  serialize,
  serializeToBson,
  toDriver,
} from '../../../src/index.js';
import { documentBytes, rawValue } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, raw } from '../../support/raw.js';

const elementOf = (p) => Document.wrap(bytesOf({ first: raw.null, p })).getElement('p');

describe('an Element as a value', () => {
  const WAYS = {
    set: (q) => Document.EMPTY.set('q', q),
    from: (q) => Document.from({ q }),
    serialize: (q) => serialize(new Map([['q', q]])),
    append: (q) => new Builder().append('q', q).obj(),
    $set: (q) => compileUpdate({ $set: { q } })(Document.EMPTY),
    mapAll: (q) => Document.from({ q: 1 }).mapAll('q', () => q),
    serializeToBson: (q) => serializeToBson({ q }),
  };

  test.each(Object.keys(WAYS))('keeps its bytes in %s, and is an error when missing', (name) => {
    fc.assert(fc.property(rawValue, (q) => hex(WAYS[name](elementOf(q))) === hex(bytesOf({ q }))));
    expect(errorOf(() => WAYS[name](Document.EMPTY.getElement('nope'))).message).toBe(
      'The field is missing (path "nope")',
    );
  });

  test('keeps its type in an array, a filter and the driver', () => {
    const ten = elementOf(raw.double(10));
    const wanted = bytesOf({ a: raw.array(raw.double(10)) });
    expect(hex(new Builder().array('a', (items) => items.push(ten)).obj())).toBe(hex(wanted));
    expect(hex(bson.serialize(toDriver({ a: [ten] }, bson)))).toBe(hex(wanted));
    const found = [9, 10].map((n) => compileFilter({ n: { $gte: ten } })(Document.from({ n })));
    expect(found).toEqual([false, true]);
  });

  test.each(
    Object.entries({
      String: 'string',
      Int32: 'int32',
      Double: 'double',
      Long: 'int64',
      Decimal128: 'decimal',
      Boolean: 'boolean',
      Date: 'date',
      ObjectId: 'objectId',
      Timestamp: 'timestamp',
      Symbol: 'symbol',
      Document: 'document',
      Array: 'array',
      Binary: 'binary',
      Regex: 'regex',
    }),
  )('is taken by append%s when it has that type', (kind, type) => {
    const append = (q) => new Builder()[`append${kind}`]('q', elementOf(q)).obj();
    expect(hex(append(EVERY_TYPE[type]))).toBe(hex(bytesOf({ q: EVERY_TYPE[type] })));
    expect(codeOf(() => append(raw.minKey))).toBe('type-mismatch');
  });
});

describe('mapAll', () => {
  const PATHS = ['a', 'a.a', 'a.b', 'a.0', 'a.0.a', 'a.0.0', '0', ['']];

  test('changes no byte when each element is given back', () => {
    fc.assert(
      fc.property(documentBytes, fc.constantFrom(...PATHS), (bytes, path) => {
        const doc = Document.wrapAt(Buffer.concat([Buffer.of(7), bytes]), 1);
        const copy = doc.mapAll(path, (element) => element);
        expect([hex(copy), copy.isOwned()]).toEqual([hex(bytes), true]);
      }),
    );
  });

  test('leaves none of the values that getAll reached', () => {
    let reached = 0;
    fc.assert(
      fc.property(documentBytes, fc.constantFrom(...PATHS), (bytes, path) => {
        const doc = Document.wrap(bytes);
        const masked = doc.mapAll(path, () => 'a longer text than most');
        masked.validate();
        expect(new Set(masked.getAll(path))).toEqual(
          new Set(doc.getAll(path).map(() => 'a longer text than most')),
        );
        reached += doc.getAll(path).length;
      }),
      { numRuns: 2000 },
    );
    expect(reached).toBeGreaterThan(200);
  });

  test.each([
    [
      '{"a":[{"b":1,"c":1.0},3,{"b":[2,4]},{}],"z":1.0}',
      'a.b',
      '{"a":[{"b":"1","c":1.0},3,{"b":["2","4"]},{}],"z":1.0}',
    ],
    ['{"a":[[1],[2]]}', 'a.1', '{"a":[[1],"2"]}'],
    ['{"a":{"b":1},"a":{"b":2}}', 'a.b', '{"a":{"b":"1"},"a":{"b":2}}'],
    ['{"a":1}', 'b.c', '{"a":1}'],
  ])('on %s by %s', (text, path, wanted) => {
    const changed = Document.fromJSON(text).mapAll(path, (element) => String(element.value()));
    expect(changed.jsonString()).toBe(wanted);
  });

  test('names the place of a value that cannot be written', () => {
    const doc = Document.from({ a: [{}, { b: 1 }] });
    expect(errorOf(() => doc.mapAll('a.b', () => undefined)).path).toBe('a.1.b');
    expect(errorOf(() => doc.mapAll('a.b', () => ({ c: Symbol() }))).path).toBe('a.1.b.c');
    expect(codeOf(() => doc.mapAll('a.b', () => 'x'.repeat(99), { maxSize: 99 }))).toBe(
      'too-large',
    );
    expect(codeOf(() => doc.mapAll('a.b', 'x'))).toBe('invalid-argument');
  });
});

test('len is the size that the document would have if it were finished', () => {
  const builder = new Builder();
  const sizes = [builder.len(), builder.append('a', 1).len()];
  builder.object('b', (inner) => sizes.push(inner.append('c', 1).len()));
  expect([...sizes, builder.len(), builder.obj().objsize(), builder.len()]).toEqual([
    5, 12, 27, 27, 27, 27,
  ]);
});
