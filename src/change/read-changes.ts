import type { Document } from '../core/document/document.js';
import { Timestamp } from '../core/values/timestamp.js';
import { isAnyIterable } from '../core/wire/built-ins.js';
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
  /** Also give what a shard writes as it moves data to or from another. A change stream leaves that out. Default: false. */
  migrations?: boolean;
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
  { until, migrations, onError }: ChangeOptions = {},
): AsyncIterableIterator<Change> {
  const limit = until === undefined ? undefined : timestampOf(until);
  if (!isAnyIterable(entries))
    throw expected('invalid-argument', 'an iterable of Documents', entries);
  const reader = new ChangeReader();
  for await (const entry of entries) {
    const time = timeOf(entry, limit && 'until');
    if (limit !== undefined && time.woCompare(limit) >= 0) return;
    const changes = reader.read(entry, time);
    if (!(changes instanceof BSONError))
      yield* migrations ? changes : changes.filter(({ isMigration }) => !isMigration);
    else if (onError === undefined) throw changes;
    else onError(changes);
  }
}

/** @param neededBy The option that cannot do without a time. Otherwise an event that has none is at zero. */
export function timeOf(entry: Document, neededBy?: string): Timestamp {
  bytesOf(entry);
  const time = entry.getTimestamp('ts', undefined) ?? entry.getTimestamp('clusterTime', undefined);
  if (time !== undefined) return time;
  const isEvent = entry.hasField('operationType');
  if (isEvent && neededBy === undefined) return Timestamp.ZERO;
  const reason = isEvent
    ? `An event has no clusterTime, which ${neededBy} needs`
    : 'A document is neither an oplog entry, with op and ts, nor a change event, with operationType';
  throw new BSONError('invalid-value', reason);
}

/** Turns the entries of one history into changes. */
export class ChangeReader {
  private last: Timestamp | undefined;
  private readonly transactions = new Transactions();

  /** The changes that take effect with the next entry, or the error for a transaction whose start is missing. */
  read(entry: Document, time: Timestamp): ReadChange[] | BSONError {
    const op = entry.getStringField('op');
    if (op !== '' || !time.isZero()) {
      checkOrder(this.last, time, op === '');
      this.last = time;
    }
    try {
      if (op === '') return [changeOfEvent(entry, time)];
      const parts = op === 'c' ? this.transactions.take(entry, time) : [entry];
      const changes: ReadChange[] = [];
      for (const part of parts ?? []) addChanges(changes, part, { time });
      if (parts !== undefined) return changes;
    } catch (error) {
      throw errorAt(time, error);
    }
    const reason = `The oplog lacks some entries of the transaction that commits at ${timeText(time)}`;
    return new BSONError('truncated', reason);
  }
}

/** @param mayTie The events of one transaction have one time. */
export function checkOrder(last: Timestamp | undefined, time: Timestamp, mayTie = false): void {
  const order = last === undefined ? 1 : time.woCompare(last);
  if (last === undefined || order > 0 || (order === 0 && mayTie)) return;
  const reason =
    order === 0
      ? `Two entries have the time ${timeText(time)}, so one is repeated, or the oplogs of two shards were merged; read each shard's oplog by itself`
      : `The entries are out of order: ${timeText(time)} comes after ${timeText(last)}`;
  throw new BSONError('invalid-value', reason);
}
