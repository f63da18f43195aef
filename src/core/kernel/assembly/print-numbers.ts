import * as Char from '../../wire/text/chars';
import { printSigned, printUnsigned } from './digits';
import { shortestDigits, shortestExponent } from './doubles';
import { DECLINED, put, SCRATCH } from './memory';
import { bitsOf, emit, equal, read, splat, WIDTH, write } from './vector';

/** From this power of ten, a double is printed with an exponent: in Extended JSON, and by JavaScript. */
const EXTENDED_LIMIT = 16;
const PLAIN_LIMIT = 21;
const SMALLEST_FIXED = -6;

export const DECIMAL_BIAS = 6176;
/** Where the exponent starts in the high half of a Decimal128. */
export const DECIMAL_SHIFT: u64 = 49;

/** The digits of a number lie here while it is laid out. */
const DIGITS: usize = SCRATCH + WIDTH;

/** Copies up to 32 digits. */
function copyDigits(out: usize, start: i32, end: i32): usize {
  write(out, read(DIGITS + start));
  write(out + WIDTH, read(DIGITS + start + WIDTH));
  return out + end - start;
}

function printZeros(out: usize, count: i32): usize {
  write(out, splat(Char.ZERO));
  write(out + WIDTH, splat(Char.ZERO));
  return out + count;
}

/** Prints `count` digits, of which the first stands for 10^`leading`. `letter` starts an exponent, if any. */
function layOut(start: usize, count: i32, leading: i32, letter: i32): usize {
  if (letter === 0 && leading < 0)
    return copyDigits(printZeros(emit(start, '0.'), -leading - 1), 0, count);
  const whole = letter === 0 ? leading + 1 : 1;
  let out = copyDigits(start, 0, min(whole, count));
  out =
    whole < count ? copyDigits(put(out, Char.DOT), whole, count) : printZeros(out, whole - count);
  if (letter === 0) return out;
  return printUnsigned(put(put(out, letter), leading < 0 ? Char.MINUS : Char.PLUS), abs(leading));
}

/** The fewest digits that read back to the same bits; `isPlain` prints as JavaScript does. */
export function printDouble(start: usize, value: f64, isPlain: bool): usize {
  const size = abs(value);
  if (Number.isNaN(value)) return emit(start, 'NaN');
  put(start, Char.MINUS);
  const out = start + usize(isPlain ? value < 0 : reinterpret<i64>(value) < 0);
  if (size === Infinity) return emit(out, 'Infinity');
  if (size < 1e16 && trunc(size) === size) {
    const end = printUnsigned(out, i64(size));
    return isPlain ? end : emit(end, '.0');
  }

  const end = printUnsigned(DIGITS, shortestDigits(reinterpret<u64>(size)));
  const leading = i32(end - DIGITS) - 1 + shortestExponent;
  const trailingZeros = clz(~(bitsOf(equal(read(end - WIDTH), Char.ZERO)) << 16));
  const limit = isPlain ? PLAIN_LIMIT : EXTENDED_LIMIT;
  const isFixed = leading >= SMALLEST_FIXED && leading < limit;
  const letter = isPlain ? Char.LOWER_E : Char.UPPER_E;
  return layOut(out, i32(end - DIGITS) - trailingZeros, leading, isFixed ? 0 : letter);
}

/** A finite Decimal128 whose coefficient fits 63 bits, which is 18 digits and more. */
export function printDecimal(start: usize, value: usize): usize {
  const coefficient = load<i64>(value);
  const high = load<i64>(value + 8);
  const exponent = i32((high >> DECIMAL_SHIFT) & 0x3fff) - DECIMAL_BIAS;
  if (coefficient < 0 || high << (64 - DECIMAL_SHIFT) !== 0 || exponent > 6111) return DECLINED;
  const count = i32(printSigned(DIGITS, coefficient) - DIGITS);
  const leading = count - 1 + exponent;
  put(start, Char.MINUS);
  return layOut(
    start + usize(high < 0),
    count,
    leading,
    exponent > 0 || leading < SMALLEST_FIXED ? Char.UPPER_E : 0,
  );
}
