import { highBitsOf, lowBitsOf, powerOfTwo } from '../../wire/numbers.js';
import * as Char from '../../wire/text/chars.js';
import type { Writer } from '../../wire/writer.js';
import { POWERS_OF_TEN, productError } from '../exact-product.js';

// The shortest digits of an everyday double, by arithmetic, in a fraction of the time of `String`.
// The value is scaled to 15 digits exactly; what is left over then gives a 16th and a 17th digit.

const SURE_DIGITS = 15;
const SMALLEST = 1e-6;
const LARGEST = 1e14;
const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
const LOG10_OF_2 = 0.301_03;
/** Nearer than this to a tie, rounding in the arithmetic here could tip the choice. */
const MARGIN = 1e-9;
const TWO_DIGITS = 100;
const EIGHT_DIGITS = 1e8;

/** Prints a number that is not whole, as `String` would, or else prints nothing and gives false. */
export function printFraction(out: Writer, value: number): boolean {
  const size = Math.abs(value);
  const high = highBitsOf(size);
  if (!(size >= SMALLEST && size < LARGEST)) return false;
  const exponent = (high >> 20) - EXPONENT_BIAS;
  let places = SURE_DIGITS - 1 - Math.floor(exponent * LOG10_OF_2);
  if (size * POWERS_OF_TEN[places] >= POWERS_OF_TEN[SURE_DIGITS]) places--;
  const scale = POWERS_OF_TEN[places];
  let head = Math.round(size * scale);
  let tail = 0;
  if (head / scale !== size) {
    // Below a power of two, doubles lie closer together than above it.
    if (high << 12 === 0 && lowBitsOf(size) === 0) return false;
    const rest = (size * scale - head + productError(size, scale)) * TWO_DIGITS;
    const halfGap = powerOfTwo(exponent - FRACTION_BITS - 1) * scale * TWO_DIGITS;
    tail = lastDigits(rest, halfGap);
    if (Number.isNaN(tail)) return false;
    if (tail < 0) {
      head--;
      tail += TWO_DIGITS;
    }
  }
  if (value < 0) out.byte(Char.MINUS);
  printDigits(out, head, tail, places + 2);
  return true;
}

/** The 16th and 17th digits: only the 16th when that reads back; NaN when it is too close to call. */
function lastDigits(rest: number, halfGap: number): number {
  const tens = Math.round(rest / 10) * 10;
  const miss = Math.abs(rest - tens);
  if (miss < halfGap - MARGIN) return miss < 5 - MARGIN ? tens : Number.NaN;
  const units = Math.round(rest);
  return miss > halfGap + MARGIN && Math.abs(rest - units) < 0.5 - MARGIN ? units : Number.NaN;
}

/** Prints the digits of `head` and the two of `tail`, of which `places` come after the point. */
function printDigits(out: Writer, head: number, tail: number, places: number): void {
  const count = Math.max(SURE_DIGITS + 2, places + 1);
  const start = out.claim(count + 1);
  const { bytes } = out;
  const point = start + count - places;
  const upper = Math.floor(head / EIGHT_DIGITS);
  let digits = tail | 0;
  // From the right, in three groups that each fit an int32.
  for (let at = start + count, done = 0; at >= start; at--) {
    if (at === point) at--;
    const tens = (digits / 10) | 0;
    bytes[at] = Char.ZERO + digits - tens * 10;
    digits = tens;
    if (++done === 2) digits = (head - upper * EIGHT_DIGITS) | 0;
    if (done === 10) digits = upper | 0;
  }
  bytes[point] = Char.DOT;
  while (bytes[out.position - 1] === Char.ZERO) out.position--;
}
