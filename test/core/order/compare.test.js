import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Document, Double, Long, Ordering } from '../../../src/index.js';
import { documentBytes, rawNumber, rawValue } from '../../support/arbitraries.js';
import { ASCENDING } from '../../support/ascending.js';
import { codeOf } from '../../support/errors.js';
import { bytesOf, raw } from '../../support/raw.js';

const one = (value) => Document.wrap(bytesOf({ v: value }));
const from = Document.from;

test('types and values follow the server’s order, and equal ones hash alike', () => {
  const values = ASCENDING.flatMap((group, rank) => group.map((v) => ({ rank, doc: one(v) })));
  for (const a of values) {
    for (const b of values) {
      expect(a.doc.woCompare(b.doc), `${a.doc} ${b.doc}`).toBe(Math.sign(a.rank - b.rank));
      expect(a.doc.hash() === b.doc.hash(), `${a.doc} ${b.doc}`).toBe(a.rank === b.rank);
    }
  }
});

test.each([
  ['documents', documentBytes.map(Document.wrap)],
  ['values', rawValue.map(one)],
  ['numbers', rawNumber.map(one)],
])('woCompare is a total order on %s', (_, arbitrary) => {
  fc.assert(
    fc.property(fc.array(arbitrary, { minLength: 3, maxLength: 12 }), (docs) => {
      // An order is total when a sorted list's ranks predict every pair.
      const sorted = docs.toSorted(Document.compare);
      let rank = 0;
      const ranks = sorted.map((doc, i) => (i > 0 && !doc.equals(sorted[i - 1]) ? ++rank : rank));
      for (const [i, a] of sorted.entries()) {
        for (const [j, b] of sorted.entries()) {
          expect(a.woCompare(b.copy())).toBe(Math.sign(ranks[i] - ranks[j]));
          if (ranks[i] === ranks[j]) expect(a.hash()).toBe(b.hash());
        }
      }
    }),
  );
});

test('a difference is found wherever it lies in a long document', () => {
  for (let at = 0; at < 700; at++) {
    const text = (char) => `${'m'.repeat(at)}${char}${'m'.repeat(700 - at)}`;
    const [a, b] = ['a', 'z'].map((char) => from({ n: 1, d: { s: text(char) }, z: char === 'a' }));
    expect([a.woCompare(b), b.woCompare(a)]).toEqual([-1, 1]);
  }
});

test('a difference is found wherever it lies in a large value, at any offset of a buffer', () => {
  fc.assert(
    fc.property(fc.nat(39_999), fc.nat(9), (at, shift) => {
      const [a, b] = [1, 2].map((byte) =>
        bytesOf({ v: raw.binary(new Uint8Array(40_000).fill(byte, at, at + 1)) }),
      );
      const shifted = Document.wrapAt(Buffer.concat([Buffer.alloc(shift), b]), shift);
      expect([Document.wrap(a).woCompare(shifted), shifted.woCompare(Document.wrap(b))]).toEqual([
        -1, 0,
      ]);
    }),
  );
});

test('the walk goes on past fields that are equal but differ in bytes', () => {
  const a = from({ n: 1, d: { n: 2, s: 'same' }, last: 1 });
  const b = from({ n: Long.ONE, d: { n: new Double(2), s: 'same' }, last: 2 });
  expect([a.lessThan(b), a.lessThanOrEqual(b), a.greaterThan(b), a.greaterThanOrEqual(b)]).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('rank comes before name, and name before value', () => {
  expect(from({ z: 1 }).woCompare(from({ a: 'x' }))).toBe(-1);
  expect(from({ a: 2 }).woCompare(from({ b: 1 }))).toBe(-1);
  expect(from({ a: 2 }).woCompare(from({ b: 1 }), null, false)).toBe(1);
  expect(from({ a: { a: 2 } }).woCompare(from({ b: { b: 1 } }), null, false)).toBe(-1);
});

test.each([
  [{ x: 1, y: -1 }],
  [from({ x: 'text', y: -1.5 })],
  [
    new Map([
      ['x', 1n],
      ['y', Long.NEG_ONE],
    ]),
  ],
  [Ordering.make({ x: 1, y: -1 })],
])('the ordering %o turns round its second position only', (ordering) => {
  const compare = (a, b) => from(a).woCompare(from(b), ordering);
  expect(compare({ a: 1, b: 1 }, { a: 2, b: 0 })).toBe(-1);
  expect(compare({ a: 1, b: 1 }, { a: 1, b: 2 })).toBe(1);
  expect(compare({ a: 1, b: 1, c: 1 }, { a: 1, b: 1, c: 2 })).toBe(-1);
  expect(compare({ a: 1 }, { a: 1, b: 2 })).toBe(-1);
  expect([0, 1, 2].map((i) => Ordering.make(ordering).get(i))).toEqual([1, -1, 1]);
});

test('woSortOrder goes by the key, with a missing field as null and an empty document first', () => {
  const [a, b] = [from({ p: { q: 1 }, n: null }), from({ p: { q: 2 } })];
  expect(a.woSortOrder(b, { n: 1 })).toBe(0);
  expect(a.woSortOrder(b, { n: 1, p: -1 })).toBe(1);
  expect([a.woSortOrder(b, { 'p.q': 1 }), a.woSortOrder(b, { 'p.q': 1 }, true)]).toEqual([0, -1]);
  expect(Document.EMPTY.woSortOrder(a, { p: -1 })).toBe(-1);
  expect(codeOf(() => a.woSortOrder(b, {}))).toBe('invalid-argument');
});

test('equals is by value and woEqual by bytes', () => {
  const [int, double] = [one(raw.int32(1)), one(raw.double(1))];
  expect([int.equals(double), int.woEqual(double), int.woEqual(int.copy())]).toEqual([
    true,
    false,
    true,
  ]);
  expect(codeOf(() => int.woCompare({ v: 1 }))).toBe('invalid-argument');
  expect(codeOf(() => Ordering.make(1))).toBe('invalid-argument');
});
