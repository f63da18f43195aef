import { expect, test } from 'vitest';
import {
  compileFilter,
  compileUpdate,
  Decimal128,
  Document,
  project,
  updateBetween,
} from '../../src/index.js';
import { codeOf } from '../support/errors.js';
import { bytesOf, raw } from '../support/raw.js';

const matches = (filter, value) => compileFilter(filter)(Document.from(value));
const pathOf = (length) => new Array(length).fill('a').join('.');

test('a filter of many names sees the first of two fields with one name', () => {
  const names = Array.from({ length: 100 }, (_, index) => `f${index}`);
  const doc = Document.wrap(
    bytesOf([
      ['a', raw.int32(1)],
      ['a', raw.int32(2)],
      ...names.map((name) => [name, raw.int32(0)]),
    ]),
  );
  const rest = Object.fromEntries(names.map((name) => [name, 0]));
  expect([1, 2].map((a) => compileFilter({ ...rest, a })(doc))).toEqual([true, false]);
});

test('bits are read up to the last of a binary, of a Decimal128 and of the positions', () => {
  expect(matches({ a: { $bitsAllSet: [15] } }, { a: Uint8Array.of(0, 128) })).toBe(true);
  expect(matches({ a: { $bitsAllSet: [18] } }, { a: new Decimal128('1E+18') })).toBe(true);
  expect(matches({ a: { $bitsAllSet: [2 ** 31 - 1] } }, { a: -1 })).toBe(true);
  expect(codeOf(() => compileFilter({ a: { $bitsAllSet: [2 ** 31] } }))).toBe('invalid-query');
});

test('a path in a filter has up to 200 names', () => {
  expect(matches({ [pathOf(200)]: null }, {})).toBe(true);
  expect(codeOf(() => compileFilter({ [pathOf(201)]: null }))).toBe('invalid-query');
});

test('a path from updateBetween has up to 100 names', () => {
  const [a, b] = [1, 2].map((value) => Document.EMPTY.set(pathOf(102), value));
  expect(updateBetween(a, b).toObject()).toEqual({ $set: { [pathOf(100)]: { a: { a: 2 } } } });
});

test('.$ picks from the first array on its path only', () => {
  const doc = Document.from({ a: [{ n: 0 }, { n: 1, t: [7, 8, 9] }] });
  const picked = project(doc, { 'a.t.$': 1 }, { filter: { 'a.n': 1 } });
  expect(picked.toObject()).toEqual({ a: [{ t: [7, 8, 9] }] });
});

test('an oplog diff cannot name an item twice', () => {
  const diff = { sa: { a: true, u1: 1, s1: {} } };
  expect(codeOf(() => compileUpdate({ $v: 2, diff }))).toBe('invalid-query');
});

test('$push with $slice: 0 empties the array', () => {
  const update = compileUpdate({ $push: { a: { $each: [2], $slice: 0 } } });
  expect(update(Document.from({ a: [1] })).toObject()).toEqual({ a: [] });
});

test('a backreference may follow a lookbehind', () => {
  expect(['xaa', 'xab'].map((a) => matches({ a: /(?<=x)(.)\1/ }, { a }))).toEqual([true, false]);
});
