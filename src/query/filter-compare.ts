import { compareValues } from '../order/compare.js';
import { hashValue } from '../order/hash.js';
import { nearestDouble } from '../order/numbers.js';
import { RANK } from '../order/rank.js';
import { commonPrefix } from '../wire/common-prefix.js';
import { LENGTH_SIZE } from '../wire/layout.js';
import { readInt32 } from '../wire/numbers.js';
import * as Type from '../wire/type-codes.js';
import { isNumberType, isTextType } from '../wire/types.js';
import { some, type Test } from './filter-path.js';
import { invalid, type Operand } from './specification.js';

// The tests that compare a value with an operand.

/** Up to this many operands, trying each costs less than hashing the value. */
const SHORT_LIST = 4;

export function equalTo(operand: Operand): Test {
  const { bytes: theirs, type: wanted, value: start } = operand;
  if (wanted === Type.NULL) return (_, type) => type === Type.NULL || type === Type.EOO;
  if (isTextType(wanted)) {
    const length = readInt32(theirs, start);
    return (bytes, type, value) =>
      isTextType(type) &&
      readInt32(bytes, value) === length &&
      commonPrefix(bytes, value + LENGTH_SIZE, theirs, start + LENGTH_SIZE, length) === length;
  }
  return (bytes, type, value) => compareValues(bytes, type, value, theirs, wanted, start) === 0;
}

/** A test of order, which `accepts` the outcomes -1, 0 and 1 of comparing a value to the operand. */
export function ordered(operand: Operand, accepts: (order: number) => boolean): Test {
  const { bytes: theirs, type: wanted, value: start } = operand;
  if (wanted === Type.REGEX) throw invalid(operand, `${operand.name} cannot take a regex`);
  if (wanted === Type.NULL || isNaNAt(theirs, wanted, start)) {
    return accepts(0) ? equalTo(operand) : () => false;
  }
  const spansTypes = wanted === Type.MIN_KEY || wanted === Type.MAX_KEY;
  return (bytes, type, value) =>
    (spansTypes || (RANK[type] === RANK[wanted] && !isNaNAt(bytes, type, value))) &&
    accepts(compareValues(bytes, type, value, theirs, wanted, start));
}

export function equalToAny(operands: Operand[]): Test {
  if (operands.length <= SHORT_LIST) return some(operands.map(equalTo));
  const ranks = new Set(operands.map(({ type }) => RANK[type]));
  const byHash = new Map<number, Test[]>();
  for (const operand of operands) {
    const hash = hashValue(operand.bytes, operand.type, operand.value) | 0;
    const tests = byHash.get(hash) ?? [];
    tests.push(equalTo(operand));
    byHash.set(hash, tests);
  }
  return (bytes, type, value) => {
    if (type === Type.EOO) return ranks.has(RANK[Type.NULL]);
    const tests = ranks.has(RANK[type]) ? byHash.get(hashValue(bytes, type, value) | 0) : undefined;
    return tests?.some((test) => test(bytes, type, value)) ?? false;
  };
}

function isNaNAt(bytes: Uint8Array, type: number, value: number): boolean {
  return isNumberType(type) && Number.isNaN(nearestDouble(bytes, type, value));
}
