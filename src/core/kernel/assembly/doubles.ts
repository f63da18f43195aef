import { MAX_POWER, MIN_POWER } from '../layout';
import { POWERS } from './memory';

// Doubles to their shortest digits, and digits to the nearest double, with one table of powers of ten.

const FRACTION_BITS: u64 = 52;
const HIDDEN_BIT: u64 = u64(1) << FRACTION_BITS;
const MIN_EXPONENT = -1074;
const INFINITE: u64 = u64(0x7ff) << FRACTION_BITS;
const LOW_HALF: u64 = 0xffff_ffff;

/** The second result of `scaled`: the 64 bits after those that it returns. */
let lowBits: u64 = 0;
/** For `lastExcess`: the product that `nearestDouble` rounded, and what it became. */
let unrounded: u64 = 0;
let rounded: u64 = 0;
/** The second result of `shortestDigits`: the power of ten that they are multiplied by. */
export let shortestExponent = 0;

function highProduct(a: u64, b: u64): u64 {
  const middle = (a >> 32) * (b & LOW_HALF) + (((a & LOW_HALF) * (b & LOW_HALF)) >> 32);
  const other = (a & LOW_HALF) * (b >> 32) + (middle & LOW_HALF);
  return (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32);
}

/** The leading 64 bits of `value` times the table's 128 bits of 10^power. */
function scaled(value: u64, power: i32): u64 {
  const entry = POWERS + 16 * (power - MIN_POWER);
  const high = load<u64>(entry + 8);
  const carried = highProduct(value, load<u64>(entry));
  lowBits = value * high + carried;
  return highProduct(value, high) + u64(lowBits < carried);
}

/** floor(log2(10^power)). */
function binaryExponent(power: i32): i32 {
  return (power * 1_741_647) >> 19;
}

/** Its lowest bit says whether anything was dropped. */
function roundedToOdd(value: u64, power: i32): u64 {
  return scaled(value, power) | u64(lowBits > 1);
}

/** For a finite double above zero, by Giulietti's Schubfach (2020). Zeros may trail. */
export function shortestDigits(bits: u64): u64 {
  const stored = i32(bits >> FRACTION_BITS);
  const fraction = bits & (HIDDEN_BIT - 1);
  const quarters = (stored === 0 ? fraction : fraction | HIDDEN_BIT) * 4;
  const exponent = max(stored, 1) - 1 + MIN_EXPONENT;
  // Below a power of two, doubles lie closer together than above it.
  const isUneven = fraction === 0 && stored > 1;
  // floor(log10) of the gap between the two neighbours' midpoints.
  const power = (exponent * 1_262_611 - (isUneven ? 524_031 : 0)) >> 22;
  const shift = u64(exponent + binaryExponent(-power) + 1);

  // All that lies between these reads back as this double. A tie goes to the even one.
  const lowest = roundedToOdd((quarters - 2 + u64(isUneven)) << shift, -power) + (fraction & 1);
  const highest = roundedToOdd((quarters + 2) << shift, -power) - (fraction & 1);
  const exact = roundedToOdd(quarters << shift, -power);
  const below = exact >> 2;
  shortestExponent = power;

  const tens = (below / 10) * 10;
  const isNextTenInside = 4 * (tens + 10) <= highest;
  if (below >= 10 && lowest <= 4 * tens !== isNextTenInside)
    return isNextTenInside ? tens + 10 : tens;
  const isNextInside = 4 * (below + 1) <= highest;
  if (lowest <= 4 * below !== isNextInside) return below + u64(isNextInside);
  return below + u64((exact & 3) + (below & 1) > 2);
}

/**
 * The bits of the double nearest to digits × 10^power, for digits above zero, after Eisel and Lemire
 * (2021). Zero when that is out of range, or too near a tie for 128 bits to tell.
 */
export function nearestDouble(digits: u64, power: i32): u64 {
  if (power < MIN_POWER || power > MAX_POWER) return 0;
  const product = scaled(digits << clz(digits), power);
  const unit = binaryExponent(power) + 1 - i32(clz(digits));
  const dropped = max(11 - i32(clz(product)), MIN_EXPONENT - unit);
  if (dropped > 64) return 0;
  const halves = product >> (dropped - 1);
  if ((halves & 1) === 1 && halves << (dropped - 1) === product && lowBits <= 1) return 0;
  unrounded = product;
  rounded = ((halves + 1) & ~1) << (dropped - 1);
  // The hidden bit, and a carry out of the fraction, add themselves to the exponent.
  const bits =
    (u64(min(unit + dropped - MIN_EXPONENT, 0x7ff)) << FRACTION_BITS) + ((halves + 1) >> 1);
  return bits < INFINITE ? bits : 0;
}

/** Just after `nearestDouble`: by what share of themselves its digits are above the double. */
export function lastExcess(): f64 {
  return (f64(i64(unrounded - rounded)) + f64(lowBits) / f64(u64.MAX_VALUE)) / f64(unrounded);
}
