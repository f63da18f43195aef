import { Buffer } from 'node:buffer';
import type { Document } from '../../core/document/document.js';
import type { JSONFormat } from '../../core/json/print/formats/by-name.js';
import { printDocument } from '../../core/json/print/printer.js';
import { type PrintOptions, styleOf } from '../../core/json/print/style.js';
import { printRun } from '../../core/kernel/print.js';
import { copyOf } from '../../core/wire/bytes.js';
import { BSONError, movedTo } from '../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { bytesOf, checkedEnd, OFFSET } from '../../core/wire/raw.js';
import { RUN_SIZE, runAmong, runEnd } from '../../core/wire/run.js';
import * as Char from '../../core/wire/text/chars.js';
import { Writer } from '../../core/wire/writer.js';
import { batchesOf, DocumentStream, type Documents } from '../../stream/document-stream.js';

/** How to write a run of documents. */
export interface EncodeOptions extends Omit<PrintOptions, 'format'> {
  /** Default: `'relaxed'` for a file named `.json`, `.jsonl` or `.ndjson`, and otherwise `'bson'`. */
  format?: JSONFormat | 'bson';

  /** Write one JSON array, not one document after another. Default: false. */
  array?: boolean;
}

const CHUNK_SIZE = 0x4_0000;

/** Turns documents into chunks of a file, and counts them. Those of an array are for `asJsonArray`. */
export class DocumentEncoder {
  count = 0;
  private readonly out: Writer;
  /** Writes as many as it can of the documents that lie one after another, and returns their end. */
  private readonly writeRun: (bytes: Uint8Array, start: number, end: number) => number;
  private readonly write: (bytes: Uint8Array, offset: number) => void;

  constructor(options: EncodeOptions, out: Writer = new Writer(FORMAT_MAX_SIZE)) {
    const { format = 'bson', array = false } = options;
    this.out = out;
    if (format === 'bson') {
      this.write = (bytes, offset) => out.copy(bytes, offset, checkedEnd(bytes, offset));
      this.writeRun = (bytes, start, end) => {
        out.copy(bytes, start, end);
        return end;
      };
    } else {
      const style = styleOf({ ...options, format });
      const { kernelFormat } = style;
      this.writeRun = (bytes, start, end) =>
        array || kernelFormat === undefined
          ? start
          : printRun(out, bytes, start, end, kernelFormat);
      this.write = (bytes, offset) => {
        if (array) out.ascii(BEFORE_ITEM);
        printDocument(out, bytes, offset, style);
        if (!array) out.byte(Char.LINE_FEED);
      };
    }
  }

  /** When `docs` fails, the whole documents before that are still given. */
  async *encode(docs: Documents): AsyncIterableIterator<Uint8Array> {
    const { out } = this;
    try {
      for await (const batch of batchesOf(docs)) {
        if (Array.isArray(batch)) {
          for (let index = 0; index < batch.length; ) {
            index = this.addRun(batch, index);
            if (out.position >= CHUNK_SIZE) yield this.take();
          }
        } else {
          // Any other iterable may reuse a document's bytes as soon as it is asked for the next.
          for (const doc of batch) {
            this.add(doc);
            if (out.position >= CHUNK_SIZE) yield this.take();
          }
        }
        // A stream's next batch may be long in coming.
        if (docs instanceof DocumentStream && out.position > 0) yield this.take();
      }
    } catch (error) {
      if (out.position > 0) yield this.take();
      throw error;
    }
    if (out.position > 0) yield this.take();
  }

  /** Adds documents to the writer, for a caller that makes its own chunks. */
  addAll(docs: Document[]): void {
    for (let index = 0; index < docs.length; ) index = this.addRun(docs, index);
  }

  /** `addAll` for valid documents that lie one after another. It does not count them. */
  addBlock(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      const [start, end] = [at, Math.min(at + RUN_SIZE, bytes.length)];
      at = this.writeRun(bytes, start, end);
      for (
        ;
        at < end && (at === start || at + readInt32(bytes, at) <= end);
        at += readInt32(bytes, at)
      )
        this.write(bytes, at);
    }
  }

  /** Adds a document and those that lie right after it, and returns the index of the next. */
  private addRun(docs: Document[], first: number): number {
    const run = runAmong(docs, first, 0);
    const after = first + (run?.starts.length ?? 1);
    const printedEnd =
      run && after > first + 1 ? this.writeRun(run.bytes, run.starts[0], runEnd(run)) : 0;
    for (let index = first; index < after; index++) {
      if (run && run.starts[index - first] < printedEnd) this.count++;
      else this.add(docs[index]);
    }
    return after;
  }

  private add(doc: Document | Document[]): void {
    // The types do not allow it, but a stream's `batches()` could be passed to each release.
    if (Array.isArray(doc)) {
      this.addAll(doc);
      return;
    }
    const start = this.out.position;
    try {
      this.write(bytesOf(doc), doc[OFFSET]);
      this.count++;
    } catch (error) {
      this.out.position = start;
      throw error instanceof BSONError ? movedTo(error, { documentNumber: this.count + 1 }) : error;
    }
  }

  private take(): Uint8Array {
    const chunk = copyOf(this.out.bytes, 0, this.out.position);
    this.out.position = 0;
    return chunk;
  }
}

/** Items are printed apart, on any thread, so none knows that it is the first. Each starts with this. */
const BEFORE_ITEM = ',\n';

/** Chunks of whole items, none empty, as one JSON array with a line for each item. */
export async function* asJsonArray(
  items: AsyncIterable<Uint8Array>,
): AsyncIterableIterator<Uint8Array> {
  let isEmpty = true;
  for await (const chunk of items) {
    yield isEmpty ? Buffer.concat([Buffer.from('[\n'), chunk.subarray(BEFORE_ITEM.length)]) : chunk;
    isEmpty = false;
  }
  yield Buffer.from(isEmpty ? '[]\n' : '\n]\n');
}
