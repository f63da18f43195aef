import {
  compareDecimals,
  type DecimalParts,
  nearestDoubleOf,
  normalize,
} from '../values/decimal-text.js';
import { decimalParts, readDecimalWords } from '../values/decimal128-bits.js';
import {
  isSafeInt64,
  readBigInt64,
  readDouble,
  readInt32,
  readInt64Rounded,
  readUint32,
} from '../wire/numbers.js';
import * as Type from '../wire/type-codes.js';

// The exact order of int32, int64, double and Decimal128. Rounding never reverses an order, so two
// numbers whose nearest doubles differ are settled by those. Only ties need exact digits.

export function nearestDouble(bytes: Uint8Array, type: number, value: number): number {
  if (type === Type.INT32) return readInt32(bytes, value);
  if (type === Type.DOUBLE) return readDouble(bytes, value);
  return type === Type.INT64 ? readInt64Rounded(bytes, value) : roundDecimal(bytes, value);
}

function roundDecimal(bytes: Uint8Array, value: number): number {
  const parts = decimalParts(readDecimalWords(bytes, value));
  return typeof parts === 'number' ? parts : nearestDoubleOf(parts);
}

/** Whether `nearestDouble` is known, without arithmetic, to be the number itself. */
export function isPlainlyDouble(bytes: Uint8Array, type: number, value: number): boolean {
  return type === Type.INT64 ? isSafeInt64(bytes, value) : type !== Type.DECIMAL128;
}

/** A number's normalized digits, or NaN or ±Infinity as a number. */
export function exactNumber(bytes: Uint8Array, type: number, value: number): DecimalParts | number {
  if (type === Type.INT64) return scaled(readBigInt64(bytes, value), 0);
  if (type !== Type.DECIMAL128) return exactDouble(nearestDouble(bytes, type, value));
  const parts = decimalParts(readDecimalWords(bytes, value));
  return typeof parts === 'number' ? parts : normalize(parts);
}

export function exactDouble(value: number): DecimalParts | number {
  if (!Number.isFinite(value)) return value;
  // Doubling is exact, and n / 2^k is n × 5^k / 10^k.
  let whole = value;
  let doublings = 0;
  for (; !Number.isInteger(whole); doublings++) whole *= 2;
  return scaled(BigInt(whole) * 5n ** BigInt(doublings), -doublings);
}

function scaled(value: bigint, exponent: number): DecimalParts {
  const negative = value < 0n;
  return normalize({ negative, digits: String(negative ? -value : value), exponent });
}

/** Orders two exact numbers that have the same nearest double. */
export function breakTie(a: DecimalParts | number, b: DecimalParts | number): number {
  if (typeof a === 'number') return typeof b === 'number' ? 0 : Math.sign(a);
  return typeof b === 'number' ? -Math.sign(b) : compareDecimals(a, b);
}

export function compareNumbers(
  a: Uint8Array,
  aType: number,
  aValue: number,
  b: Uint8Array,
  bType: number,
  bValue: number,
): number {
  if (aType === Type.INT64 && bType === Type.INT64) return compareInt64(a, aValue, b, bValue);
  const x = nearestDouble(a, aType, aValue);
  const y = nearestDouble(b, bType, bValue);
  if (x < y) return -1;
  if (x > y) return 1;
  // One or both are NaN, which is below every other number.
  if (x !== y) return Number(Number.isNaN(y)) - Number(Number.isNaN(x));
  if (isPlainlyDouble(a, aType, aValue) && isPlainlyDouble(b, bType, bValue)) return 0;
  return breakTie(exactNumber(a, aType, aValue), exactNumber(b, bType, bValue));
}

export function compareInt64(a: Uint8Array, aValue: number, b: Uint8Array, bValue: number): number {
  return Math.sign(
    readInt32(a, aValue + 4) - readInt32(b, bValue + 4) ||
      readUint32(a, aValue) - readUint32(b, bValue),
  );
}

export function compareUint64(
  a: Uint8Array,
  aValue: number,
  b: Uint8Array,
  bValue: number,
): number {
  return Math.sign(
    readUint32(a, aValue + 4) - readUint32(b, bValue + 4) ||
      readUint32(a, aValue) - readUint32(b, bValue),
  );
}
