import { writeFileSync } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Document } from '../../../core/document/document.js';
import { copyOf, dataViewOf } from '../../../core/wire/bytes.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { Writer } from '../../../core/wire/writer.js';
import { BATCH_SIZE } from '../../../stream/document-stream.js';
import { Scratch } from '../temporary.js';
import { HeldRecords } from './held-records.js';
import { mergeRuns } from './merge.js';
import { compareKeys, documentOf, type RecordOrder, recordEnd } from './records.js';

export const DEFAULT_MEMORY = 0x800_0000;
/** Places in a run are int32s. */
const MAX_MEMORY = 0x4000_0000;
/** How many runs are open at once. */
const MAX_FAN_IN = 64;
/** With a limit, a run ends once it holds this many records more than twice the limit. */
const SPARE_RECORDS = 50_000;

type Blocks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface RunOptions {
  memory?: number;
  tempDir?: string;
  /** Only the first this many records are wanted; more may be given. */
  limit?: number;
  order?: RecordOrder;
}

/** A stable merge sort of records, whose runs go to disk when they do not fit in memory. */
export class Runs {
  /** Records may be written here, and then taken by `flush`. */
  readonly waiting = new Writer(FORMAT_MAX_SIZE);
  private readonly options: RunOptions;
  private readonly limit: number;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private held: HeldRecords;
  private readonly scratch: Scratch;
  private readonly files: string[] = [];
  private written = 0;

  constructor(options: RunOptions) {
    this.options = options;
    this.scratch = new Scratch('sort', options.tempDir);
    this.limit = options.limit ?? Number.POSITIVE_INFINITY;
    const memory = Math.min(Math.ceil(options.memory ?? DEFAULT_MEMORY), MAX_MEMORY);
    this.held = new HeldRecords(memory, options.order);
  }

  /** Whether it is time to `flush`. */
  isFull(): boolean {
    return this.waiting.position >= Math.min(BATCH_SIZE, this.options.memory ?? DEFAULT_MEMORY);
  }

  async flush(): Promise<void> {
    await this.add(this.waiting.written());
    this.waiting.position = 0;
  }

  /** Copies the records. */
  async add(records: Uint8Array): Promise<void> {
    const { held } = this;
    for (let at = 0; at < records.length; ) {
      at = held.add(records, at);
      if (held.isFull() || held.count() >= 2 * this.limit + SPARE_RECORDS) await this.spill();
    }
  }

  /** The records in order, or only their documents, in blocks that are each good until the next. */
  async *sorted(hasKeys: boolean): AsyncIterableIterator<Uint8Array> {
    const { files, out, options } = this;
    await this.flush();
    if (files.length === 0) return yield* this.held.take(out, this.limit, hasKeys);
    await this.spill();
    this.held = new HeldRecords(0, undefined);
    while (files.length > MAX_FAN_IN) {
      const waiting = files.splice(0);
      while (waiting.length > 0) {
        const group = waiting.splice(0, MAX_FAN_IN);
        await this.write(mergeRuns(group, options.order, out, true));
        await Promise.all(group.map((file) => rm(file)));
      }
    }
    yield* mergeRuns(files, options.order, out, hasKeys);
  }

  /** Removes the temporary files. Call it however the work ends. */
  remove(): Promise<void> {
    return this.scratch.remove();
  }

  private spill(): Promise<void> {
    return this.write(this.held.take(this.out, this.limit, true));
  }

  private write(blocks: Blocks): Promise<void> {
    return this.scratch.use((folder) => this.writeIn(folder, blocks));
  }

  private async writeIn(folder: string, blocks: Blocks): Promise<void> {
    const file = join(folder, `${this.written++}.run`);
    // Made at once, so that it cannot appear while an exit is emptying the folder.
    writeFileSync(file, '');
    const handle = await open(file, 'r+');
    const copy = new Writer(FORMAT_MAX_SIZE);
    let writing: Promise<void> = Promise.resolve();
    try {
      for await (const block of blocks) {
        await writing;
        // A copy, so that the next block can be made while this one is written.
        copy.position = 0;
        copy.copy(block, 0, block.length);
        writing = handle.appendFile(copy.bytes.subarray(0, block.length));
        writing.catch(() => {});
      }
      await writing;
    } finally {
      await handle.close();
    }
    this.files.push(file);
  }
}

/** Folds each group of records that have one key, and gives the groups in batches, in the order of their keys. */
export async function* foldEqualKeys<T>(
  runs: Runs,
  fold: (group: T | undefined, doc: Document) => T,
): AsyncIterableIterator<T[]> {
  let group: T | undefined;
  let last: { view: DataView; at: number } | undefined;
  for await (const block of runs.sorted(true)) {
    const bytes = copyOf(block, 0, block.length);
    const view = dataViewOf(bytes);
    const groups: T[] = [];
    for (let at = 0; at < bytes.length; at = recordEnd(bytes, at)) {
      if (group !== undefined && last && compareKeys(last.view, last.at, view, at) !== 0) {
        groups.push(group);
        group = undefined;
      }
      group = fold(group, documentOf(bytes, at));
      last = { view, at };
    }
    yield groups;
  }
  if (group !== undefined) yield [group];
}
