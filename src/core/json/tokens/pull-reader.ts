import { INSPECT } from '../../values/value.js';
import type { Bytes } from '../../wire/bytes.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { MAX_DEPTH, maxSizeOf, TOO_DEEP } from '../../wire/limits.js';
import * as Char from '../../wire/text/chars.js';
import { withWriter } from '../../wire/writer-pool.js';
import { type ParseOptions, Parser } from '../parse/parser.js';
import { isNumberStart } from '../parse/scan-number.js';
import { scanJoinedString, scanNameText, scanText } from '../parse/scan-string.js';
import { isQuote, type Scanner } from '../parse/scanner.js';
import { isBareDate } from '../parse/shell-values.js';
import type { TextPlace } from '../parse/source.js';
import { openText, skipToken, takeToken } from './lexer.js';
import type { JSONToken } from './token.js';

/** What comes next: a kind of value, `'shell'` for one in shell syntax, or `'end'` for none. */
export type JSONValueKind =
  'object' | 'array' | 'string' | 'number' | 'boolean' | 'null' | 'shell' | 'end';

/** An array or object that the reader is inside. */
interface Frame {
  readonly close: number;
  count: number;
  /** Its loop was left early, so the rest of it is skipped before anything else is read. */
  isLeft: boolean;
}

const WORDS: Readonly<Record<string, JSONValueKind>> = {
  true: 'boolean',
  false: 'boolean',
  null: 'null',
  NaN: 'number',
  Infinity: 'number',
};

/** All of `JSONReader` that needs no `Document`. */
export abstract class PullReader {
  private readonly scanner: Scanner;
  private readonly place: TextPlace;
  /** @internal */
  protected readonly options: ParseOptions | undefined;
  private readonly frames: Frame[] = [];
  /** Whether the current item of the innermost frame is still unread. */
  private isWaiting = false;
  private failure: unknown;

  constructor(text: string | Bytes, options?: ParseOptions) {
    const { scanner, place } = openText(text, options);
    this.scanner = scanner;
    this.place = place;
    this.options = options;
  }

  /** The kind of the next value, which stays unread. */
  peek(): JSONValueKind {
    return this.scan(() => {
      const left = this.frames.findIndex((frame) => frame.isLeft);
      if (left >= 0) this.unwind(left);
      if (this.frames.length === 0) this.scanner.skipSemicolon();
      return this.frames.length > 0 && !this.isWaiting ? 'end' : this.nextKind();
    });
  }

  /**
   * Enters an array, and yields each index with the reader at that item. An item that the loop does
   * not read is skipped, and so is the rest of the array when the loop is left early.
   */
  readArray(): IterableIterator<number> {
    return this.iterate('array', Char.CLOSE_BRACKET, (frame) => frame.count - 1);
  }

  /** Like `readArray`, for an object: yields each name with the reader at its value. */
  readObject(): IterableIterator<string> {
    return this.iterate('object', Char.CLOSE_BRACE, () => this.takeName());
  }

  /** A string, unescaped. */
  readString(): string {
    return this.take(['string'], () => withWriter((scratch) => scanText(this.scanner, scratch)));
  }

  /** A number, as `JSONToken.toNumber` gives it. For every digit, use `readToken`. */
  readNumber(): number {
    return this.take(['number'], () => takeToken(this.scanner, this.place)).toNumber();
  }

  /** True or false. */
  readBoolean(): boolean {
    return this.take(['boolean'], () => this.scanner.word() === 'true');
  }

  /** The token of a string, a number, a boolean or null. */
  readToken(): JSONToken {
    return this.take(['string', 'number', 'boolean', 'null'], () =>
      takeToken(this.scanner, this.place),
    );
  }

  /** Skips the next value, checking its syntax. */
  skipValue(): void {
    this.take(undefined, () => {
      const depth = this.frames.length;
      this.skipShallow();
      this.unwind(depth);
    });
  }

  /**
   * The bytes that `parse` writes from the next value.
   * @internal
   */
  protected parseNext(
    kinds: JSONValueKind[] | undefined,
    parse: (parser: Parser) => void,
  ): Uint8Array {
    return this.take(kinds, () =>
      withWriter((out) => {
        parse(new Parser(this.scanner, out, this.options));
        return out.result();
      }, maxSizeOf(this.options)),
    );
  }

