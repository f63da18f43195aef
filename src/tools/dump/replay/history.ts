import type { ReadChange } from '../../../change/change.js';
import { ChangeReader, checkOrder } from '../../../change/read-changes.js';
import { timeText } from '../../../change/time.js';
import type { Document } from '../../../core/document/document.js';
import type { Timestamp } from '../../../core/values/timestamp.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { errorIn, inFile } from '../../engine/file-errors.js';
import type { InputSource } from '../../engine/input/input-file.js';
import { type RunState, readSource } from '../../engine/input/inputs.js';
import { OPLOG } from '../names.js';

/** The entries of a file, or of the oplog in a dump folder or an archive. */
export async function* entriesOf(
  source: InputSource,
  state: RunState,
): AsyncIterableIterator<Document[]> {
  const isOplog = (name?: string): boolean =>
    name === undefined || /^(?:[^.]*\.)?oplog(?:\.rs|\.\$main)?$/.test(name);
  const names: string[] = [];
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

/** Several oplogs as one run of changes, up to a limit. Whatever would make that a guess is an error. */
export class History {
  /** The dump's own oplog had an entry, which says when it was made. */
  hasOwn = false;
  /** The time of the last entry that was read. */
  private last: Timestamp | undefined;
  private isAtLimit = false;
  private readonly limit: Timestamp | undefined;
  private readonly reader = new ChangeReader();
  private readonly state: RunState;

  constructor(limit: Timestamp | undefined, { options, reporter }: RunState) {
    this.limit = limit;
    // Damage is never skipped, since nothing could tell which changes it hid.
    const read = { maxSize: options.read.maxSize };
    this.state = { options: { read }, reporter: reporter.with({ nameOf: () => undefined }) };
  }

  /** Reads the next oplog, but for what an earlier one had. A dump's own comes first. */
  async read(source: InputSource, isOfDump: boolean, taker: Taker): Promise<void> {
    const { last: known, limit } = this;
    // A transaction that began before the dump's oplog had committed before the dump began.
    const onHeadless = isOfDump ? () => {} : undefined;
    let previous: Timestamp | undefined;
    try {
      for await (const batch of this.isAtLimit ? [] : entriesOf(source, this.state)) {
        for (const entry of batch) {
          const time = entry.getTimestamp('ts', undefined);
          if (time === undefined)
            throw new BSONError(
              'invalid-value',
              'A replay takes oplog entries, and this has no ts',
            );
          checkOrder(previous, time);
          if (previous === undefined && known !== undefined) checkNoGap(known, time);
          previous = time;
          if (known !== undefined && time.woCompare(known) <= 0) continue;
          this.isAtLimit ||= limit !== undefined && time.woCompare(limit) >= 0;
          if (this.isAtLimit && !isOfDump) return await taker.flush();
          this.last = time;
          this.hasOwn ||= isOfDump;
          for (const change of this.reader.read(entry, time, onHeadless)) taker.take(change);
        }
        await taker.flush();
      }
    } catch (error) {
      const isPlaced = !(error instanceof BSONError) || error.documentNumber === undefined;
      const place = previous
        ? `its last whole entry is of ${timeText(previous)}`
        : 'it has no whole entry before that';
      throw isPlaced ? errorIn(source.name, error) : inFile(source.name, error, `; ${place}`);
    }
    if (!isOfDump || !this.isAtLimit || !limit || !this.last) return;
    const reason = `The dump was not consistent until just after ${timeText(this.last)}, so it cannot be taken back to ${timeText(limit)}`;
    throw new BSONError('out-of-range', reason);
  }

  /** Words for a limit that the oplogs did not come to. */
  shortfall(): string | undefined {
    const { limit, last, isAtLimit } = this;
    if (limit === undefined || isAtLimit || (last && isNext(last, limit))) return undefined;
    return `The oplog ${last ? `ends at ${timeText(last)}` : 'is empty'}, and does not come to the limit of ${timeText(limit)}`;
  }
}

function checkNoGap(last: Timestamp, first: Timestamp): void {
  if (first.woCompare(last) <= 0 || isNext(last, first)) return;
  const reason = `Changes may be missing: this oplog starts at ${timeText(first)}, and the one before it ends at ${timeText(last)}; they have to overlap`;
  throw new BSONError('truncated', reason);
}

function isNext(a: Timestamp, b: Timestamp): boolean {
  return a.t === b.t && a.i + 1 === b.i;
}
