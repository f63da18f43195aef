import { parseIsoDate } from '../core/values/iso-date.js';
import { Timestamp } from '../core/values/timestamp.js';
import { BSONError, expected } from '../core/wire/errors/bson-error.js';
import { unlessFault } from '../core/wire/errors/fault.js';

/** A place in an oplog: a timestamp, a date, or a text of either, such as `'1772615700:3'`. */
export type Moment = { readonly t: number; readonly i: number } | Date | string;

/** A date stands for the start of its second, since an oplog's times have no finer part. */
export function timestampOf(moment: Moment): Timestamp {
  const time = unlessFault(() => new Timestamp(partsOf(moment)));
  if (time !== undefined) return time;
  throw expected(
    'invalid-argument',
    'a time such as 2026-03-04T09:15:00Z, or SECONDS:ORDINAL',
    moment,
  );
}

function partsOf(moment: Moment): { t: number; i: number } {
  if (typeof moment !== 'string')
    return moment instanceof Date ? secondOf(moment.getTime()) : { t: moment?.t, i: moment?.i };
  const [, seconds, ordinal = 0] = /^(\d+)(?::(\d+))?$/.exec(moment) ?? [];
  if (seconds !== undefined) return { t: Number(seconds), i: Number(ordinal) };
  // Without a zone, a time of day could be hours from what was meant.
  const hasZone = /T.*(?:Z|[+-][\d:]+)$/.test(moment);
  return secondOf(hasZone ? parseIsoDate(moment, true, true) : Number.NaN);
}

function secondOf(milliseconds: number): { t: number; i: number } {
  return { t: Math.floor(milliseconds / 1000), i: 0 };
}

/** As `mongorestore` spells it. */
export function ordinalText({ t, i }: Timestamp): string {
  return `${t}:${i}`;
}

export function timeText(time: Timestamp): string {
  return `${ordinalText(time)} (${new Date(1000 * time.t).toISOString().replace('.000', '')})`;
}

/** The same error, about the entry of a time. */
export function errorAt(time: Timestamp, error: unknown): unknown {
  if (!(error instanceof BSONError) || time.isZero()) return error;
  return new BSONError(error.code, `At ${timeText(time)}: ${error.reason}`, error);
}
