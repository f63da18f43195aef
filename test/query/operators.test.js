import { expect, test } from 'vitest';
import {
  compareBy,
  compileFilter,
  compileProjection,
  Document,
  project,
  sortDocuments,
  sortKey,
} from '../../src/index.js';
import { codeOf } from '../support/errors.js';

const doc = (text) => Document.fromJSON(text, { lenient: true });

test.each([
  ['{"a.0": 5}', '{a: [[5]]}', false],
  ['{"a.0": [5]}', '{a: [[5]]}', true],
  ['{a: {$bitsAllSet: [1, 5]}}', '{a: 54}', true],
  ['{a: {$bitsAllSet: 35}}', '{a: 54}', false],
  ['{a: {$bitsAllSet: [200]}}', '{a: -1}', true],
  ['{a: {$bitsAllClear: [8, 200]}}', '{a: BinData(0, "/w==")}', true],
  ['{a: {$bitsAnySet: BinData(0, "AAE=")}}', '{a: [1, 256.0]}', true],
  ['{a: {$bitsAnyClear: 3}}', '{a: NumberDecimal("2.0")}', true],
  ['{a: {$bitsAnyClear: 3}}', '{a: 2.5}', false],
  ['{$alwaysTrue: 1, $comment: "why"}', '{}', true],
  ['{$or: [{$alwaysFalse: 1}]}', '{}', false],
  ['{a: {$elemMatch: {$alwaysTrue: 1}}}', '{a: [{}]}', true],
  ['{a: /^[[:upper:]][[:^digit:]_]+$/}', '{a: "Aé_"}', true],
  ['{a: /[[:alpha:]]/}', '{a: "é1"}', false],
  ['{a: /^\\p{Han}[\\p{Greek}]\\pL\\p{^Lu}$/}', '{a: "中αéa"}', true],
  ['{a: /\\P{Cyrillic}/}', '{a: "да"}', false],
  ['{a: /x[^]y/}', '{a: "x\\ny"}', true],
  ['{a: {$within: {$center: [[5, 52], 0.0001]}}}', '{a: [5, 52.0001]}', true],
  ['{a: {$within: {$polygon: {p: [0, 0], q: [0, 4], r: [4, 0]}}}}', '{a: [1, 1]}', true],
  ['{a: {$all: [1, 2, 3, 4, 4.0, null]}}', '{a: [4, 3, null, 2, 1]}', true],
  ['{a: {$all: [1, 2, 3, 4, 5]}}', '{a: [4, 3, 2, 1, 1]}', false],
])('%s on %s is %s', (filter, value, result) => {
  expect(compileFilter(doc(filter))(doc(value))).toBe(result);
});

test.each([
  '{a: {$bitsAllSet: -1}}',
  '{a: {$bitsAnySet: [1.5]}}',
  '{$alwaysTrue: 0}',
  '{a: /\\p{Nope}/}',
])('%s is refused', (filter) => {
  expect(codeOf(() => compileFilter(doc(filter)))).toBe('invalid-query');
});

test('an array that a last index reaches sorts whole, but not in a version 1 key', () => {
  const [flat, nested] = ['{a: [1]}', '{a: [[1]]}'].map(doc);
  const spec = { 'a.0': -1 };
  const order = (options) =>
    Buffer.compare(sortKey(flat, spec, options), sortKey(nested, spec, options));
  expect(sortDocuments([flat, nested], spec)[0]).toBe(nested);
  expect([
    compareBy(spec)(flat, nested),
    order({ version: 2 }),
    order({ version: 1 }),
    order(),
  ]).toEqual([1, 1, 0, 0]);
  expect(codeOf(() => order({ version: 3 }))).toBe('invalid-argument');
});

test('paths that enter one array by name and by index sort together', () => {
  const spec = { a: 1, 'a.b': 1, 'a.0.b': 1, 'a.b.0': 1, 'a.0.b.0': 1 };
  const docs = ['{a: [{b: [2, 3]}, {b: 4}]}', '{a: [{b: [1, 2]}, {b: 3}]}'].map(doc);
  expect(sortDocuments(docs, spec).map((each) => docs.indexOf(each))).toEqual([1, 0]);
});

const SHOP = '{_id: 1, a: [{n: 1, t: [1, 2]}, {n: 2, t: [3, 4]}, {n: 3}], z: 0}';

test.each([
  ['{a: {$slice: -1}}', {}, '{_id: 1, a: [{n: 3}], z: 0}'],
  ['{a: {$slice: [-9, 1]}, z: 1}', {}, '{a: [{n: 1, t: [1, 2]}], z: 0}'],
  ['{"a.t": {$slice: 1}, z: 0}', {}, '{_id: 1, a: [{n: 1, t: [1]}, {n: 2, t: [3]}, {n: 3}]}'],
  ['{a: {$elemMatch: {n: {$gt: 2}}}, z: 1}', {}, '{z: 0, a: [{n: 3}]}'],
  ['{a: {$elemMatch: {n: 9}}}', { keepId: true }, '{_id: 1}'],
  ['{"a.$": 1}', { filter: { 'a.t': 4 }, keepId: true }, '{_id: 1, a: [{n: 2, t: [3, 4]}]}'],
  [
    '{"a.n.$": 1, _id: 0}',
    { filter: { a: { $elemMatch: { n: 3 } } }, keepId: true },
    '{a: [{n: 3}]}',
  ],
])('the projection %s with %j', (spec, options, result) => {
  expect(project(doc(SHOP), doc(spec), options).jsonString()).toBe(doc(result).jsonString());
});

test('a projection that cannot work is refused', () => {
  for (const spec of [
    '{"a.$": 1}',
    '{a: {$slice: [1, 0]}}',
    '{"a.b": {$elemMatch: {}}}',
    '{a: {$slice: 1}, "a.b": 1}',
  ]) {
    expect(
      codeOf(() => compileProjection(doc(spec))),
      spec,
    ).toBe('invalid-query');
  }
  expect(codeOf(() => project(doc(SHOP), { 'a.$': 1 }, { filter: { z: 0 } }))).toBe(
    'invalid-query',
  );
});
