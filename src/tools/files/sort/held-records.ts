import { dataViewOf } from '../../../core/wire/bytes.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { LENGTH_SIZE, WORD_SIZE } from '../../../core/wire/sizes.js';
import { Writer } from '../../../core/wire/writer.js';
import { orderOfKeys } from '../../../query/sort/radix-sort.js';
import { BATCH_SIZE } from '../../../stream/document-stream.js';
import { documentStart, type RecordOrder, recordEnd } from './records.js';

/** A record's place in two lists, and the sort's own words. */
const OVERHEAD = 40;
/** Few steps of growth, since each holds the old memory beside the new. Untouched pages cost nothing. */
const GROWTH = 16;

/** The records of one run, in one piece of memory that is kept from run to run. */
export class HeldRecords {
  private readonly memory: number;
  private readonly order: RecordOrder | undefined;
  private bytes: Uint8Array = new Uint8Array(0);
  private end = 0;
  private used = 0;
  private places: number[] = [];
  /** The keys again, side by side, where sorting them does not leave the processor's cache. */
  private readonly keys = new Writer(FORMAT_MAX_SIZE);
  private keyStarts: number[] = [0];

  constructor(memory: number, order: RecordOrder | undefined) {
    this.memory = memory;
    this.order = order;
  }

  count(): number {
    return this.places.length;
  }

  isFull(): boolean {
    return this.used >= this.memory;
  }

  /** Takes records from `start` until it is full, and returns where it stopped. */
  add(records: Uint8Array, start: number): number {
    const { keys, places, keyStarts } = this;
    const view = dataViewOf(records);
    let at = start;
    while (at < records.length && !this.isFull()) {
      const size = readInt32(records, at);
      const to = keys.claim(size);
      for (let i = 0; i < size; i += WORD_SIZE) {
        keys.view.setInt32(to + i, view.getInt32(at + LENGTH_SIZE + i));
      }
      keyStarts.push(keys.position);
      places.push(this.end + at - start);
      const end = recordEnd(records, at);
      this.used += end - at + size + OVERHEAD;
      at = end;
    }
    this.append(records.subarray(start, at));
    return at;
  }

  /** The steps count down from the limit, so that the last one never copies most of it. */
  private roomFor(size: number): number {
    let room = this.memory + BATCH_SIZE;
    while (room > GROWTH * size) room = Math.ceil(room / GROWTH);
    return room;
  }

  private append(records: Uint8Array): void {
    const end = this.end + records.length;
    if (end > this.bytes.length) {
      const grown = new Uint8Array(Math.max(end, this.roomFor(end)));
      grown.set(this.bytes.subarray(0, this.end));
      this.bytes = grown;
    }
    this.bytes.set(records, this.end);
    this.end = end;
  }

  /** Gives up the first `limit` records in order, or only their documents, in blocks that are each good until the next. */
  *take(out: Writer, limit: number, hasKeys: boolean): IterableIterator<Uint8Array> {
    const sorted = this.sortedPlaces().subarray(0, Math.min(limit, this.count()));
    [this.places, this.keyStarts, this.end, this.used, this.keys.position] = [[], [0], 0, 0, 0];
    for (let next = 0; next < sorted.length; ) {
      next = this.gather(out, sorted, next, hasKeys);
      yield out.written();
    }
  }

  private sortedPlaces(): Int32Array {
    const { bytes, places, order } = this;
    return order === undefined
      ? orderOfKeys(this.keys.view, this.keyStarts).map((index) => places[index])
      : Int32Array.from(places.sort((a, b) => order(bytes, a, bytes, b)));
  }

  private gather(out: Writer, sorted: Int32Array, first: number, hasKeys: boolean): number {
    const { bytes } = this;
    let next = first;
    for (out.position = 0; next < sorted.length && out.position < BATCH_SIZE; next++) {
      const at = sorted[next];
      out.copy(bytes, hasKeys ? at : documentStart(bytes, at), recordEnd(bytes, at));
    }
    return next;
  }
}
