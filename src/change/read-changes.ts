import type { Document } from '../core/document/document.js';
import type { Timestamp } from '../core/values/timestamp.js';
import { BSONError, expected } from '../core/wire/errors/bson-error.js';
import { bytesOf } from '../core/wire/raw.js';
import type { Change, ReadChange } from './change.js';
import { changeOfEvent } from './event.js';
import { addChanges } from './oplog-entry.js';
import { errorAt, type Moment, timestampOf, timeText } from './time.js';
import { Transactions } from './transactions.js';

/** Options for `readChanges`. */
export interface ChangeOptions {
  /** Stop before the first entry of this time or later. It may be a `Timestamp`, a `Date`, or a text of either. */
  until?: Moment;
  /** Called for a transaction that began before the first entry, instead of throwing. All of it is left out. */
  onError?: (error: BSONError) => void;
}

/**
 * The changes of oplog entries or change events, one document at a time and in order. It opens
 * `applyOps`, and gives a transaction's changes once it has committed. Entries out of order are an error.
 *
 * @example
 * for await (const change of readChanges(openDocuments('oplog.bson'))) console.log(change.kind, change.id.value());
 */
export async function* readChanges(
  entries: Iterable<Document> | AsyncIterable<Document>,
  { until, onError }: ChangeOptions = {},
): AsyncIterableIterator<Change> {
  const limit = until === undefined ? undefined : timestampOf(until);
  if (
    typeof entries !== 'object' ||
    !entries ||
    !(Symbol.iterator in entries || Symbol.asyncIterator in entries)
  )
    throw expected('invalid-argument', 'an iterable of Documents', entries);
  const reader = new ChangeReader();
  for await (const entry of entries) {
    const time = timeOf(entry);
    if (limit !== undefined && time.woCompare(limit) >= 0) return;
    yield* reader.read(entry, time, onError);
  }
}

export function timeOf(entry: Document): Timestamp {
  bytesOf(entry);
  const time = entry.getTimestamp('ts', undefined) ?? entry.getTimestamp('clusterTime', undefined);
  if (time !== undefined) return time;
  const reason =
    'A document is neither an oplog entry, with op and ts, nor a change event, with clusterTime';
  throw new BSONError('invalid-value', reason);
}

/** Turns the entries of one history into changes. */
export class ChangeReader {
  private last: Timestamp | undefined;
  private readonly transactions = new Transactions();

  /** The changes that take effect with the next entry. */
  read(entry: Document, time: Timestamp, onHeadless: ChangeOptions['onError']): ReadChange[] {
    const op = entry.getStringField('op');
    checkOrder(this.last, time, op === '');
    this.last = time;
    const changes: ReadChange[] = [];
    let parts: Document[] | undefined = [entry];
    try {
      if (op === '') return [changeOfEvent(entry, time)];
      if (op === 'c') parts = this.transactions.take(entry, time);
      for (const part of parts ?? []) addChanges(changes, part, time);
    } catch (error) {
      throw errorAt(time, error);
    }
    if (parts !== undefined) return changes;
    const reason = `The oplog lacks some entries of the transaction that commits at ${timeText(time)}`;
    const error = new BSONError('truncated', reason);
    if (onHeadless === undefined) throw error;
    onHeadless(error);
    return [];
  }
}

/** @param mayTie The events of one transaction have one time. */
export function checkOrder(last: Timestamp | undefined, time: Timestamp, mayTie = false): void {
  if (last === undefined || time.woCompare(last) >= (mayTie ? 0 : 1)) return;
  const reason = `The entries are out of order: ${timeText(time)} comes after ${timeText(last)}`;
  throw new BSONError('invalid-value', reason);
}
