import * as Char from '../../wire/text/chars';
import * as Type from '../../wire/type-codes';
import { digitAt, EIGHT_DIGITS, eightDigitsAt, hasEightDigits } from './digits';
import { lastExcess, nearestDouble, shortestDigits } from './doubles';
import { byteAt, DECLINED } from './memory';
import { DECIMAL_BIAS, DECIMAL_SHIFT } from './print-numbers';

/** Below this, one more digit still fits 64 bits. */
const EIGHTEEN_DIGITS: u64 = 1_000_000_000_000_000_000;
/** A double keeps any number of digits below this. */
const SIXTEEN_DIGITS: u64 = 1_000_000_000_000_000;
/** More than the error of `offset` in `noteRounding`. */
const MARGIN = 1e-10;
const MAX_LENGTH: usize = 1000;
const SIGN_BIT: u64 = u64(1) << 63;

// The last number that was scanned is ±digits × 10^power.
let sign: u64 = 0;
let digits: u64 = 0;
let power = 0;
/** It has more digits than were kept. */
let isCut = false;
/** Those digits as a fraction of the last one kept, and the place of the last of them. */
let cutRest: f64 = 0;
let cutUnit: f64 = 1;
/** It has no fraction and no exponent. */
let isWhole = false;
/** How many numbers `noteRounding` has found rounded. */
export let roundings = 0;
let isCounting = false;

export function restartRoundings(counts: bool): void {
  roundings = 0;
  isCounting = counts;
}

/** Takes one or more digits. Each that does not fit adds to the power. */
function scanDigits(start: usize): usize {
  let at = start;
  let value = digits;
  for (; value < EIGHTEEN_DIGITS / EIGHT_DIGITS && hasEightDigits(at); at += 8) {
    value = value * EIGHT_DIGITS + eightDigitsAt(at);
  }
  for (; digitAt(at) <= 9; at++) {
    if (value < EIGHTEEN_DIGITS) {
      value = value * 10 + digitAt(at);
    } else {
      cutUnit = (isCut ? cutUnit : 1) / 10;
      cutRest = (isCut ? cutRest : 0) + cutUnit * f64(digitAt(at));
      power++;
      isCut = true;
    }
  }
  digits = value;
  return at === start || at - start > MAX_LENGTH ? DECLINED : at;
}

/** Takes a number as JSON spells it. */
export function scanNumber(start: usize): usize {
  sign = byteAt(start) === Char.MINUS ? SIGN_BIT : 0;
  digits = 0;
  power = 0;
  isCut = false;
  const first = start + usize(sign !== 0);
  const point = byteAt(first) === Char.ZERO ? first + 1 : inline.always(scanDigits(first));
  let at = point;
  if (byteAt(at) === Char.DOT) {
    at = scanDigits(at + 1);
    power -= i32(at - point) - 1;
  }
  if ((byteAt(at) | Char.LOWER_CASE_BIT) === Char.LOWER_E) {
    const isNegative = byteAt(++at) === Char.MINUS;
    if (isNegative || byteAt(at) === Char.PLUS) at++;
    if (digitAt(at) > 9) return DECLINED;
    let size = 0;
    // A fifth digit is left over, and so refused by whoever reads on.
    for (const end = at + 4; at < end && digitAt(at) <= 9; at++) size = size * 10 + digitAt(at);
    power += isNegative ? -size : size;
  }
  isWhole = at === point;
  return at;
}

/** The type that the number has when nothing names one. Only a double keeps the sign of -0. */
export function scannedType(): i32 {
  const size = digits - u64(sign !== 0);
  if (!isWhole || isCut || size >= SIGN_BIT) return Type.DOUBLE;
  return size <= u64(i32.MAX_VALUE) ? Type.INT32 : Type.INT64;
}

/** Writes the number as that type, when it is one. */
export function writeScanned(out: usize, type: i32): usize {
  if (type === Type.DOUBLE) {
    const bits = digits === 0 ? 0 : nearestDouble(digits, power);
    if (digits !== 0 && (bits === 0 || (isCut && bits !== nearestDouble(digits + 1, power))))
      return DECLINED;
    store<u64>(out, bits | sign);
    return out + 8;
  }
  if (type === Type.DECIMAL128) {
    store<u64>(out, digits);
    store<u64>(out + 8, sign | (u64(power + DECIMAL_BIAS) << DECIMAL_SHIFT));
    return isCut || abs(power) > 6000 ? DECLINED : out + 16;
  }
  store<u64>(out, sign === 0 ? digits : -digits);
  const found = scannedType();
  if (found !== type && found !== Type.INT32) return DECLINED;
  return type === Type.INT32 ? out + 4 : out + 8;
}

/**
 * Counts the double just written at `out` when it does not print as its text, either to that many digits or
 * to its fewest. False when that is too close to tell.
 */
export function noteRounding(out: usize): bool {
  if (digits < SIXTEEN_DIGITS || !isCounting) return true;
  const bits = load<u64>(out) & ~SIGN_BIT;
  // Of a cut number, the next one up was converted last.
  if (isCut) nearestDouble(digits, power);
  const offset = abs(lastExcess() * f64(digits) + (isCut ? cutRest : 0));
  const half = (isCut ? cutUnit : 1) / 2;
  if (offset < half - MARGIN) return true;
  const isShortest = !(isCut && cutRest > 0) && trimmed(shortestDigits(bits)) === trimmed(digits);
  if (offset > half + MARGIN && !isShortest) roundings++;
  return offset > half + MARGIN || isShortest;
}

function trimmed(value: u64): u64 {
  return value % 10 === 0 ? trimmed(value / 10) : value;
}
