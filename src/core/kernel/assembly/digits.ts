import * as Char from '../../wire/text/chars';
import { put } from './memory';

// Decimal digits, eight at a time in one 64-bit word, with the first digit in the lowest byte.

export const EIGHT_DIGITS: u64 = 100_000_000;
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const ZEROS: u64 = EACH_BYTE * Char.ZERO;

/** Splits the number into fours, pairs and digits, dividing all the parts of a step at once. */
function digitsOf(value: u32): u64 {
  const fours = u64(value / 10_000) | (u64(value % 10_000) << 32);
  const hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
  const pairs = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
  return tens | ((pairs - tens * 10) << 8);
}

/** The last `count` of the eight digits of `value`. */
function printPadded(out: usize, value: u32, count: i32): usize {
  store<u64>(out, (digitsOf(value) | ZEROS) >> (64 - 8 * count));
  return out + count;
}

export function printUnsigned(out: usize, value: u64): usize {
  if (value < 10) return put(out, Char.ZERO + i32(value));
  if (value >= EIGHT_DIGITS)
    return printPadded(printUnsigned(out, value / EIGHT_DIGITS), u32(value % EIGHT_DIGITS), 8);
  const digits = digitsOf(u32(value));
  const leadingZeros = ctz(digits) >> 3;
  store<u64>(out, (digits | ZEROS) >> (8 * leadingZeros));
  return out + 8 - usize(leadingZeros);
}

export function printSigned(out: usize, value: i64): usize {
  put(out, Char.MINUS);
  return printUnsigned(out + usize(value < 0), abs(value));
}

/** The value of a digit's character; more than 9 for any other. */
export function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - Char.ZERO;
}

export function hasEightDigits(at: usize): bool {
  const digits = load<u64>(at) ^ ZEROS;
  return ((digits | (digits + EACH_BYTE * 6)) & (EACH_BYTE * 0xf0)) === 0;
}

/** The reverse of `digitsOf`. */
export function eightDigitsAt(at: usize): u64 {
  const digits = load<u64>(at) ^ ZEROS;
  const pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
  const fours = (pairs * 100 + (pairs >> 16)) & 0xffff_0000_ffff;
  return (fours * 10_000 + (fours >> 32)) & 0xffff_ffff;
}
