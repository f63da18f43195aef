import { Parser } from '../core/json/parse/parser.js';
import { Scanner } from '../core/json/parse/scanner.js';
import { BSONError } from '../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE, maxSizeOf } from '../core/wire/limits.js';
import * as Char from '../core/wire/text/chars.js';
import { Writer } from '../core/wire/writer.js';
import type { ReaderOptions } from './options.js';

/** A failure this near the end may only be a truncated token. */
const LONGEST_LOOKAHEAD = 16;
/** How much longer than its BSON the text of a document may be. */
const MAX_TEXT_RATIO = 8;
/** Documents that fail may read each byte this often before they are held to their own lines. */
const MAX_REREADS = 16;
/** How far before a document its indentation is looked for. */
export const MAX_INDENT = 128;

/** The text that has arrived and is still needed, and parsers over it. */
export class TextBuffer {
  readonly text = new Writer(FORMAT_MAX_SIZE);
  readonly out = new Writer();
  /** Where `text` starts in the stream. */
  base = 0;
  isEnded = false;
  /** In the stream, the furthest that a failed document was read. */
  failedAt = 0;
  private wasted = 0;
  private readonly options: ReaderOptions;

  constructor(options: ReaderOptions) {
    this.options = options;
    this.out.maxSize = maxSizeOf(options);
  }

  /** The most text that one document may have. */
  maxText(): number {
    return MAX_TEXT_RATIO * this.out.maxSize;
  }

  parserFrom(start: number, end: number = this.text.position): Parser {
    const { options } = this;
    const { bytes, view } = this.text;
    const scanner = new Scanner(bytes, start, end, options.lenient ?? true, view);
    return new Parser(scanner, this.out, options);
  }

  /** Whether more text could change what a scanner has made of its position. */
  mayBeCut({ position }: Scanner): boolean {
    return !this.isEnded && position + LONGEST_LOOKAHEAD >= this.text.position;
  }

  noteFailure(start: number, { position }: Scanner): void {
    this.wasted += position - start;
    this.failedAt = Math.max(this.failedAt, this.base + position);
  }

  /** The white space before `at` on its line; none when there is more than that. */
  indentAt(at: number): number | undefined {
    const { bytes } = this.text;
    let start = at;
    while (at - start < MAX_INDENT - 1 && isBlank(bytes[start - 1])) start--;
    return this.base + start === 0 || isLineEnd(bytes[start - 1]) ? at - start : undefined;
  }

  /**
   * Parses the document at the scanner's position into `out`. Once failures have wasted much, one that
   * starts inside them has to start a line, and end before the next line that starts with `{`. Otherwise
   * each of many lines that open a comment or a bracket would be read to the same far end.
   */
  parse(parser: Parser): void {
    const { scanner } = parser;
    const { position } = scanner;
    const failedAt = this.failedAt - this.base;
    this.out.position = 0;
    const isHeld = position < failedAt && this.wasted > MAX_REREADS * this.failedAt;
    const end = isHeld ? this.nextDocumentLine(position, failedAt) : failedAt;
    if (end >= failedAt) {
      parser.document(0);
      return;
    }
    const bounded = this.parserFrom(position, end);
    try {
      bounded.document(0);
    } catch (error) {
      if (!(error instanceof BSONError) || error.offset !== end) throw error;
      throw scanner.error('A document is not closed before the next one starts', end);
    } finally {
      ({ start: scanner.start, position: scanner.position } = bounded.scanner);
    }
  }

  private nextDocumentLine(start: number, end: number): number {
    if (this.indentAt(start) === undefined) return start + 1;
    const { bytes } = this.text;
    let at = start + 1;
    while (at < end && (bytes[at] !== Char.OPEN_BRACE || this.indentAt(at) === undefined)) at++;
    return at;
  }
}

function isBlank(byte: number): boolean {
  return byte === Char.SPACE || byte === Char.TAB;
}

export function isLineEnd(byte: number): boolean {
  return byte === Char.LINE_FEED || byte === Char.CARRIAGE_RETURN;
}
