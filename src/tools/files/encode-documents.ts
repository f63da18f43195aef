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
import { BYTES, bytesOf, checkedEnd, OFFSET } from '../../core/wire/raw.js';
import { RUN_SIZE } from '../../core/wire/run.js';
import { EMPTY_DOCUMENT_SIZE } from '../../core/wire/sizes.js';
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
        // Any other iterable may reuse a document's bytes as soon as it is asked for the next.
        for (const run of Array.isArray(batch) ? runsIn(batch) : batch) {
          this.addRun(run);
          if (out.position >= CHUNK_SIZE) yield this.take();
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
    for (const run of runsIn(docs)) this.addRun(run);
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

  private addRun(run: Document | Document[]): void {
    if (!Array.isArray(run)) {
      this.add(run);
      return;
    }
    const { [BYTES]: bytes, [OFFSET]: start } = run[0];
    const last = run[run.length - 1];
    const printedEnd = this.writeRun(bytes, start, last[OFFSET] + readInt32(bytes, last[OFFSET]));
    for (const doc of run) {
      if (doc[OFFSET] < printedEnd) this.count++;
      else this.add(doc);
    }
  }

  private add(doc: Document): void {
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

/** The same documents, with those that lie one after another in a buffer gathered into arrays. */
function* runsIn(docs: Document[]): IterableIterator<Document | Document[]> {
  for (let first = 0, next = 0; first < docs.length; first = next) {
    const [bytes, start] = [docs[first]?.[BYTES], docs[first]?.[OFFSET]];
    for (
      let end = start;
      bytes !== undefined && docs[next]?.[BYTES] === bytes && docs[next][OFFSET] === end;
      next++
    ) {
      const size = readInt32(bytes, end);
      end += size;
      if (
        size < EMPTY_DOCUMENT_SIZE ||
        end > Math.min(start + RUN_SIZE, bytes.length) ||
        bytes[end - 1] !== 0
      )
        break;
    }
    next = Math.max(next, first + 1);
    yield next === first + 1 ? docs[first] : docs.slice(first, next);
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
