import type { Parser } from '../core/json/parse/parser.js';
import type { Scanner } from '../core/json/parse/scanner.js';
import { TextPlace, textStart } from '../core/json/parse/source.js';
import { parseRun } from '../core/kernel/parse.js';
import { pooledCopyOf } from '../core/wire/bytes.js';
import { BSONError, movedTo } from '../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE, tooLarge } from '../core/wire/limits.js';
import { readInt32 } from '../core/wire/numbers.js';
import * as Char from '../core/wire/text/chars.js';
import type { Collector, ReadPart, Splitter } from './collector.js';
import { follow } from './follow-text.js';
import { WatchfulParser } from './inexact.js';
import type { ReaderOptions } from './options.js';
import type { Waiting } from './recovery/probe.js';
import { type Damage, TextSearch } from './recovery/text-search.js';
import { MAX_INDENT, TextBuffer } from './text-buffer.js';

// Documents in text: lines, an array, or one after another. There is no search for where each one
// ends. The parser simply runs, and when it fails at the end of what has arrived, it tries that
// document again once there is more.

/** How much of a chunk is taken at a time. */
const WINDOW = 0x4_0000;
/** A longer unfinished document is tried again only when it has doubled, so the work stays linear. */
const EAGER_RETRY = 0x1_0000;
/** The kernel copies all the text that it is offered, so after it declines, this share is read without it. */
const SHARE_AFTER_DECLINE = 1 / 64;

const ENCODING_HINT = {
  option: 'encoding',
  words: 'the encoding option',
  sentence:
    '; if it is in another encoding, such as windows-1252, name that with the encoding option',
};
const WRAPPER_HINT = {
  option: 'keepBadWrappers',
  words: '{ keepBadWrappers: true }',
  sentence: '; to keep such an object as a plain document, use { keepBadWrappers: true }',
};

/** What may come next, outside an array or in one. */
type State = 'start' | 'top' | 'firstItem' | 'item' | 'separator';

export class TextSplitter implements Splitter {
  private readonly collector: Collector;
  private readonly options: ReaderOptions;
  /** False for text that was converted to UTF-8, whose offsets are not those of the input. */
  private readonly hasOffsets: boolean;
  private readonly buffer: TextBuffer;
  private readonly search: TextSearch;
  private readonly place = new TextPlace(false);
  private state: State = 'start';
  private recovery: Waiting<void> | undefined;
  /** The parser over the buffer; none while waiting for more text. */
  private parser: Parser | undefined;
  /** The start of what is not yet read, in the buffer. */
  private unread = 0;
  private triedSize = 0;
  /** From where in the buffer the kernel is worth another try. */
  private kernelFrom = 0;
  private chunk: Uint8Array = new Uint8Array(0);
  private isFlushing = false;

  constructor(collector: Collector, options: ReaderOptions, hasOffsets: boolean) {
    this.collector = collector;
    this.options = options;
    this.hasOffsets = hasOffsets;
    this.buffer = new TextBuffer(options);
    this.search = new TextSearch(this.buffer, collector.likeness);
  }

  feed(chunk: Uint8Array): void {
    this.chunk = chunk;
  }

  end(): void {
    this.buffer.isEnded = true;
  }

  flush(): void {
    this.isFlushing = true;
  }

  passOver({ size, lines = 0 }: ReadPart): boolean {
    const { buffer, place } = this;
    if (this.state !== 'top' || this.recovery || this.unread < buffer.text.position) return false;
    buffer.base += size;
    place.offset += size;
    place.line += lines;
    place.column = 1;
    return true;
  }

  step(): boolean {
    this.parser ??= this.refill();
    const { parser } = this;
    if (parser === undefined) return false;
    if (this.recovery !== undefined) {
      if (this.recovery.next().done) return true;
      this.unread = this.search.at - this.buffer.base;
      return this.wait();
    }
    let documents: Uint8Array[] | boolean;
    try {
      documents = this.read(parser);
    } catch (error) {
      return this.failed(error, parser);
    }
    if (documents === false) return this.wait();
    this.unread = parser.scanner.position;
    if (documents !== true) for (const block of documents) this.collector.addParsed(block);
    return true;
  }

