import { type FileHandle, open } from 'node:fs/promises';
import { siftDown } from '../../../core/order/sorted.js';
import { dataViewOf } from '../../../core/wire/bytes.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import type { Writer } from '../../../core/wire/writer.js';
import { BATCH_SIZE } from '../../../stream/document-stream.js';
import { compareKeys, documentStart, type RecordOrder, recordEnd } from './records.js';

/** The runs share this much memory to read into, since each read has a fixed cost. */
const READ_MEMORY = 0x100_0000;
const MAX_READ_SIZE = 0x10_0000;

/** One sorted run on disk, at its next record. */
class Head {
  /** Its place among the runs, which settles ties and so keeps the sort stable. */
  readonly rank: number;
  readonly file: FileHandle;
  bytes: Uint8Array;
  view: DataView;
  at = 0;
  private end = 0;

  constructor(file: FileHandle, rank: number, size: number) {
    this.bytes = new Uint8Array(size);
    this.view = dataViewOf(this.bytes);
    this.file = file;
    this.rank = rank;
  }

  hasRecord(): boolean {
    const { bytes, at, end } = this;
    return (
      at + LENGTH_SIZE <= end &&
      documentStart(bytes, at) + LENGTH_SIZE <= end &&
      recordEnd(bytes, at) <= end
    );
  }

  /** Reads until it has a record, or gives false at the end of the run. */
  async refill(): Promise<boolean> {
    this.bytes.copyWithin(0, this.at, this.end);
    [this.at, this.end] = [0, this.end - this.at];
    while (!this.hasRecord()) {
      if (this.end === this.bytes.length) this.grow();
      const size = Math.min(this.bytes.length - this.end, MAX_READ_SIZE);
      const { bytesRead } = await this.file.read(this.bytes, this.end, size, null);
      if (bytesRead === 0 && this.end === 0) return false;
      if (bytesRead === 0)
        throw new BSONError('truncated', 'A temporary file of the sort is truncated');
      this.end += bytesRead;
    }
    return true;
  }

  private grow(): void {
    const grown = new Uint8Array(2 * this.bytes.length);
    grown.set(this.bytes);
    [this.bytes, this.view] = [grown, dataViewOf(grown)];
  }
}

/** Merges sorted runs into one, through a binary heap of their heads. Each block is good until the next. */
export async function* mergeRuns(
  paths: string[],
  order: RecordOrder | undefined,
  out: Writer,
  hasKeys: boolean,
): AsyncIterableIterator<Uint8Array> {
  const compare = (a: Head, b: Head): number =>
    (order ? order(a.bytes, a.at, b.bytes, b.at) : compareKeys(a.view, a.at, b.view, b.at)) ||
    a.rank - b.rank;
  const heads: Head[] = [];
  try {
    const heap: Head[] = [];
    for (const [rank, path] of paths.entries()) {
      const size = Math.min(Math.ceil(READ_MEMORY / paths.length), MAX_READ_SIZE);
      heads.push(new Head(await open(path), rank, size));
      if (await heads[rank].refill()) heap.push(heads[rank]);
    }
    heap.sort(compare);
    for (out.position = 0; heap.length > 0; ) {
      fill(out, heap, compare, hasKeys);
      if (!heap[0].hasRecord() && !(await heap[0].refill())) {
        heap[0] = heap[heap.length - 1];
        heap.pop();
      }
      if (out.position < BATCH_SIZE && heap.length > 0) continue;
      yield out.written();
      out.position = 0;
    }
  } finally {
    await Promise.all(heads.map(({ file }) => file.close()));
  }
}

/** Takes records until `out` has a block, or the run that gave the last one has to be read. */
function fill(
  out: Writer,
  heap: Head[],
  compare: (a: Head, b: Head) => number,
  hasKeys: boolean,
): void {
  do {
    siftDown(heap, compare);
    const head = heap[0];
    const { bytes, at } = head;
    head.at = recordEnd(bytes, at);
    out.copy(bytes, hasKeys ? at : documentStart(bytes, at), head.at);
  } while (out.position < BATCH_SIZE && heap[0].hasRecord());
}
