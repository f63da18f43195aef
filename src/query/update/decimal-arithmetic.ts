import { exactDouble, nearestDouble } from '../../core/order/numbers.js';
import { type DecimalParts, parseDecimal } from '../../core/values/decimal-text.js';
import {
  type DecimalWords,
  decimalFromString,
  decimalParts,
  readDecimalWords,
  roundToFit,
} from '../../core/values/decimal128-bits.js';
import { readBigInt64 } from '../../core/wire/numbers.js';
import * as Type from '../../core/wire/type-codes.js';
import type { Stored } from '../value-set.js';

// IEEE 754 sums and products: exact, then rounded to 34 digits with ties to even.

/** A finite number's parts, or NaN or ±Infinity. */
type Decimal = DecimalParts | number;

/** The digits of a double that the server keeps when it meets a Decimal128. */
const DOUBLE_DIGITS = 15;
/** Ten to this power is the first number that is too large. */
const OVERFLOW_POWER = 6145;

export function decimalAt({ bytes, type, value }: Stored): Decimal {
  if (type === Type.DECIMAL128) return decimalParts(readDecimalWords(bytes, value));
  const number = nearestDouble(bytes, type, value);
  const exact = type === Type.DOUBLE && number !== 0 && exactDouble(number);
  if (typeof exact === 'object') return withDoubleDigits(exact);
  const text = type === Type.INT64 ? String(readBigInt64(bytes, value)) : String(number);
  return parseDecimal(Object.is(number, -0) ? '-0' : text) ?? number;
}

/** The server rounds twice, to 34 digits and then to 15, and pads a shorter number with zeros. */
function withDoubleDigits(exact: DecimalParts): DecimalParts {
  const { negative, digits, exponent } = roundToFit(roundToFit(exact), DOUBLE_DIGITS);
  const padded = digits.padEnd(DOUBLE_DIGITS, '0');
  return { negative, digits: padded, exponent: exponent + digits.length - padded.length };
}

export function addDecimals(a: Decimal, b: Decimal): DecimalWords {
  if (typeof a === 'number' || typeof b === 'number')
    return decimalFromString(String(roughly(a) + roughly(b)));
  const exponent = Math.min(a.exponent, b.exponent);
  const sum = coefficientOf(a, exponent) + coefficientOf(b, exponent);
  return rounded(sum, sum === 0n ? a.negative && b.negative : sum < 0n, exponent);
}

export function multiplyDecimals(a: Decimal, b: Decimal): DecimalWords {
  if (typeof a === 'number' || typeof b === 'number')
    return decimalFromString(String(roughly(a) * roughly(b)));
  return rounded(
    coefficientOf(a, a.exponent) * coefficientOf(b, b.exponent),
    a.negative !== b.negative,
    a.exponent + b.exponent,
  );
}

/** Beside NaN or an infinity, only a number's sign matters, and whether it is zero. */
function roughly(number: Decimal): number {
  if (typeof number === 'number') return number;
  return number.digits === '' ? 0 : number.negative ? -1 : 1;
}

function coefficientOf({ negative, digits, exponent }: DecimalParts, wanted: number): bigint {
  return (negative ? -1n : 1n) * BigInt(digits) * 10n ** BigInt(exponent - wanted);
}

function rounded(coefficient: bigint, negative: boolean, exponent: number): DecimalWords {
  const size = coefficient < 0n ? -coefficient : coefficient;
  const fit = roundToFit({ negative, digits: size === 0n ? '' : String(size), exponent });
  const overflows = fit.digits !== '' && fit.exponent + fit.digits.length > OVERFLOW_POWER;
  return decimalFromString(
    (negative ? '-' : '') + (overflows ? 'Infinity' : `0${fit.digits}E${fit.exponent}`),
  );
}
