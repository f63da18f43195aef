import { Parser } from '../json/parse/parser.js';
import { Scanner } from '../json/parse/scanner.js';
import { TextPlace, textStart } from '../json/parse/source.js';
import { parseRun } from '../kernel/parse.js';
import { pooledCopyOf } from '../wire/bytes.js';
import { BSONError } from '../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE, maxSizeOf, tooLarge } from '../wire/limits.js';
import { readInt32 } from '../wire/numbers.js';
import * as Char from '../wire/text/chars.js';
import { Writer } from '../wire/writer.js';
import type { Collector, Splitter } from './collector.js';
import { follow } from './follow-text.js';
import type { ReadOptions } from './options.js';

// Documents in text: lines, an array, or one after another. There is no search for where each one
// ends. The parser simply runs, and when it fails at the end of what has arrived, it tries that
// document again once there is more.

/** How much of a chunk is taken at a time. */
const WINDOW = 0x4_0000;
/** A longer unfinished document is tried again only when it has doubled, so the work stays linear. */
const EAGER_RETRY = 0x1_0000;
/** A failure this near the end may only be a token that was cut. */
const LONGEST_LOOKAHEAD = 16;
/** How much longer than its BSON the text of a document may be. */
const MAX_TEXT_RATIO = 8;
/** The kernel copies all the text that it is offered, so after it declines, this share is read without it. */
const SHARE_AFTER_DECLINE = 1 / 64;

const ENCODING_HINT =
  '; if it is in another encoding, such as windows-1252, name that with the encoding option';

/** What may come next, outside an array or in one. */
type State = 'start' | 'top' | 'firstItem' | 'item' | 'separator' | 'recovering';

export class TextSplitter implements Splitter {
  private readonly collector: Collector;
  private readonly options: ReadOptions;
  /** False for text that was converted to UTF-8, whose offsets are not those of the input. */
  private readonly hasOffsets: boolean;
  private readonly text = new Writer();
  private readonly out = new Writer();
  private readonly place = new TextPlace(false);
  private state: State = 'start';
  /** The parser over `text`; none while waiting for more of it. */
  private parser: Parser | undefined;
  /** The start of what is not yet read, in `text`. */
  private unread = 0;
  private triedSize = 0;
  /** The furthest that a failed document was read, in `text`. */
  private failedAt = 0;
  /** From where in `text` the kernel is worth another try. */
  private kernelFrom = 0;
  private chunk: Uint8Array = new Uint8Array(0);
  private isEnded = false;
  private isFlushing = false;

  constructor(collector: Collector, options: ReadOptions, hasOffsets: boolean) {
    this.collector = collector;
    this.options = options;
    this.hasOffsets = hasOffsets;
    this.out.maxSize = maxSizeOf(options);
    this.text.maxSize = FORMAT_MAX_SIZE;
  }

  feed(chunk: Uint8Array): void {
    this.chunk = chunk;
  }

  end(): void {
    this.isEnded = true;
  }

  flush(): void {
    this.isFlushing = true;
  }

  step(): boolean {
    this.parser ??= this.refill();
    const { parser } = this;
    if (parser === undefined) return false;
    let documents: Uint8Array[] | boolean;
    try {
      documents = this.read(parser);
    } catch (error) {
      return this.failed(error, parser.scanner);
    }
    if (documents === false) return this.wait();
    this.unread = parser.scanner.position;
    if (documents !== true) for (const block of documents) this.collector.addParsed(block);
    return true;
  }

  /** Reads blocks of documents, or punctuation (true), or finds the end of what has arrived (false). */
  private read(parser: Parser): Uint8Array[] | boolean {
    const { scanner } = parser;
    const { state } = this;
    if (state === 'recovering') return this.findNextLine(scanner);
    const byte = scanner.peek();
    if (byte === Char.END && (state === 'top' || !this.isEnded)) {
      this.unread = scanner.openComment ?? scanner.position;
      return false;
    }
    if (state === 'separator' && byte !== Char.CLOSE_BRACKET) {
      if (byte !== Char.COMMA) throw scanner.unexpected('"," or "]"');
      return this.pass(scanner, 'item');
    }
    if (state !== 'top' && byte === Char.CLOSE_BRACKET) {
      if (state === 'item') scanner.needLenient('A trailing comma');
      return this.pass(scanner, 'top');
    }
    if (state === 'top' && byte === Char.OPEN_BRACKET) return this.pass(scanner, 'firstItem');
    if (state === 'top' && (byte === Char.COMMA || byte === Char.SEMICOLON)) {
      return this.pass(scanner, 'top');
    }
    this.unread = scanner.position;
    const blocks = this.readRun(scanner) ?? [this.readOne(parser)];
    this.state = state === 'top' ? 'top' : 'separator';
    return blocks;
  }

  private readRun(scanner: Scanner): Uint8Array[] | undefined {
    const { bytes, position, end } = scanner;
    if (position < Math.max(this.kernelFrom, this.failedAt) || this.options.useDecimal128)
      return undefined;
    const run = parseRun(bytes, position, end, this.state !== 'top', this.out.maxSize);
    scanner.position = run?.end ?? position;
    this.kernelFrom = scanner.position + (end - scanner.position) * SHARE_AFTER_DECLINE;
    return run && blocksOf(run.documents);
  }

  private readOne(parser: Parser): Uint8Array {
    parser.out.position = 0;
    if (!this.readOverlapped(parser.scanner)) parser.document(0);
    return parser.out.result();
  }

