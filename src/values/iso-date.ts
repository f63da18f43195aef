import { BSONError, expected, quote } from '../wire/errors.js';

const ISO_DATE =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:([Tt ])(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?([Zz]|([+-])(\d\d)(?::?(\d\d))?)?)?$/;

const MS_PER_MINUTE = 60_000;
const DAYS_IN_400_YEARS = 146_097;
/** Days from 1 March of the year 0 to the epoch. */
const EPOCH_DAY = 719_468;

/**
 * Milliseconds since the epoch. `Date.parse` will not do: it accepts 30 February, drops digits past
 * the millisecond, and reads a time with no zone as local.
 *
 * @param partial Also accept a date with no time, seconds or zone, as UTC.
 */
export function parseIsoDate(text: string, partial: boolean): number {
  const match = ISO_DATE.exec(text);
  if (match === null) {
    throw expected('invalid-value', 'a date such as "2024-01-31T09:30:00Z"', text);
  }
  const [, y, mo, d, separator, h = 0, mi = 0, s, fraction = '', zone, sign, zh = 0, zm = 0] =
    match;
  if (!partial && (zone === undefined || s === undefined || separator === ' ')) {
    const reason = `The date ${quote(text)} needs a "T", a full time and a zone, or { lenient: true }`;
    throw new BSONError('invalid-value', reason);
  }
  const [year, month, day, second] = [+y, +mo, +d, +(s ?? 0)];
  const dayExists = month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  if (!dayExists || +h > 23 || +mi > 59 || second > 59 || +zh > 23 || +zm > 59) {
    throw new BSONError('out-of-range', `The date ${quote(text)} does not exist`);
  }
  if (fraction.length > 3 && /[1-9]/.test(fraction.slice(3))) {
    throw new BSONError('out-of-range', `The date ${quote(text)} is finer than a millisecond`);
  }
  const zoneMinutes = (sign === '-' ? -1 : 1) * (+zh * 60 + +zm);
  const minutes = (daysFromEpoch(year, month, day) * 24 + +h) * 60 + +mi - zoneMinutes;
  return minutes * MS_PER_MINUTE + second * 1000 + +fraction.slice(0, 3).padEnd(3, '0');
}

function daysInMonth(year: number, month: number): number {
  return daysFromEpoch(year, month + 1, 1) - daysFromEpoch(year, month, 1);
}

// Both conversions count years from March, which puts the leap day last. Five months from March
// or August hold 153 days.

function daysFromEpoch(year: number, month: number, day: number): number {
  const y = month <= 2 ? year - 1 : year;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  const leapDays = Math.floor(y / 4) - Math.floor(y / 100) + Math.floor(y / 400);
  return y * 365 + leapDays + dayOfYear - EPOCH_DAY;
}

/** The date of a day counted from the epoch, as the decimal number YYYYMMDD. */
export function calendarDate(days: number): number {
  let year = Math.floor(((days + EPOCH_DAY + 2) * 400) / DAYS_IN_400_YEARS);
  if (daysFromEpoch(year, 3, 1) > days) year--;
  const dayOfYear = days - daysFromEpoch(year, 3, 1);
  const fromMarch = Math.floor((5 * dayOfYear + 2) / 153);
  const day = dayOfYear - Math.floor((153 * fromMarch + 2) / 5) + 1;
  const month = ((fromMarch + 2) % 12) + 1;
  return (month <= 2 ? year + 1 : year) * 10_000 + month * 100 + day;
}