  /** Reads blocks of documents, or punctuation (true), or finds the end of what has arrived (false). */
  private read(parser: Parser): Uint8Array[] | boolean {
    const { scanner } = parser;
    const { state, buffer } = this;
    const byte = scanner.peek();
    this.unread = scanner.position;
    if (byte === Char.END && (state === 'top' || !buffer.isEnded)) {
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
    const blocks = this.readRun(scanner) ?? [this.readOne(parser)];
    if (this.collector.likeness.isEmpty()) this.search.indent = buffer.indentAt(this.unread) ?? 0;
    this.state = state === 'top' ? 'top' : 'separator';
    return blocks;
  }

  private readRun(scanner: Scanner): Uint8Array[] | undefined {
    const { bytes, position, end } = scanner;
    const { failedAt, base, out } = this.buffer;
    const { useDecimal128, inexact } = this.options;
    if (position < Math.max(this.kernelFrom, failedAt - base) || useDecimal128) return undefined;
    const run = parseRun(bytes, position, end, this.state !== 'top', out.maxSize, !!inexact);
    scanner.position = run?.end ?? position;
    this.kernelFrom = scanner.position + (end - scanner.position) * SHARE_AFTER_DECLINE;
    if (run?.rounded) inexact?.add('rounded number', run.rounded);
    return run && blocksOf(run.documents);
  }

  private readOne(parser: Parser): Uint8Array {
    const { buffer } = this;
    const found = parser instanceof WatchfulParser ? parser.found : [];
    found.length = 0;
    buffer.parse(parser);
    for (const change of found) this.options.inexact?.add(change, 1);
    return buffer.out.result();
  }

  private pass(scanner: Scanner, next: State): true {
    scanner.position++;
    this.state = next;
    return true;
  }

  private failed(thrown: unknown, { scanner, openWrappers }: Parser): boolean {
    if (!(thrown instanceof BSONError)) throw thrown;
    const { buffer, unread } = this;
    const isTooLong = scanner.position - unread > buffer.maxText() + WINDOW;
    if (buffer.mayBeCut(scanner) && thrown.code !== 'too-large' && !isTooLong) return this.wait();
    const error = isTooLong
      ? this.placed(tooLarge(buffer.out.maxSize), 0, false)
      : this.placed(thrown, scanner.start, thrown.offset === scanner.end, openWrappers > 0);
    if (!this.collector.recovers) throw error;
    buffer.noteFailure(unread, scanner);
    this.recovery = this.recover(error, {
      start: buffer.base + unread,
      failure: buffer.base + scanner.position,
      isInArray: this.state !== 'top',
      lacksComma: this.state === 'separator',
    });
    return true;
  }

  private *recover(error: BSONError, damage: Damage): Waiting<void> {
    const { at, lines, isInArray } = yield* this.search.after(damage);
    this.recovery = undefined;
    this.state = isInArray ? 'item' : 'top';
    this.unread = at - this.buffer.base;
    this.parser = this.newParser();
    const report = movedTo(error, { skipped: at - damage.start, skippedLines: lines });
    if (at > damage.start) this.collector.skip(report);
    else this.collector.report(movedTo(report, { documentNumber: undefined }));
  }

  private placed(
    thrown: BSONError,
    fallback: number,
    isCut: boolean,
    isInWrapper = false,
  ): BSONError {
    const { bytes } = this.buffer.text;
    // Only a copy goes on to the fault, since reading may resume before it.
    const place = Object.assign(new TextPlace(false), this.place.moveTo(bytes, this.unread));
    const found = place.locateError(thrown, bytes, Math.max(fallback, this.unread));
    const { code, reason, flaw, offset, line, column, mentions = [] } = found;
    const mayBePlain = isInWrapper && !isCut && flaw === undefined;
    const hint =
      flaw === 'bad bytes' && this.hasOffsets ? ENCODING_HINT : mayBePlain && WRAPPER_HINT;
    const marks = { flaw, mentions: hint ? [...mentions, hint] : mentions };
    const error = new BSONError(
      isCut ? 'truncated' : code,
      reason + (hint ? hint.sentence : ''),
      marks,
    );
    return this.collector.numbered(error, {
      line,
      column,
      offset: this.hasOffsets ? offset : undefined,
    });
  }

  /** Drops what was read, but for its last indentation, and keeps the unfinished rest for another try. */
  private wait(): boolean {
    const { buffer, unread } = this;
    const { text } = buffer;
    const dropped = Math.max(unread - MAX_INDENT, 0);
    if (!this.options.isPlaceless) follow(this.place, text.bytes, unread).at -= dropped;
    this.kernelFrom = 0;
    text.bytes.copyWithin(0, dropped, text.position);
    text.position -= dropped;
    buffer.base += dropped;
    this.unread -= dropped;
    this.triedSize = text.position - this.unread;
    this.parser = undefined;
    return !buffer.isEnded && this.chunk.length > 0;
  }

  /** Takes in more text, and gives a parser when another try is worth making. */
  private refill(): Parser | undefined {
    const { buffer, triedSize } = this;
    const { text } = buffer;
    let isWorthTrying = buffer.isEnded || this.isFlushing;
    while (this.chunk.length > 0 && !isWorthTrying) {
      const piece = this.chunk.subarray(0, WINDOW);
      this.chunk = this.chunk.subarray(piece.length);
      const isTooLong = this.recovery === undefined && triedSize > buffer.maxText() + 2 * WINDOW;
      if (isTooLong || text.position + piece.length > FORMAT_MAX_SIZE)
        throw this.placed(tooLarge(buffer.out.maxSize), 0, false);
      text.copy(piece, 0, piece.length);
      isWorthTrying =
        text.position - this.unread >= 2 * triedSize ||
        (triedSize < EAGER_RETRY && piece.includes(Char.CLOSE_BRACE));
    }
    if (!isWorthTrying || (this.state === 'start' && !this.passByteOrderMark())) return undefined;
    return this.newParser();
  }

  /** False while too little has arrived to tell whether there is one. */
  private passByteOrderMark(): boolean {
    const { bytes, position } = this.buffer.text;
    if (position < 3 && bytes[0] === 0xef && !this.buffer.isEnded) return false;
    this.unread = textStart(bytes, position);
    Object.assign(this.place, new TextPlace(false, this.unread));
    this.state = 'top';
    return true;
  }

  private newParser(): Parser {
    const parser = this.buffer.parserFrom(this.unread);
    const { options } = this;
    return options.inexact ? new WatchfulParser(parser.scanner, parser.out, options) : parser;
  }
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