  /**
   * A document that starts inside one that failed must end before the next line that starts with `{`.
   * Otherwise each of many lines that open a comment or a bracket would be read to the same far end.
   */
  private readOverlapped(scanner: Scanner): boolean {
    if (scanner.position >= this.failedAt) return false;
    const end = nextDocumentLine(scanner.bytes, scanner.position, this.failedAt);
    if (end + 1 >= this.failedAt) return false;
    const bounded = this.parserFrom(scanner.position, end + 1);
    try {
      bounded.document(0);
    } catch (error) {
      scanner.start = bounded.scanner.start;
      if (!(error instanceof BSONError) || error.offset !== end + 1) throw error;
      throw scanner.error('A document is not closed before the next one starts', end);
    }
    scanner.position = bounded.scanner.position;
    return true;
  }

  private pass(scanner: Scanner, next: State): true {
    scanner.position++;
    this.state = next;
    return true;
  }

  /** After a bad document, the next one is taken to start at the next line that starts with `{`. */
  private findNextLine(scanner: Scanner): boolean {
    scanner.position = nextDocumentLine(scanner.bytes, scanner.position, scanner.end);
    if (scanner.position + 1 < scanner.end) return this.pass(scanner, 'top');
    this.unread = scanner.position;
    return false;
  }

  private failed(thrown: unknown, scanner: Scanner): boolean {
    if (!(thrown instanceof BSONError)) throw thrown;
    const mayBeCut =
      scanner.position + LONGEST_LOOKAHEAD >= scanner.end && thrown.code !== 'too-large';
    if (mayBeCut && !this.isEnded) return this.wait();
    const error = this.placed(thrown, scanner.start, thrown.offset === scanner.end);
    if (this.state !== 'top') throw error;
    this.collector.skip(error);
    this.state = 'recovering';
    this.failedAt = Math.max(this.failedAt, scanner.position);
    this.parser = this.parserFrom(this.unread);
    return true;
  }

  private placed(thrown: BSONError, fallback: number, isCut: boolean): BSONError {
    const { bytes } = this.text;
    // Only a copy goes on to the fault, since reading may resume before it.
    const place = Object.assign(new TextPlace(false), this.place.moveTo(bytes, this.unread));
    const { code, reason, offset, line, column } = place.locateError(
      thrown,
      bytes,
      Math.max(fallback, this.unread),
    );
    const hint =
      code === 'invalid-utf8' && this.hasOffsets && reason.includes('not valid UTF-8')
        ? ENCODING_HINT
        : '';
    const error = new BSONError(isCut ? 'truncated' : code, reason + hint);
    return this.collector.numbered(error, {
      line,
      column,
      offset: this.hasOffsets ? offset : undefined,
    });
  }

  /** Drops what was read, and keeps the unfinished rest for another try. */
  private wait(): boolean {
    const { text, unread } = this;
    if (!this.options.isPlaceless) follow(this.place, text.bytes, unread).at = 0;
    this.kernelFrom = 0;
    text.bytes.copyWithin(0, unread, text.position);
    text.position -= unread;
    this.failedAt -= unread;
    this.unread = 0;
    this.triedSize = text.position;
    this.parser = undefined;
    return !this.isEnded && this.chunk.length > 0;
  }

  /** Takes in more text, and gives a parser when another try is worth making. */
  private refill(): Parser | undefined {
    const { text, triedSize } = this;
    let isWorthTrying = this.isEnded || this.isFlushing;
    while (this.chunk.length > 0 && !isWorthTrying) {
      const piece = this.chunk.subarray(0, WINDOW);
      this.chunk = this.chunk.subarray(piece.length);
      if (
        triedSize > MAX_TEXT_RATIO * this.out.maxSize + WINDOW ||
        text.position + piece.length > FORMAT_MAX_SIZE
      ) {
        throw this.placed(tooLarge(this.out.maxSize), 0, false);
      }
      text.copy(piece, 0, piece.length);
      isWorthTrying =
        text.position >= 2 * triedSize ||
        (triedSize < EAGER_RETRY && piece.includes(Char.CLOSE_BRACE));
    }
    if (!isWorthTrying || (this.state === 'start' && !this.passByteOrderMark())) return undefined;
    return this.parserFrom(this.unread);
  }

  /** False while too little has arrived to tell whether there is one. */
  private passByteOrderMark(): boolean {
    const { bytes, position } = this.text;
    if (position < 3 && bytes[0] === 0xef && !this.isEnded) return false;
    this.unread = textStart(bytes, position);
    Object.assign(this.place, new TextPlace(false, this.unread));
    this.state = 'top';
    return true;
  }

  private parserFrom(start: number, end: number = this.text.position): Parser {
    const { bytes, view } = this.text;
    return new Parser(
      new Scanner(bytes, start, end, this.options.lenient ?? true, view),
      this.out,
      this.options,
    );
  }
}

/** The next line feed that has a `{` after it, or else the last byte before `end`. */
function nextDocumentLine(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at + 1 < end && (bytes[at] !== Char.LINE_FEED || bytes[at + 1] !== Char.OPEN_BRACE)) at++;
  return at;
}

/** A document that is kept keeps its block alive, so a block is no larger than Node's own pool. */
const BLOCK_SIZE = 8192;

/** Copies of documents that lie one after another, a few to a block. */
function blocksOf(documents: Uint8Array): Uint8Array[] {
  const blocks: Uint8Array[] = [];
  for (let start = 0, end = 0; start < documents.length; start = end) {
    do end += readInt32(documents, end);
    while (end < documents.length && end + readInt32(documents, end) <= start + BLOCK_SIZE);
    blocks.push(pooledCopyOf(documents, start, end));
  }
  return blocks;
}
