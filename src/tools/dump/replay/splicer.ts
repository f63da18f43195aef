import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { Writer } from '../../../core/wire/writer.js';
import type { Outcome } from './journal.js';

const CHUNK_SIZE = 0x10_0000;

/** Splices the outcomes of a journal into one collection after another, in the order of their numbers. */
export class Splicer {
  private readonly source: AsyncIterator<Outcome[], undefined>;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private outcomes: Outcome[] = [];
  private index = 0;
  /** The next outcome to place; none after the last. */
  private next: Outcome | undefined = { life: -1, place: 0, size: 0, doc: undefined };

  constructor(source: AsyncIterator<Outcome[], undefined>) {
    this.source = source;
  }

  /** The bytes of a collection after its changes. Each chunk is good until the next. */
  async *chunksOf(
    life: number,
    dumped: AsyncIterable<Uint8Array>,
  ): AsyncIterableIterator<Uint8Array> {
    const { out } = this;
    while (this.next && this.next.life < life) if (!this.put(false)) await this.load();
    // Where the chunk starts in the collection, and where the bytes that are still wanted start.
    let [start, kept] = [0, 0];
    for await (const chunk of dumped) {
      const end = start + chunk.length;
      while (this.next?.life === life && this.next.place < end) {
        out.copy(chunk, kept - start, this.next.place - start);
        kept = this.next.place + this.next.size;
        if (!this.put()) await this.load();
        if (out.position >= CHUNK_SIZE) yield this.take();
      }
      if (kept < end) out.copy(chunk, kept - start, chunk.length);
      [start, kept] = [end, Math.max(kept, end)];
      if (out.position >= CHUNK_SIZE) yield this.take();
    }
    while (this.next?.life === life) {
      if (!this.put()) await this.load();
      if (out.position >= CHUNK_SIZE) yield this.take();
    }
    yield this.take();
  }

  /** Writes the next outcome, and moves on. False when the one after it has to be loaded. */
  private put(isWanted = true): boolean {
    const doc = isWanted && this.next?.doc;
    if (doc) this.out.copy(doc, 0, doc.length);
    this.next = this.outcomes[this.index++];
    return this.next !== undefined;
  }

  private async load(): Promise<void> {
    do {
      const { value } = await this.source.next();
      if (value === undefined) return;
      [this.outcomes, this.index] = [value, 0];
    } while (!this.put());
  }

  private take(): Uint8Array {
    const chunk = this.out.written();
    this.out.position = 0;
    return chunk;
  }
}
