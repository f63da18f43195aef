import { compareBytes } from '../wire/bytes.js';
import { commonPrefix } from '../wire/common-prefix.js';
import {
  binaryEnd,
  dbPointerEnd,
  documentLimit,
  readBoolean,
  regexEnd,
  scopeStart,
  stringLimit,
  valueEnd,
  valueStart,
} from '../wire/elements.js';
import { LENGTH_SIZE, OBJECT_ID_SIZE } from '../wire/sizes.js';
import { readString } from '../wire/text/read-text.js';
import * as Type from '../wire/type-codes.js';
import { checkDepth } from '../wire/validate.js';
import { compareInt64, compareNumbers, compareUint64 } from './numbers.js';
import { RANK } from './rank.js';

// The server's order. Every function gives -1, 0 or 1.

/** A language's order of strings, as `Intl.Collator` has it. */
export interface Collator {
  compare(a: string, b: string): number;
}

/** How to walk the fields of two documents. Below the top level, only the collator still holds. */
export interface Rules {
  readonly descending: readonly boolean[];
  readonly considerNames: boolean;
  readonly collator: Collator | undefined;
}

export const PLAIN_RULES: Rules = { descending: [], considerNames: true, collator: undefined };

/**
 * Elements with the same bytes are equal, so this finds the first byte that differs and steps over
 * all elements before it. `known` is how many bytes after the lengths are already known to be the
 * same, which keeps deep documents from being scanned once for each level.
 */
export function compareDocuments(
  a: Uint8Array,
  aOffset: number,
  b: Uint8Array,
  bOffset: number,
  rules: Rules,
  depth: number,
  known: number,
): number {
  checkDepth(a, aOffset, depth);
  const aLimit = documentLimit(a, aOffset);
  const bLimit = documentLimit(b, bOffset);
  let aAt = aOffset + LENGTH_SIZE;
  let bAt = bOffset + LENGTH_SIZE;
  let same = known;
  for (let position = 0; aAt < aLimit && bAt < bLimit; position++) {
    if (same <= 0) same = commonPrefix(a, aAt, b, bAt, Math.min(aLimit - aAt, bLimit - bAt));
    const aValue = valueStart(a, aAt);
    const size = valueEnd(a, aAt, aValue, aLimit) - aAt;
    if (size <= same) {
      bAt += size;
    } else {
      const bValue = valueStart(b, bAt);
      const bEnd = valueEnd(b, bAt, bValue, bLimit);
      const aType = a[aAt];
      const bType = b[bAt];
      const sameOfValue = same - (aValue - aAt);
      let order = Math.sign(RANK[aType] - RANK[bType]);
      if (order === 0 && sameOfValue < 0 && rules.considerNames) {
        order = compareBytes(a, aAt + 1, aValue, b, bAt + 1, bValue);
      }
      order ||= compareSameRank(a, aType, aValue, b, bType, bValue, rules, depth, sameOfValue);
      if (order !== 0) return rules.descending[position] === true ? -order : order;
      bAt = bEnd;
    }
    aAt += size;
    same -= size;
  }
  return Number(aAt < aLimit) - Number(bAt < bLimit);
}

/** Orders two values of any types. */
export function compareValues(
  a: Uint8Array,
  aType: number,
  aValue: number,
  b: Uint8Array,
  bType: number,
  bValue: number,
  rules: Rules = PLAIN_RULES,
): number {
  if (RANK[aType] !== RANK[bType]) return RANK[aType] < RANK[bType] ? -1 : 1;
  return compareSameRank(a, aType, aValue, b, bType, bValue, rules, 1, 0);
}

/** `known` is how many bytes at the start of the two values are known to be the same. */
function compareSameRank(
  a: Uint8Array,
  aType: number,
  aValue: number,
  b: Uint8Array,
  bType: number,
  bValue: number,
  { collator }: Rules,
  depth: number,
  known: number,
): number {
  switch (aType) {
    case Type.INT32:
    case Type.DOUBLE:
    case Type.INT64:
    case Type.DECIMAL128:
      return compareNumbers(a, aType, aValue, b, bType, bValue);
    case Type.STRING:
    case Type.SYMBOL:
      if (collator === undefined) return compareStrings(a, aValue, b, bValue);
      return Math.sign(collator.compare(readString(a, aValue), readString(b, bValue)));
    case Type.DOCUMENT:
    case Type.ARRAY: {
      const rules = collator === undefined ? PLAIN_RULES : { ...PLAIN_RULES, collator };
      return compareDocuments(a, aValue, b, bValue, rules, depth + 1, known - LENGTH_SIZE);
    }
    case Type.CODE_WITH_SCOPE: {
      const aScope = scopeStart(a, aValue);
      const bScope = scopeStart(b, bValue);
      return (
        compareStrings(a, aValue + LENGTH_SIZE, b, bValue + LENGTH_SIZE) ||
        compareDocuments(a, aScope, b, bScope, PLAIN_RULES, depth + 1, 0)
      );
    }
    default:
      return compareScalars(aType, a, aValue, b, bValue);
  }
}

function compareScalars(
  type: number,
  a: Uint8Array,
  aValue: number,
  b: Uint8Array,
  bValue: number,
): number {
  switch (type) {
    case Type.OBJECT_ID:
      return compareBytes(a, aValue, aValue + OBJECT_ID_SIZE, b, bValue, bValue + OBJECT_ID_SIZE);
    case Type.BOOLEAN:
      return Number(readBoolean(a, aValue)) - Number(readBoolean(b, bValue));
    case Type.DATE:
      return compareInt64(a, aValue, b, bValue);
    case Type.TIMESTAMP:
      return compareUint64(a, aValue, b, bValue);
    case Type.CODE:
      return compareStrings(a, aValue, b, bValue);
    case Type.REGEX:
      // The zero after the pattern is below every byte of text, so both parts compare as one run.
      return compareBytes(a, aValue, regexEnd(a, aValue), b, bValue, regexEnd(b, bValue));
    case Type.BINARY:
    case Type.DB_POINTER: {
      const endOf = type === Type.BINARY ? binaryEnd : dbPointerEnd;
      const aEnd = endOf(a, aValue);
      const bEnd = endOf(b, bValue);
      return (
        Math.sign(aEnd - aValue - (bEnd - bValue)) ||
        compareBytes(a, aValue + LENGTH_SIZE, aEnd, b, bValue + LENGTH_SIZE, bEnd)
      );
    }
    default:
      return 0;
  }
}

function compareStrings(a: Uint8Array, aValue: number, b: Uint8Array, bValue: number): number {
  const aLimit = stringLimit(a, aValue);
  const bLimit = stringLimit(b, bValue);
  return compareBytes(a, aValue + LENGTH_SIZE, aLimit, b, bValue + LENGTH_SIZE, bLimit);
}
