import { inspect } from 'node:util';
import * as bson from 'bson';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as lib from '../../../src/index.js';
import { rawValue } from '../../support/arbitraries.js';
import { bytesOf, EVERY_TYPE, hex, nested, raw } from '../../support/raw.js';

const { BSONArray, Builder, Document } = lib;
const items = fc.array(fc.oneof(rawValue, fc.constantFrom(...Object.values(EVERY_TYPE))), {
  maxLength: 13,
});
const index = fc.integer({ min: -15, max: 15 });
/** Under names that are not their indexes, and that repeat. */
const viewOf = (values) =>
  Document.wrap(
    bytesOf({ a: [4, bytesOf(values.map((value, at) => [at % 3 ? 'x' : '1', value]))] }),
  ).getArrayView('a');
const stored = (value) => hex(Document.from({ v: value }));
const wanted = (value) => hex(bytesOf({ v: value }));

test('an array gives what a JavaScript array of its elements gives, whatever their names', () => {
  fc.assert(
    fc.property(items, items, index, index, (values, more, start, end) => {
      const array = viewOf(values);
      const one = values.at(start);
      expect(array.at(start).eoo() || stored(array.at(start))).toBe(
        one === undefined || wanted(one),
      );
      expect(array.get(start)).toEqual(array.at(start).value());
      expect(stored(viewOf(values).slice(start, end))).toBe(
        wanted(raw.array(...values.slice(start, end))),
      );
      expect(stored(array.slice(start))).toBe(wanted(raw.array(...values.slice(start))));
      expect(Array.from(array, stored)).toEqual(values.map(wanted));
      expect(array.length).toBe(values.length);
      const joined = wanted(raw.array(...values, ...more, raw.int32(1), ...more, ...more));
      expect(stored(array.concat(viewOf(more), 1, [...viewOf(more)], ...viewOf(more)))).toBe(
        joined,
      );
      expect(stored(BSONArray.from(array))).toBe(wanted(raw.array(...values)));
    }),
  );
});

test('the deepest nesting is read, printed and parsed', () => {
  const array = Document.wrap(nested(1000, 4)).getArrayView('0');
  const text = `${'['.repeat(999)}${']'.repeat(999)}`;
  expect(array.jsonString()).toBe(text);
  expect(hex(Document.from({ 0: BSONArray.fromJSON(text).slice() }))).toBe(hex(nested(1000, 4)));
});

const EXACT = raw.array(raw.double(1), raw.int64(3));
const doc = Document.wrap(bytesOf({ v: EXACT }));
const array = doc.getArrayView('v');

test.each([
  ['set', () => Document.EMPTY.set('v', array)],
  ['append', () => new Builder().append('v', array).obj()],
  ['appendArray', () => new Builder().appendArray('v', array).obj()],
  ['serialize', () => lib.serialize({ v: array })],
  ['serializeToBson', () => lib.serializeToBson({ v: array })],
  ['$set', () => lib.compileUpdate({ $set: { v: array } })(Document.EMPTY)],
  ['$each', () => lib.compileUpdate({ $push: { v: { $each: array } } })(Document.EMPTY)],
  ['mapValues', () => lib.mapValues(doc, () => array)],
  ['toDriver', () => bson.serialize({ v: lib.toDriver(array, bson) })],
  ['fromJSON', () => Document.from({ v: BSONArray.fromJSON('[1.0, {"$numberLong":"3"}]') })],
])('it keeps its bytes through %s', (_, write) => expect(hex(write())).toBe(hex(doc)));

test('it is a value to filters, keys and JSON', () => {
  expect(lib.compileFilter({ v: array })(doc)).toBe(true);
  expect([3, 4].map((n) => lib.compileFilter({ n: { $in: array } })(Document.from({ n })))).toEqual(
    [true, false],
  );
  expect(lib.valueKey(array)).toBe(lib.valueKey([1, 3]));
  expect([array.jsonString(), `${lib.jsonBytes(array)}`, JSON.stringify(array)]).toEqual([
    '[1.0,3]',
    '[1.0,3]',
    '[1,3]',
  ]);
  expect(array.jsonString('plain', true)).toBe(JSON.stringify([1, 3], null, 2));
  expect(inspect(array)).toBe('BSONArray [ 1.0, NumberLong("3") ]');
  expect(() => bson.serialize({ array })).toThrow('useDriver');
});

test('a typed array keeps the kind of its numbers', () => {
  const lists = [
    Float64Array.of(1),
    Float32Array.of(1),
    Int16Array.of(1),
    BigInt64Array.of(1n),
    new Set([undefined]),
  ];
  const types = [raw.double(1), raw.double(1), raw.int32(1), raw.int64(1), raw.null];
  expect(lists.map(BSONArray.from).map(stored)).toEqual(
    types.map((each) => wanted(raw.array(each))),
  );
});

test('toFloat64Array takes each number that a double holds, and no other item', () => {
  const exact = [
    raw.double(-0),
    raw.int32(-2),
    raw.int64(2n ** 62n),
    raw.decimal(25, -1),
    raw.decimalNaN,
  ];
  expect(viewOf(exact).toFloat64Array()).toEqual(Float64Array.of(-0, -2, 2 ** 62, 2.5, Number.NaN));
  expect(viewOf([]).toFloat64Array()).toHaveLength(0);
  for (const [item, code] of [
    [raw.int64(2n ** 53n + 1n), 'out-of-range'],
    [raw.decimal(1, -1), 'out-of-range'],
    [raw.decimal(1, 400), 'out-of-range'],
    [raw.null, 'type-mismatch'],
  ]) {
    const list = Document.wrap(bytesOf({ a: raw.array(raw.double(1), item) })).getArrayView('a');
    expect(() => list.toFloat64Array()).toThrow(expect.objectContaining({ code, path: '1' }));
  }
});

test('what is no array, or no index, is an error that says so', () => {
  expect(Document.EMPTY.getArrayView('a', 7)).toBe(7);
  expect(() => Document.from({ a: {} }).getArrayView('a')).toThrow('Expected array, found object');
  expect(() => Document.fromJSON('[1]')).toThrow('BSONArray.fromJSON reads an array');
  expect(() => BSONArray.fromJSON('{}')).toThrow('Expected an array');
  expect(() => BSONArray.from('ab')).toThrow('an iterable of items');
  expect(() => BSONArray.from([1, { b: Symbol() }])).toThrow('path "1.b"');
  expect(() => array.at('0')).toThrow('an index');
  expect(() => lib.jsonBytes(array, { project: (each) => each })).toThrow('documents for project');
  for (const Class of [Document, BSONArray, lib.Element])
    expect(() => new Class()).toThrow('cannot be constructed');
});

test('damage is met only by a scan that reaches it, and each time', () => {
  const damaged = viewOf([raw.int32(1), [0x63, Buffer.alloc(0)]]);
  expect(damaged.get(0)).toBe(1);
  for (const _ of [1, 2]) expect(() => damaged.length).toThrow('Unknown type byte');
});

test('reading does not change what deep equality sees', () => {
  const [a, b] = [BSONArray.from([1]), BSONArray.from([1])];
  expect(a.length).toBe(1);
  expect(a).toEqual(b);
  expect(a).not.toEqual(BSONArray.from([2]));
});
