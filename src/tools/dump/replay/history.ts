import type { ReadChange } from '../../../change/change.js';
import { ChangeReader, checkOrder } from '../../../change/read-changes.js';
import { timeText } from '../../../change/time.js';
import type { Document } from '../../../core/document/document.js';
import type { Timestamp } from '../../../core/values/timestamp.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import type { InputSource } from '../../engine/input/input-file.js';
import { type RunState, readSource } from '../../engine/input/inputs.js';
import { errorIn, inFile } from '../../files/file-errors.js';
import { OPLOG } from '../names.js';
import { Applied } from './applied.js';
import { ROUTE } from './shards.js';

/** What an oplog may be called in a dump, the likeliest first. A user's collection may have the last name. */
const OPLOG_NAMES = [/^oplog$/, /^[^.]*\.oplog\.(?:rs|\$main)$/, /^[^.]*\.oplog$/];

const TRANSACTION_ENDS = ['o.commitTransaction', 'o.abortTransaction'];

/** The entries of a file, or of the oplog in a dump folder or an archive. */
export async function* entriesOf(
  source: InputSource,
  state: RunState,
): AsyncIterableIterator<Document[]> {
  // An archive lists its collections before their documents.
  const names = source.listed?.map(({ name }) => name) ?? [];
  let pattern: RegExp | undefined;
  const isOplog = (name?: string): boolean => {
    if (name === undefined) return true;
    pattern ??= OPLOG_NAMES.find((each) => names.some((known) => each.test(known)));
    pattern ??= OPLOG_NAMES[0];
    return pattern.test(name);
  };
  const files = source.files.filter(({ collection }) => isOplog(collection));
  const options = {
    filter: (_: Document, name?: string) => isOplog(name),
    onCollection: (name: string) => names.push(name),
  };
  yield* readSource(state, { ...source, files }, options);
  if (names.length > 0 && !names.some(isOplog))
    throw inFile(source.name, new BSONError('invalid-argument', `The dump has no ${OPLOG}`));
}

interface Taker {
  take(change: ReadChange): void;
  /** Is awaited after each batch. */
  flush(): Promise<void>;
}

/** How far one oplog has been read. */
interface Progress {
  readonly isOfDump: boolean;
  /** No other follows, so its entries need not be remembered. */
  readonly isLast: boolean;
  time?: Timestamp;
  /** It is known to go on from the ones before it. */
  isJoined: boolean;
  /** It is known to be of the same server. */
  isVouched: boolean;
}

/** Several oplogs as one run of changes, up to a limit. Whatever would make that a guess is an error. */
export class History {
  /** The dump's own oplog had an entry, which says when it was made. */
  hasOwn = false;
  /** Some oplog went on from the one before it, and shared no entry with it that only one server could have. */
  hasSeam = false;
  /** The times of the first and the last entry that were applied. */
  private first: Timestamp | undefined;
  private last: Timestamp | undefined;
  private isAtLimit = false;
  private readonly limit: Timestamp | undefined;
  private readonly reader = new ChangeReader();
  private readonly applied = new Applied();
  private readonly state: RunState;
  private readonly taker: Taker;

  constructor(limit: Timestamp | undefined, { options, reporter }: RunState, taker: Taker) {
    this.limit = limit;
    this.taker = taker;
    // Damage is never skipped, since nothing could tell which changes it hid.
    const read = { maxSize: options.read.maxSize };
    this.state = { options: { read }, reporter: reporter.with({ nameOf: () => undefined }) };
  }

  /** Reads the next oplog, but for what an earlier one had. A dump's own comes first. */
  async read(source: InputSource, isOfDump: boolean, isLast: boolean): Promise<void> {
    const { limit, isAtLimit: wasAtLimit } = this;
    const isFirst = this.last === undefined;
    const progress: Progress = { isOfDump, isLast, isJoined: isFirst, isVouched: isFirst };
    try {
      for await (const batch of entriesOf(source, this.state)) {
        const goesOn = batch.every((entry) => this.take(entry, progress));
        await this.taker.flush();
        if (!goesOn) break;
      }
    } catch (error) {
      if (!(error instanceof BSONError) || error.documentNumber === undefined)
        throw errorIn(source.name, error);
      // Such an oplog was only being checked against the others.
      if (wasAtLimit) return;
      const place = progress.time
        ? `its last whole entry is of ${timeText(progress.time)}`
        : 'it has no whole entry before that';
      throw inFile(source.name, error, `; ${place}`);
    }
    if (!isOfDump || !this.isAtLimit || !limit || !this.last) return;
    const reason = `The dump was not consistent until just after ${timeText(this.last)}, so it cannot be taken back to ${timeText(limit)}`;
    throw new BSONError('out-of-range', reason);
  }

