import { BSONError, expected, quote } from '../wire/errors/bson-error.js';
import { checkNumberLength } from '../wire/limits.js';
import { bigIntFromBits, readInt32, TWO_TO_32 } from '../wire/numbers.js';
import { type DecimalParts, normalize, parseDecimal } from './decimal-text.js';

// IEEE 754 decimal128 with a binary coefficient: a sign, 14 bits of exponent and 113 of coefficient.

/** The 128 bits as four words, lowest first. */
export type DecimalWords = readonly [number, number, number, number];

const MAX_DIGITS = 34;
const MIN_EXPONENT = -6176;
const MAX_EXPONENT = 6111;
/** Every integer of this many digits is exact as a double. */
const SAFE_DIGITS = 15;

// Bits of the highest word.
const SIGN = -0x8000_0000;
const NAN = 0x7c00_0000;
const INFINITY = 0x7800_0000;
const LARGE_FORM = 0x6000_0000;
const EXPONENT_SHIFT = 17;
const EXPONENT_MASK = 0x3fff;
const COEFFICIENT_MASK = 0x1_ffff;

export function readDecimalWords(bytes: Uint8Array, at: number): DecimalWords {
  return [
    readInt32(bytes, at),
    readInt32(bytes, at + 4),
    readInt32(bytes, at + 8),
    readInt32(bytes, at + 12),
  ];
}

/** The parts of a finite value, or NaN or ±Infinity as a number. */
export function decimalParts(words: DecimalWords): DecimalParts | number {
  const top = words[3];
  const negative = top < 0;
  if ((top & NAN) === NAN) return Number.NaN;
  if ((top & NAN) === INFINITY) return negative ? -Infinity : Infinity;
  // The standard reads a coefficient of over 34 digits as zero, and the large form holds no other.
  const isLarge = (top & LARGE_FORM) === LARGE_FORM;
  const digits = isLarge ? '' : coefficientDigits(words);
  const biased = (top >>> (isLarge ? EXPONENT_SHIFT - 2 : EXPONENT_SHIFT)) & EXPONENT_MASK;
  return {
    negative,
    digits: digits.length > MAX_DIGITS || digits === '0' ? '' : digits,
    exponent: biased + MIN_EXPONENT,
  };
}

function coefficientDigits([first, second, third, top]: DecimalWords): string {
  const fourth = top & COEFFICIENT_MASK;
  if ((third | fourth | (second >>> 21)) === 0) return String(second * TWO_TO_32 + (first >>> 0));
  const low = BigInt.asUintN(64, bigIntFromBits(first, second));
  return String((bigIntFromBits(third, fourth) << 64n) | low);
}

/** The text that the Decimal128 specification prescribes. */
export function decimalToString(words: DecimalWords): string {
  const parts = decimalParts(words);
  if (typeof parts === 'number') return String(parts);
  const sign = parts.negative ? '-' : '';
  const digits = parts.digits || '0';
  const { exponent } = parts;
  const scientific = exponent + digits.length - 1;
  if (exponent > 0 || scientific < -6) {
    const fraction = digits.length > 1 ? `.${digits.slice(1)}` : '';
    return `${sign}${digits[0]}${fraction}E${scientific < 0 ? '' : '+'}${scientific}`;
  }
  if (exponent === 0) return sign + digits;
  const padded = digits.padStart(1 - exponent, '0');
  return `${sign}${padded.slice(0, exponent)}.${padded.slice(exponent)}`;
}

/** Reads text exactly: what would need rounding is an error, unless there is a way to `round` it. */
export function decimalFromString(text: string, round?: typeof roundToFit): DecimalWords {
  checkNumberLength(text.length);
  const parts = parseDecimal(text);
  if (parts === undefined) return specialValue(text);
  const { digits, exponent } = fit(round?.(parts) ?? parts, text);
  const top = (parts.negative ? SIGN : 0) | ((exponent - MIN_EXPONENT) << EXPONENT_SHIFT);
  if (digits.length <= SAFE_DIGITS) {
    const small = Number(digits);
    return [small | 0, (small / TWO_TO_32) | 0, 0, top];
  }
  const coefficient = BigInt(digits);
  const word = (shift: bigint): number => Number(BigInt.asIntN(32, coefficient >> shift));
  return [word(0n), word(32n), word(64n), top | word(96n)];
}

/** The nearest value that a Decimal128 holds, ties to even. Its exponent may still be too large. */
export function roundToFit(parts: DecimalParts, maxDigits: number = MAX_DIGITS): DecimalParts {
  const { negative, digits, exponent } = parts;
  const extra = Math.max(digits.length - maxDigits, MIN_EXPONENT - exponent);
  if (extra <= 0 || digits === '') return parts;
  if (extra > digits.length) return { negative, digits: '', exponent: MIN_EXPONENT };
  const kept = BigInt(digits.slice(0, -extra));
  const dropped = digits.slice(-extra);
  const isTie = /^50*$/.test(dropped);
  const rounded = kept + (isTie ? kept & 1n : BigInt(dropped >= '5'));
  const text = rounded === 0n ? '' : String(rounded);
  const carry = text.length > maxDigits ? 1 : 0;
  return { negative, digits: text.slice(0, maxDigits), exponent: exponent + extra + carry };
}

function specialValue(text: string): DecimalWords {
  const match = /^([+-]?)(?:(nan)|inf|infinity)$/i.exec(text);
  if (match === null) throw expected('invalid-value', 'a decimal number', text);
  return [0, 0, 0, (match[1] === '-' ? SIGN : 0) | (match[2] ? NAN : INFINITY)];
}

/** Trades trailing zeros against the exponent, as few as it takes to bring both into range. */
function fit(parts: DecimalParts, text: string): { digits: string; exponent: number } {
  const clamped = Math.min(Math.max(parts.exponent, MIN_EXPONENT), MAX_EXPONENT);
  if (parts.digits === '') return { digits: '', exponent: clamped };
  const shortest = normalize(parts);
  const exponent = Math.max(clamped, parts.exponent + parts.digits.length - MAX_DIGITS);
  if (exponent > MAX_EXPONENT || exponent > shortest.exponent) {
    throw new BSONError('out-of-range', `A Decimal128 cannot hold ${quote(text)} exactly`);
  }
  return { digits: shortest.digits + '0'.repeat(shortest.exponent - exponent), exponent };
}
