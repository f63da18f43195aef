import { printElements } from '../../kernel/print.js';
import { copyBytes } from '../../wire/bytes.js';
import { BSONError, movedTo } from '../../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { readInt32 } from '../../wire/numbers.js';
import { bytesOf, checkedEnd, OFFSET, type RawDocument } from '../../wire/raw.js';
import { RUN_SIZE } from '../../wire/run.js';
import * as Char from '../../wire/text/chars.js';
import * as Type from '../../wire/type-codes.js';
import { MAX_REUSED_CAPACITY } from '../../wire/writer.js';
import { borrowWriter, returnWriter } from '../../wire/writer-pool.js';
import { printValue } from './printer.js';
import type { Style } from './style.js';

/** The type byte and the empty name that make a document an item of an array. */
const ITEM_HEADER_SIZE = 2;

/**
 * Prints documents as the items of one array. Small ones wait in a run, so that one call of the kernel
 * prints many. A document's bytes may be reused as soon as `add` returns.
 */
export class ArrayPrinter {
  private readonly out = borrowWriter(FORMAT_MAX_SIZE);
  private readonly run = borrowWriter();
  private readonly style: Style;
  private added = 0;
  private printed = 0;

  constructor(style: Style) {
    this.style = style;
    this.out.byte(Char.OPEN_BRACKET);
  }

  addAll(docs: Iterable<RawDocument>): void {
    for (const doc of docs) this.add(doc);
  }

  add(doc: RawDocument): void {
    const { run } = this;
    const bytes = bytesOf(doc);
    const start = doc[OFFSET];
    const size = checkedEnd(bytes, start) - start;
    if (run.position + size > RUN_SIZE) this.flush();
    this.added++;
    if (size > RUN_SIZE) {
      this.printAlone(bytes, start);
      return;
    }
    const at = run.claim(ITEM_HEADER_SIZE + size);
    run.bytes[at] = Type.DOCUMENT;
    run.bytes[at + 1] = 0;
    copyBytes(bytes, start, start + size, run.bytes, at + ITEM_HEADER_SIZE);
  }

  /** Adds `count` whole documents that are laid out as the items of an array, each with an empty name. */
  addItems(items: Uint8Array, count: number): void {
    this.flush();
    this.added += count;
    this.printItems(items, items.length);
  }

  /** The whole text. The printer cannot be used after this. */
  end(): Uint8Array {
    const { out } = this;
    this.flush();
    if (this.style.pretty && this.added > 0) out.byte(Char.LINE_FEED);
    out.byte(Char.CLOSE_BRACKET);
    // A large buffer is not kept for reuse, so it is given away, with its room to spare.
    const text = out.bytes.length > MAX_REUSED_CAPACITY ? out.written() : out.result();
    returnWriter(this.run);
    returnWriter(out);
    return text;
  }

  /** Prints the documents that wait, which is when their damage shows. */
  flush(): void {
    const { bytes, position } = this.run;
    this.run.position = 0;
    this.printItems(bytes, position);
  }

  private printItems(bytes: Uint8Array, position: number): void {
    if (position === 0 || this.printQuickly(bytes, 0, position, this.added - this.printed)) return;
    for (let at = 0, end = 0; at < position; at = end) {
      const start = at + ITEM_HEADER_SIZE;
      end = start + readInt32(bytes, start);
      if (!this.printQuickly(bytes, at, end, 1)) this.printAlone(bytes, start);
    }
  }

  /** Whether the kernel printed the `count` items between two positions. */
  private printQuickly(bytes: Uint8Array, start: number, end: number, count: number): boolean {
    const { out, style } = this;
    if (style.kernelFormat === undefined) return false;
    const before = out.position;
    if (this.printed > 0) out.byte(Char.COMMA);
    const isPrinted = printElements(out, bytes, start, end, true, style.kernelFormat, 0) === end;
    if (isPrinted) this.printed += count;
    else out.position = before;
    return isPrinted;
  }

  private printAlone(bytes: Uint8Array, offset: number): void {
    const { out, style } = this;
    if (this.printed++ > 0) out.byte(Char.COMMA);
    if (style.pretty) out.ascii('\n  ');
    try {
      printValue(out, bytes, Type.DOCUMENT, offset, style, 1);
    } catch (error) {
      throw error instanceof BSONError ? movedTo(error, { documentNumber: this.printed }) : error;
    }
  }
}
