import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileUpdate, Document, diff, updateBetween } from '../../src/index.js';
import { documentBytes, rawValue } from '../support/arbitraries.js';
import { errorOf } from '../support/errors.js';
import { bytesOf, hex, raw } from '../support/raw.js';

const doc = (text) => Document.fromJSON(text, { lenient: true });
const listed = (a, b) =>
  diff(a, b).map(
    ({ kind, path, before, after }) => `${kind} ${path.join('/')} | ${before} | ${after}`,
  );

test.each([
  ['{a: 1, b: {c: [1]}}', '{a: 1, b: {c: [1]}}', []],
  ['{a: 1}', '{a: 1.0}', ['changed a | a: 1 | a: 1.0']],
  ['{a: 1, b: 2}', '{b: 2, a: 1}', ['reordered  | EOO | EOO']],
  [
    '{s: {a: 1, b: 2}}',
    '{s: {b: 3, a: 1}}',
    ['reordered s | s: { a: 1, b: 2 } | s: { b: 3, a: 1 }', 'changed s/b | b: 2 | b: 3'],
  ],
  [
    '{a: [1, 2], x: 1}',
    '{"y.z": 1, a: [1]}',
    [
      'removed a/1 | "1": 2 | EOO'.replaceAll('"', ''),
      'removed x | x: 1 | EOO',
      'added y.z | EOO | "y.z": 1',
    ],
  ],
  ['{a: {}}', '{a: []}', ['changed a | a: {} | a: []']],
  ['{a: 1, a: 2}', '{a: 1, a: 3}', ['changed a | a: 2 | a: 3']],
  ['{x: 1, a: 1, a: 2}', '{a: 1, a: 3}', ['removed x | x: 1 | EOO', 'changed a | a: 2 | a: 3']],
])('%s against %s', (a, b, lines) => {
  expect(listed(doc(a), doc(b))).toEqual(lines);
});

// Few names and values, so that two documents are often alike.
const alike = (names) =>
  fc.letrec((tie) => ({
    fields: fc.array(fc.tuple(fc.constantFrom(...names), tie('value')), { maxLength: 3 }),
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(raw.int32(1), raw.double(1), raw.null),
      tie('fields').map(raw.document),
      fc.array(tie('value'), { maxLength: 3 }).map((items) => raw.array(...items)),
    ),
  }));

test('diff is empty exactly when the bytes are equal', () => {
  const bytes = fc.oneof(alike(['a', 'b']).fields.map(bytesOf), documentBytes);
  fc.assert(
    fc.property(bytes, bytes, fc.nat(), (a, other, place) => {
      const edited = Buffer.from(a);
      edited[place % a.length] ^= 1;
      for (const b of [other, Buffer.from(a), edited]) {
        if (b.readInt32LE(0) !== b.length || b.at(-1) !== 0 || !Document.wrap(b).valid()) continue;
        expect(diff(Document.wrap(a), Document.wrap(b)).length === 0).toBe(a.equals(b));
      }
    }),
    { numRuns: 5000 },
  );
});

test('updateBetween applied to a gives each top field of b, byte for byte', () => {
  const sorted = (value) =>
    value
      .elems()
      .map((element) => hex(element.wrap()))
      .sort();
  const value = fc.oneof(
    { weight: 4, arbitrary: alike(['a', 'b', '0', 'x.y', '$z', '']).value },
    { weight: 4, arbitrary: alike(['a', 'b', '2', '10', '1a']).fields.map(raw.document) },
    rawValue,
  );
  const top = fc
    .dictionary(fc.constantFrom('a', 'b', '1'), value)
    .map((fields) => Document.wrap(bytesOf(fields)));
  fc.assert(
    fc.property(top, top, (a, b) => {
      expect(sorted(compileUpdate(updateBetween(a, b))(a))).toEqual(sorted(b));
    }),
    { numRuns: 5000 },
  );
});

test.each([
  [
    '{_id: 1, a: {b: 1, c: 1}, d: 1}',
    '{_id: 1, a: {b: 1.0}, e: 1}',
    '{$set: {"a.b": 1.0, e: 1}, $unset: {"a.c": true, d: true}}',
  ],
  ['{a: [1, 2], b: [1, 2]}', '{a: [1, 3, 4], b: [1]}', '{$set: {"a.1": 3, "a.2": 4, b: [1]}}'],
  ['{a: {x: 1, y: 1}}', '{a: {y: 1, x: 1}}', '{$set: {a: {y: 1, x: 1}}}'],
  ['{a: {"x.y": 1}}', '{a: {"x.y": 2}}', '{$set: {a: {"x.y": 2}}}'],
  ['{a: 1}', '{a: 1}', '{$set: {}}'],
  ['{a: {}}', '{a: {c: true, b: 2}}', '{$set: {a: {c: true, b: 2}}}'],
  ['{a: {z: 1}}', '{a: {b: 1, z: 1}}', '{$set: {a: {b: 1, z: 1}}}'],
  ['{a: {z: 1}}', '{a: {z: 1, b: 1, c: 1}}', '{$set: {"a.b": 1, "a.c": 1}}'],
  ['{a: {}}', '{a: {"\uffff": 1, "😀": 1}}', '{$set: {"a.\uffff": 1, "a.😀": 1}}'],
  ['{a: {}}', '{a: {"2": 1, "10": 1, "1a": 1}}', '{$set: {a: {"2": 1, "10": 1, "1a": 1}}}'],
])('the update from %s to %s', (a, b, update) => {
  expect(updateBetween(doc(a), doc(b)).jsonString()).toBe(doc(update).jsonString());
});

test.each([
  ['{_id: 1}', '{_id: 2}', '_id'],
  ['{_id: 1}', '{}', '_id'],
  ['{}', '{"a.b": 1}', 'a.b'],
  ['{$a: 1}', '{$a: 2}', '$a'],
  ['{a: 1}', '{a: 1, a: 2}', 'a'],
])('no update leads from %s to %s', (a, b, path) => {
  expect(errorOf(() => updateBetween(doc(a), doc(b))).path).toBe(path);
});