  /** False when the rest of that oplog is not needed. */
  private take(entry: Document, progress: Progress): boolean {
    const { limit, last } = this;
    const time = entry.getTimestamp('ts', undefined);
    if (time === undefined)
      throw new BSONError('invalid-value', 'A replay takes oplog entries, and this has no ts');
    checkOrder(progress.time, time);
    const isStart = progress.time === undefined;
    progress.time = time;
    const isPastLimit = limit !== undefined && time.woCompare(limit) >= 0;
    if (this.isAtLimit && !progress.isOfDump) return !isPastLimit && this.passOver(entry, time);
    if (last !== undefined && time.woCompare(last) <= 0) {
      progress.isJoined = this.applied.has(entry, time);
      // The shards of one transaction may each log its end in the same words, at the same moment.
      progress.isVouched ||= progress.isJoined && !TRANSACTION_ENDS.some((path) => entry.has(path));
      return progress.isJoined || this.passOver(entry, time);
    }
    if (last !== undefined && !progress.isJoined) this.checkSeam(last, time, isStart);
    progress.isJoined = true;
    this.hasSeam ||= !progress.isVouched;
    this.isAtLimit ||= isPastLimit;
    if (isPastLimit && !progress.isOfDump) {
      if (last !== undefined || time.woCompare(limit) === 0) return false;
      const reason = `The limit of ${timeText(limit)} is before the oplog starts, at ${timeText(time)}`;
      throw new BSONError('out-of-range', reason);
    }
    this.apply(entry, time, progress);
    return true;
  }

  private apply(entry: Document, time: Timestamp, { isOfDump, isLast }: Progress): void {
    this.first ??= time;
    this.last = time;
    this.hasOwn ||= isOfDump;
    if (!isLast) this.applied.add(entry, time);
    const changes = this.reader.read(entry, time);
    if (!(changes instanceof BSONError)) for (const change of changes) this.taker.take(change);
    // A transaction that began before the dump's oplog had committed before the dump began.
    else if (!isOfDump) throw changes;
  }

  /** An entry that lies behind may be passed over only if it was applied, or is older than the dump. */
  private passOver(entry: Document, time: Timestamp): true {
    const isEarlier = this.first === undefined || time.woCompare(this.first) < 0;
    if (isEarlier ? this.hasOwn : this.applied.has(entry, time)) return true;
    const reason = isEarlier
      ? `The oplogs are in the wrong order: this one has an entry of ${timeText(time)}, which is before the start of those ahead of it; give the oldest first`
      : `This oplog has an entry of ${timeText(time)} that those ahead of it lack, so they come from two servers, or one is not whole; ${ROUTE}`;
    throw new BSONError('invalid-value', reason);
  }

  /** The first new entry of an oplog that shares none with those before it. */
  private checkSeam(last: Timestamp, time: Timestamp, isStart: boolean): void {
    if (isStart && isNext(last, time)) return;
    const reason = isStart
      ? `Changes may be missing: this oplog starts at ${timeText(time)}, and the one before it ends at ${timeText(last)}; they have to overlap, and be in order`
      : `This oplog lacks the entry of ${timeText(last)} that the one before it ends with, so they come from two servers, or it is not whole; ${ROUTE}`;
    throw new BSONError('truncated', reason);
  }

  /** Words for a limit that the oplogs did not come to. */
  shortfall(): string | undefined {
    const { limit, last, isAtLimit } = this;
    if (limit === undefined || isAtLimit || (last && isNext(last, limit))) return undefined;
    return `The oplog ${last ? `ends at ${timeText(last)}` : 'is empty'}, and does not come to the limit of ${timeText(limit)}`;
  }
}

function isNext(a: Timestamp, b: Timestamp): boolean {
  return a.t === b.t && a.i + 1 === b.i;
}
