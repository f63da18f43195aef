import type { Document } from '../document/document.js';
import type { JSONFormat } from '../json/print/formats/by-name.js';
import { printDocument } from '../json/print/printer.js';
import type { PrintOptions } from '../json/print/style.js';
import { styleOf } from '../json/print/style.js';
import { printRun } from '../kernel/print.js';
import { batchesOf, DocumentStream, type Documents } from '../stream/document-stream.js';
import { copyOf } from '../wire/bytes.js';
import { BSONError, movedTo } from '../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import { readInt32 } from '../wire/numbers.js';
import { BYTES, bytesOf, checkedEnd, OFFSET } from '../wire/raw.js';
import * as Char from '../wire/text/chars.js';
import { Writer } from '../wire/writer.js';

/** How to write a run of documents. */
export interface WriteOptions extends Omit<PrintOptions, 'format'> {
  /** Default: `'relaxed'` for a file named `.json`, `.jsonl` or `.ndjson`, and otherwise `'bson'`. */
  format?: JSONFormat | 'bson';

  /** Write one JSON array, not one document after another. Default: false. */
  array?: boolean;
}

const CHUNK_SIZE = 0x4_0000;
/** How many bytes of documents go to the kernel at once; they stay in the processor's cache. */
const RUN_SIZE = 0x1_0000;

/** Turns documents into chunks of a file, and counts them. */
export class DocumentEncoder {
  count = 0;
  private readonly out = new Writer();
  private readonly isArray: boolean;
  /** Set when the kernel can print runs of documents in this form. */
  private readonly kernelFormat: number | undefined;
  private readonly write: (bytes: Uint8Array, offset: number) => void;

  constructor(options: WriteOptions) {
    const { format = 'bson', pretty = false, array = false } = options;
    const { out } = this;
    out.maxSize = FORMAT_MAX_SIZE;
    this.isArray = array;
    if (format === 'bson') {
      if (pretty || array) {
        throw new BSONError('invalid-argument', 'Only JSON can be pretty or an array');
      }
      this.write = (bytes, offset) => out.copy(bytes, offset, checkedEnd(bytes, offset));
    } else {
      const style = styleOf({ ...options, format });
      this.kernelFormat = array ? undefined : style.kernelFormat;
      this.write = (bytes, offset) => {
        if (array) out.ascii(this.count === 0 ? '[\n' : ',\n');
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
          if (Array.isArray(run)) this.addRun(run);
          else this.add(run);
          if (out.position >= CHUNK_SIZE) yield this.take();
        }
        // A stream's next batch may be long in coming.
        if (docs instanceof DocumentStream && out.position > 0) yield this.take();
      }
    } catch (error) {
      if (out.position > 0) yield this.take();
      throw error;
    }
    if (this.isArray) out.ascii(this.count === 0 ? '[]\n' : '\n]\n');
    if (out.position > 0) yield this.take();
  }

  private addRun(run: Document[]): void {
    const { [BYTES]: bytes, [OFFSET]: start } = run[0];
    const last = run[run.length - 1];
    const end = last[OFFSET] + last.objsize();
    const printedEnd =
      this.kernelFormat === undefined
        ? start
        : printRun(this.out, bytes, start, end, this.kernelFormat);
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
      if (size <= 0 || end > Math.min(start + RUN_SIZE, bytes.length)) break;
    }
    next = Math.max(next, first + 1);
    yield next === first + 1 ? docs[first] : docs.slice(first, next);
  }
}
