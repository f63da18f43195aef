import * as bson from 'bson';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Long, Timestamp } from '../../../src/index.js';
import { int64 } from '../../support/arbitraries.js';
import { codeOf } from '../../support/errors.js';

const OPERATIONS = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  div: (a, b) => a / b,
  modulo: (a, b) => a % b,
  negate: (a) => -a,
  not: (a) => ~a,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shiftLeft: (a, b) => a << (b & 63n),
  shiftRight: (a, b) => a >> (b & 63n),
  shiftRightUnsigned: (a, b) => BigInt.asUintN(64, a) >> (b & 63n),
};

const QUESTIONS = {
  compare: (a, b) => Math.sign(Number(a - b)),
  equals: (a, b) => a === b,
  notEquals: (a, b) => a !== b,
  lessThan: (a, b) => a < b,
  lessThanOrEqual: (a, b) => a <= b,
  greaterThan: (a, b) => a > b,
  greaterThanOrEqual: (a, b) => a >= b,
  isZero: (a) => a === 0n,
  isOdd: (a) => a % 2n !== 0n,
  isNegative: (a) => a < 0n,
  getHighBits: (a) => Number(a >> 32n),
  getLowBits: (a) => Number(BigInt.asIntN(32, a)),
  getLowBitsUnsigned: (a) => Number(BigInt.asUintN(32, a)),
  getNumBitsAbs: (a) => (a < 0n ? -a : a).toString(2).length,
  toInt: (a) => Number(BigInt.asIntN(32, a)),
  toNumber: (a) => Number(a),
  toJSON: (a) => String(a),
};

describe.each([
  ['Long', Long],
  ['Timestamp', Timestamp],
])('%s', (_, Class) => {
  test.each(Object.keys(OPERATIONS))('%s agrees with BigInt and keeps the class', (name) => {
    fc.assert(
      fc.property(int64, int64, (a, b) => {
        fc.pre(b !== 0n || !['div', 'modulo'].includes(name));
        const result = Class.fromBigInt(a)[name](Class.fromBigInt(b));
        expect(result.constructor).toBe(Class);
        expect(result.toBigInt()).toBe(BigInt.asIntN(64, OPERATIONS[name](a, b)));
      }),
    );
  });

  test.each(Object.keys(QUESTIONS))('%s agrees with BigInt', (name) => {
    fc.assert(
      fc.property(int64, int64, (a, b) => Class.fromBigInt(a)[name](b) === QUESTIONS[name](a, b)),
    );
  });

  test('text in any radix reads back', () => {
    fc.assert(
      fc.property(int64, fc.integer({ min: 2, max: 36 }), (a, radix) => {
        expect(Class.fromString(a.toString(radix), radix).toBigInt()).toBe(a);
        expect(Class.fromBigInt(a).toString(radix)).toBe(a.toString(radix));
      }),
    );
  });

  test('constants and constructors give the values they name', () => {
    const { ZERO, ONE, NEG_ONE, MIN_VALUE, MAX_VALUE } = Class;
    const made = [Class.fromBits(0xffffffff, 1), Class.fromInt(-5), Class.fromNumber(-2.9)];
    expect([ZERO, ONE, NEG_ONE, MIN_VALUE, MAX_VALUE, ...made].map((x) => x.toBigInt())).toEqual([
      0n,
      1n,
      -1n,
      -(2n ** 63n),
      2n ** 63n - 1n,
      2n ** 33n - 1n,
      -5n,
      -2n,
    ]);
    for (const value of [Number.NaN, Infinity, -Infinity]) {
      expect(Class.fromNumber(value)).toEqual(ZERO);
    }
    expect(Class.fromNumber(1e30)).toEqual(MAX_VALUE);
    expect(MIN_VALUE.div(-1)).toEqual(MIN_VALUE);
    expect(MIN_VALUE.add(1).div(-1)).toEqual(MAX_VALUE);
  });

  test.each([
    [() => Class.fromString('12x'), 'invalid-value'],
    [() => Class.fromString(''), 'invalid-value'],
    [() => Class.fromString('9223372036854775808'), 'out-of-range'],
    [() => Class.fromBigInt(2n ** 63n), 'out-of-range'],
    [() => Class.fromInt(2 ** 31), 'out-of-range'],
    [() => new Class(0.5, 0), 'out-of-range'],
    [() => Class.ONE.div(0), 'out-of-range'],
    [() => Class.ONE.add(0.5), 'invalid-value'],
    [() => Class.ONE.toString(37), 'out-of-range'],
  ])('%s is refused', (action, code) => {
    expect(codeOf(action)).toBe(code);
  });

  test('operands may be numbers, text or the driver’s', () => {
    expect(Class.ONE.add(2).add('3').add(bson.Long.fromInt(4)).toNumber()).toBe(10);
    expect(Class.ONE.equals({})).toBe(false);
  });
});

test('a timestamp has unsigned halves, and woCompare holds after 2038', () => {
  const late = new Timestamp({ t: 2 ** 31, i: 2 ** 32 - 1 });
  const early = new Timestamp(7, 1);
  expect([late.t, late.i, early.t, early.i]).toEqual([2 ** 31, 2 ** 32 - 1, 1, 7]);
  expect([late.woCompare(early), late.compare(early), late.woCompare(late)]).toEqual([1, -1, 0]);
  expect(codeOf(() => new Timestamp({ t: -1, i: 0 }))).toBe('out-of-range');
});
