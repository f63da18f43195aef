import * as Char from '../../wire/text/chars';
import { digitAt } from './digits';
import { byteAt, DECLINED, put } from './memory';
import { emit } from './vector';

// ISO 8601 for the years 0 to 9999. Years are counted from March, which puts the leap day last, and
// from the year -400, which keeps every number above zero. Five months from March hold 153 days.

export const YEAR_0: i64 = -62_167_219_200_000;
export const YEAR_10000: i64 = 253_402_300_800_000;

const MS_PER_DAY: i64 = 86_400_000;
const DAYS_IN_400_YEARS: u32 = 146_097;
const EPOCH_DAY: i64 = 719_468 + DAYS_IN_400_YEARS;

/** The day on which a year's March starts. */
function marchOf(year: u32): u32 {
  return year * 365 + year / 4 - year / 100 + year / 400;
}

function dayOf(year: u32, month: u32): u32 {
  return marchOf(year + 400 - u32(month <= 2)) + (153 * ((month + 9) % 12) + 2) / 5;
}

/** Two digits, and the character after them. */
function printPair(out: usize, value: u32, separator: i32): usize {
  return put(put(put(out, Char.ZERO + value / 10), Char.ZERO + (value % 10)), separator);
}

/** In quotes. */
export function printDate(start: usize, time: i64, omitZeroFraction: bool): usize {
  const sinceStart = u64(time + EPOCH_DAY * MS_PER_DAY);
  const day = u32(sinceStart / MS_PER_DAY);
  const ofDay = u32(sinceStart % MS_PER_DAY);
  let year = ((day + 2) * 400) / DAYS_IN_400_YEARS;
  if (marchOf(year) > day) year--;
  const fromMarch = (5 * (day - marchOf(year)) + 2) / 153;
  const month = ((fromMarch + 2) % 12) + 1;
  year += u32(month <= 2) - 400;

  let out = printPair(put(start, Char.QUOTE), year / 100, 0) - 1;
  out = printPair(out, year % 100, Char.MINUS);
  out = printPair(out, month, Char.MINUS);
  out = printPair(out, day - dayOf(year, month) + 1, Char.UPPER_T);
  out = printPair(out, ofDay / 3_600_000, Char.COLON);
  out = printPair(out, (ofDay / 60_000) % 60, Char.COLON);
  out = printPair(out, (ofDay / 1000) % 60, Char.DOT);
  const fraction = ofDay % 1000;
  out =
    fraction === 0 && omitZeroFraction
      ? out - 1
      : printPair(out, fraction / 10, Char.ZERO + (fraction % 10));
  return emit(out, 'Z"');
}

/** Set by `pairAt` when it finds something else. */
let isBad = false;

/** Two digits that are at most `most`, and after them the separator, unless that is 0. */
function pairAt(at: usize, most: u32, separator: i32): u32 {
  const value = digitAt(at) * 10 + digitAt(at + 1);
  if (
    max(digitAt(at), digitAt(at + 1)) > 9 ||
    value > most ||
    (separator !== 0 && byteAt(at + 2) !== separator)
  )
    isBad = true;
  return value;
}

/** Takes a date with a full time and a zone, and writes its milliseconds. */
export function parseDate(start: usize, out: usize): usize {
  isBad = false;
  const year = pairAt(start, 99, 0) * 100 + pairAt(start + 2, 99, Char.MINUS);
  const month = pairAt(start + 5, 12, Char.MINUS);
  const day = pairAt(start + 8, dayOf(year, month + 1) - dayOf(year, month), Char.UPPER_T);
  let minutes = i32(pairAt(start + 11, 23, Char.COLON) * 60 + pairAt(start + 14, 59, Char.COLON));
  let milliseconds = pairAt(start + 17, 59, 0) * 1000;

  let at = start + 19;
  if (byteAt(at) === Char.DOT && digitAt(at + 1) <= 9) {
    for (let weight: u32 = 100; digitAt(++at) <= 9; weight /= 10) {
      if (weight === 0 && digitAt(at) !== 0) return DECLINED;
      milliseconds += weight * digitAt(at);
    }
  }
  const zone = byteAt(at++);
  if (zone === Char.PLUS || zone === Char.MINUS) {
    const hours = pairAt(at, 23, 0);
    at += byteAt(at + 2) === Char.COLON ? 5 : 4;
    minutes += (zone === Char.PLUS ? -1 : 1) * i32(hours * 60 + pairAt(at - 2, 59, 0));
  } else if (zone !== Char.UPPER_Z) {
    return DECLINED;
  }
  const days = i64(dayOf(year, month) + day - 1) - EPOCH_DAY;
  store<i64>(out, days * MS_PER_DAY + minutes * 60_000 + i32(milliseconds));
  return isBad || month === 0 || day === 0 ? DECLINED : at;
}
