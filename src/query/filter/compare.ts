import type { Test } from '../../core/document/reach.js';
import { compareValues } from '../../core/order/compare.js';
import { nearestDouble } from '../../core/order/numbers.js';
import { RANK } from '../../core/order/rank.js';
import { commonPrefix } from '../../core/wire/common-prefix.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { LENGTH_SIZE } from '../../core/wire/sizes.js';
import * as Type from '../../core/wire/type-codes.js';
import { isNumberType, isTextType } from '../../core/wire/types.js';
import { invalid, type Operand } from '../specification.js';
import { SHORT_LIST, ValueSet } from '../value-set.js';
import { every, some } from './conditions.js';

// The tests that compare a value with an operand.

export function equalTo(operand: Operand): Test {
  const { bytes: theirs, type: wanted, value: start, rules } = operand;
  if (wanted === Type.NULL) return (_, type) => type === Type.NULL || type === Type.EOO;
  if (isTextType(wanted) && rules.collator === undefined) {
    const length = readInt32(theirs, start);
    return (bytes, type, value) =>
      isTextType(type) &&
      readInt32(bytes, value) === length &&
      commonPrefix(bytes, value + LENGTH_SIZE, theirs, start + LENGTH_SIZE, length) === length;
  }
  return (bytes, type, value) =>
    compareValues(bytes, type, value, theirs, wanted, start, rules) === 0;
}

/** The test of `$lt`, `$lte`, `$gt` or `$gte`. */
export function ordered(operand: Operand): Test {
  const side = operand.name.startsWith('$gt') ? 1 : -1;
  const orEqual = operand.name === '$gte' || operand.name === '$lte';
  const accepts = (order: number): boolean => order === side || (orEqual && order === 0);
  const { bytes: theirs, type: wanted, value: start, rules } = operand;
  if (wanted === Type.REGEX) throw invalid(operand, `${operand.name} cannot take a regex`);
  if (wanted === Type.NULL || isNaNAt(theirs, wanted, start)) {
    return orEqual ? equalTo(operand) : () => false;
  }
  const spansTypes = wanted === Type.MIN_KEY || wanted === Type.MAX_KEY;
  return (bytes, type, value) =>
    (spansTypes || (RANK[type] === RANK[wanted] && !isNaNAt(bytes, type, value))) &&
    accepts(compareValues(bytes, type, value, theirs, wanted, start, rules));
}

export function equalToAny(operands: Operand[]): Test {
  if (operands.length <= SHORT_LIST) return some(operands.map(equalTo));
  const wanted = new ValueSet(operands);
  return (bytes, type, value) => wanted.indexOf(bytes, orNull(type), value) >= 0;
}

/** Whether each operand equals some value of those that `apply` tries. It tries them only once. */
export function equalToAll(operands: Operand[], apply: (test: Test) => Test): Test {
  if (operands.length <= SHORT_LIST)
    return every(operands.map((operand) => apply(equalTo(operand))));
  const wanted = new ValueSet(operands);
  const found = new Set<number>();
  const findsLast = apply((bytes, type, value) => {
    const index = wanted.indexOf(bytes, orNull(type), value);
    return index >= 0 && found.add(index).size === wanted.values.length;
  });
  return (bytes, type, value) => {
    found.clear();
    return findsLast(bytes, type, value);
  };
}

/** To a filter, a missing value equals null. */
function orNull(type: number): number {
  return type === Type.EOO ? Type.NULL : type;
}

export function isNaNAt(bytes: Uint8Array, type: number, value: number): boolean {
  return isNumberType(type) && Number.isNaN(nearestDouble(bytes, type, value));
}