  /** Runs `read` on the next value. One of another kind is an error that leaves it unread. */
  private take<T>(kinds: JSONValueKind[] | undefined, read: () => T): T {
    const kind = this.peek();
    if (kinds ? !kinds.includes(kind) : kind === 'end') {
      const place = this.place.moveTo(this.scanner.bytes, this.scanner.position);
      const found = kind === 'end' ? 'no value' : kind;
      throw new BSONError(
        'type-mismatch',
        `Expected ${kinds?.join(' or ') ?? 'a value'}, found ${found}`,
        place,
      );
    }
    this.isWaiting = false;
    return this.scan(read);
  }

  /** Bad text leaves no sound place to go on from, so every later call throws the same error. */
  private scan<T>(read: () => T): T {
    if (this.failure !== undefined) throw this.failure;
    try {
      return read();
    } catch (error) {
      this.failure = this.place.locate(error, this.scanner.bytes, this.scanner.start);
      throw this.failure;
    }
  }

  private nextKind(): JSONValueKind {
    const { scanner } = this;
    const byte = scanner.peek();
    if (byte === Char.OPEN_BRACE) return 'object';
    if (byte === Char.OPEN_BRACKET) return 'array';
    if (byte === Char.END && this.frames.length === 0) return 'end';
    if (isQuote(byte)) return 'string';
    if (isNumberStart(byte)) return scanner.lenient && isBareDate(scanner) ? 'shell' : 'number';
    const word = scanner.word();
    scanner.position = scanner.start;
    if (word === '' && byte !== Char.SLASH) throw scanner.unexpected('a value');
    if (Object.hasOwn(WORDS, word)) return WORDS[word];
    if (!scanner.lenient) this.skipShellValue();
    return 'shell';
  }

  private iterate<T>(
    kind: JSONValueKind,
    close: number,
    label: (frame: Frame) => T,
  ): IterableIterator<T> {
    const frame = this.take([kind], () => this.enter(close));
    const depth = this.frames.length;
    const done = { done: true, value: undefined } as const;
    const iterator: IterableIterator<T> = {
      [Symbol.iterator]: () => iterator,
      next: () =>
        this.scan(() => {
          if (frame.isLeft || this.frames[depth - 1] !== frame) return done;
          if (this.isWaiting) this.skipShallow();
          this.unwind(depth);
          return this.advance(frame) ? { done: false, value: label(frame) } : done;
        }),
      return: () => {
        frame.isLeft = true;
        return done;
      },
    };
    return iterator;
  }

  private enter(close: number): Frame {
    const { scanner, frames } = this;
    if (frames.length >= MAX_DEPTH) throw scanner.error(TOO_DEEP, scanner.position, 'too-deep');
    const frame = { close, count: 0, isLeft: false };
    scanner.position++;
    frames.push(frame);
    return frame;
  }

  /** Moves to the next item of the innermost frame, or out of that frame. */
  private advance(frame: Frame): boolean {
    const { scanner } = this;
    this.isWaiting =
      frame.count++ === 0 ? !scanner.accept(frame.close) : scanner.hasMore(frame.close);
    if (!this.isWaiting) this.frames.pop();
    return this.isWaiting;
  }

  /** Skips text until only `depth` frames are open. */
  private unwind(depth: number): void {
    while (this.frames.length > depth) {
      const frame = this.frames[this.frames.length - 1];
      if (this.isWaiting) this.skipShallow();
      else if (this.advance(frame) && frame.close === Char.CLOSE_BRACE) this.takeName();
    }
  }

  /** Skips a scalar, or enters a container. */
  private skipShallow(): void {
    const { scanner } = this;
    const kind = this.nextKind();
    this.isWaiting = false;
    if (kind === 'object') this.enter(Char.CLOSE_BRACE);
    else if (kind === 'array') this.enter(Char.CLOSE_BRACKET);
    else if (kind === 'shell') this.skipShellValue();
    else if (kind === 'string') withWriter((scratch) => scanJoinedString(scanner, scratch, true));
    else skipToken(scanner);
  }

  /** In strict text this throws, with the parser's own account of what is wrong. */
  private skipShellValue(): void {
    withWriter((scratch) => new Parser(this.scanner, scratch, this.options).value(0));
  }

  private takeName(): string {
    return withWriter((scratch) => scanNameText(this.scanner, scratch));
  }

  /** @internal */
  [INSPECT](): string {
    return `JSONReader(byte ${this.scanner.position} of ${this.scanner.end})`;
  }
}
