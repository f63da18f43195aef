import { BSONError, expected, quote } from '../wire/errors/bson-error.js';

const FULL_DATE =
  /^(?:\d{4}|[+-]\d{6})-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(?:\.\d+)?(?:[Zz]|[+-]\d\d(?::?\d\d)?)$/;
const PARTIAL_DATE =
  /^([+-]?\d+-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?([Zz]|[+-][\d:]+)?)?$/;

const MS_PER_MINUTE = 60_000;
const DAYS_IN_400_YEARS = 146_097;
/** Days from 1 March of the year 0 to the epoch. */
const EPOCH_DAY = 719_468;

/**
 * Milliseconds since the epoch. `Date.parse` will not do: it accepts 30 February, drops digits past
 * the millisecond, and reads a time with no zone as local.
 *
 * @param partial Also accept a date with no time, seconds or zone, as UTC.
 * @param truncate Drop digits past the millisecond, instead of refusing them.
 */
export function parseIsoDate(text: string, partial: boolean, truncate = false): number {
  if (FULL_DATE.test(text)) return timeOf(text, text, truncate);
  const [, date, time = '00:00', seconds = ':00', zone = 'Z'] = PARTIAL_DATE.exec(text) ?? [];
  const full = `${date}T${time}${seconds}${zone}`;
  if (!FULL_DATE.test(full)) {
    throw expected('invalid-value', 'a date such as "2024-01-31T09:30:00Z"', text);
  }
  if (partial) return timeOf(full, text, truncate);
  const reason = `The date ${quote(text)} needs a "T", a full time and a zone, or { lenient: true }`;
  throw new BSONError('invalid-value', reason);
}

/** Reads text that matches `FULL_DATE` by position, which is much faster than capturing its parts. */
function timeOf(text: string, shown: string, truncate: boolean): number {
  const hasLongYear = !isDigitAt(text, 0);
  const rest = hasLongYear ? '+YYYYYY'.length : 'YYYY'.length;
  const year = hasLongYear ? Number(text.slice(0, rest)) : pairAt(text, 0) * 100 + pairAt(text, 2);
  const month = pairAt(text, rest + '-'.length);
  const day = pairAt(text, rest + '-MM-'.length);
  const hour = pairAt(text, rest + '-MM-DDT'.length);
  const minute = pairAt(text, rest + '-MM-DDThh:'.length);
  const second = pairAt(text, rest + '-MM-DDThh:mm:'.length);
  let at = rest + '-MM-DDThh:mm:ss'.length;
  let milliseconds = 0;
  if (text[at] === '.') {
    for (let weight = 100; isDigitAt(text, ++at); weight = (weight / 10) | 0) {
      if (weight === 0 && text[at] !== '0' && !truncate) {
        const reason = `The date ${quote(shown)} is finer than a millisecond; { truncateDates: true } truncates it`;
        const mentions = [
          { option: 'truncateDates', words: '{ truncateDates: true }', sentence: reason },
        ];
        throw new BSONError('out-of-range', reason, { mentions });
      }
      milliseconds += weight * digitAt(text, at);
    }
  }
  const zoneLength = text.length - at;
  const zoneHour = zoneLength > 'Z'.length ? pairAt(text, at + 1) : 0;
  const zoneMinute = zoneLength > '+hh'.length ? pairAt(text, text.length - 2) : 0;
  const dayExists =
    month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
  if (!dayExists || hour > 23 || minute > 59 || second > 59 || zoneHour > 23 || zoneMinute > 59) {
    throw new BSONError('out-of-range', `The date ${quote(shown)} does not exist`);
  }
  const zone = (text[at] === '-' ? -1 : 1) * (zoneHour * 60 + zoneMinute);
  const minutes = (daysFromEpoch(year, month, day) * 24 + hour) * 60 + minute - zone;
  const time = minutes * MS_PER_MINUTE + second * 1000 + milliseconds;
  if (Number.isSafeInteger(time) && Number.isSafeInteger(minutes * MS_PER_MINUTE)) return time;
  throw new BSONError(
    'out-of-range',
    `The date ${quote(shown)} is out of range; give it in milliseconds`,
  );
}

function digitAt(text: string, at: number): number {
  return text.charCodeAt(at) - 0x30;
}

function isDigitAt(text: string, at: number): boolean {
  return digitAt(text, at) >>> 0 <= 9;
}

function pairAt(text: string, at: number): number {
  return digitAt(text, at) * 10 + digitAt(text, at + 1);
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
