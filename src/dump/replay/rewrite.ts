import type { Document } from '../../document/document.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { Writer } from '../../wire/writer.js';
import type { Outcome } from './journal.js';

const CHUNK_SIZE = 0x10_0000;

/** Merges the outcomes of a journal into one collection after another, in the order of their numbers. */
export class Rewriter {
  private readonly source: AsyncIterator<Outcome[], undefined>;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private outcomes: Outcome[] = [];
  private index = 0;
  /** The next outcome to place; none after the last. */
  private next: Outcome | undefined = { life: -1, place: 0, doc: undefined };

  constructor(source: AsyncIterator<Outcome[], undefined>) {
    this.source = source;
  }

  /** The documents of a collection after its changes. Each chunk is good until the next. */
  async *chunksOf(
    life: number,
    dumped: AsyncIterable<Document[]> | Document[][],
  ): AsyncIterableIterator<Uint8Array> {
    const { out } = this;
    while (this.next && this.next.life < life) if (!this.step()) await this.load();
    let place = 0;
    for await (const batch of dumped) {
      for (let from = 0; from < batch.length; ) {
        const wanted = this.next?.life === life ? this.next.place - place : batch.length;
        const to = Math.min(wanted, batch.length);
        this.copy(batch, from, to);
        from = to + 1;
        if (to < batch.length && !this.put()) await this.load();
      }
      place += batch.length;
      if (out.position >= CHUNK_SIZE) yield this.take();
    }
    while (this.next?.life === life) {
      if (!this.put()) await this.load();
      if (out.position >= CHUNK_SIZE) yield this.take();
    }
    yield this.take();
  }

  /** Copies documents, in one piece where they lie one after another. */
  private copy(batch: Document[], from: number, to: number): void {
    for (let at = from; at < to; ) {
      const { [BYTES]: bytes, [OFFSET]: start } = batch[at];
      let end = start;
      while (at < to && batch[at][BYTES] === bytes && batch[at][OFFSET] === end)
        end += batch[at++].objsize();
      this.out.copy(bytes, start, end);
    }
  }

  private put(): boolean {
    const doc = this.next?.doc;
    if (doc) this.out.copy(doc, 0, doc.length);
    return this.step();
  }

  /** Moves on to the next outcome. False when it has to be loaded. */
  private step(): boolean {
    this.next = this.outcomes[this.index++];
    return this.next !== undefined;
  }

  private async load(): Promise<void> {
    do {
      const { value } = await this.source.next();
      if (value === undefined) return;
      [this.outcomes, this.index] = [value, 0];
    } while (!this.step());
  }

  private take(): Uint8Array {
    const chunk = this.out.written();
    this.out.position = 0;
    return chunk;
  }
}
