import { dataViewOf } from '../../wire/bytes.js';
import { type BSONError, type BSONErrorCode, quote } from '../../wire/errors/bson-error.js';
import { fault } from '../../wire/errors/fault.js';
import * as Char from '../../wire/text/chars.js';
import { readText } from '../../wire/text/read-text.js';
import { checkUtf8, FIRST_NON_ASCII, invalidUtf8, sequenceLength } from '../../wire/text/utf8.js';
import { isSpace } from '../../wire/text/white-space.js';

/** How a text is read. */
export interface LenientOption {
  /** Also read shell syntax and Extended JSON v1. Nothing is ever evaluated. Default: false. */
  lenient?: boolean;
}

/** A no-break space and a byte-order mark, which pasted and joined files have between tokens. */
const STRAY_SPACES = ['\u00a0', '\ufeff'];

let nameCharacter: RegExp | undefined;

export function isDigit(byte: number): boolean {
  return byte >= Char.ZERO && byte <= Char.NINE;
}

export function isQuote(byte: number): boolean {
  return byte === Char.QUOTE || byte === Char.APOSTROPHE || byte === Char.BACKTICK;
}

/** Whether an ASCII byte can be in a bare name, or in a word such as `Binary.createFromBase64`. */
export function isWordByte(byte: number): boolean {
  const lower = byte | Char.LOWER_CASE_BIT;
  if (lower >= Char.LOWER_A && lower <= Char.LOWER_Z) return true;
  return isDigit(byte) || byte === Char.UNDERSCORE || byte === Char.DOLLAR || byte === Char.DOT;
}

/**
 * A position in UTF-8 text, and the reading of white space, punctuation and words. Strings and
 * numbers have files of their own. It allocates nothing for what it skips.
 */
export class Scanner {
  readonly bytes: Uint8Array;
  /** A view of `bytes`, with the same offsets. */
  readonly words: DataView;
  readonly end: number;
  readonly lenient: boolean;
  position = 0;
  /** Where the last string, number or word began. */
  start = 0;
  /** Where a `//` comment began that runs to the end of the text, and so may go on after it. */
  openComment: number | undefined;

  constructor(bytes: Uint8Array, start: number, end: number, lenient: boolean, words?: DataView) {
    this.bytes = bytes;
    this.words = words ?? dataViewOf(bytes);
    this.end = end;
    this.lenient = lenient;
    this.position = start;
    this.start = start;
  }

  byteAt(at: number): number {
    return at < this.end ? this.bytes[at] : Char.END;
  }

  /** Skips white space and comments, and gives the next byte without taking it. */
  peek(): number {
    const byte = this.byteAt(this.position);
    const isToken = byte > Char.SPACE && byte < FIRST_NON_ASCII && byte !== Char.SLASH;
    return isToken ? byte : this.skipSpace();
  }

  private skipSpace(): number {
    for (;;) {
      const byte = this.byteAt(this.position);
      if (isSpace(byte)) this.position++;
      else if (byte === Char.SLASH ? !this.skipComment() : !this.skipStraySpace(byte)) return byte;
    }
  }

  private skipComment(): boolean {
    const { bytes, end, position: start } = this;
    const second = this.byteAt(start + 1);
    if (second !== Char.SLASH && second !== Char.STAR) return false;
    this.needLenient('A comment');
    let at = start + 2;
    if (second === Char.SLASH) {
      while (at < end && bytes[at] !== Char.LINE_FEED && bytes[at] !== Char.CARRIAGE_RETURN) at++;
      if (at === end) this.openComment = start;
    } else {
      while (at < end && (bytes[at] !== Char.STAR || this.byteAt(at + 1) !== Char.SLASH)) at++;
      this.position = at;
      if (at >= end) throw this.unexpected('"*/"');
      at += 2;
    }
    this.position = at;
    return true;
  }

  private skipStraySpace(byte: number): boolean {
    if (byte < FIRST_NON_ASCII || !this.lenient) return false;
    const { bytes, position } = this;
    const next = position + sequenceLength(bytes, position, this.end);
    if (!STRAY_SPACES.includes(readText(bytes, position, next, true))) return false;
    this.position = next;
    return true;
  }

  /** Takes the next byte when it is `char`. */
  accept(char: number): boolean {
    if (this.peek() !== char) return false;
    this.position++;
    return true;
  }

  expect(char: number): void {
    if (!this.accept(char)) throw this.unexpected(`"${String.fromCharCode(char)}"`);
  }

  /** After an item of a list that `close` ends: takes the separator, and says if another follows. */
  hasMore(close: number): boolean {
    const byte = this.peek();
    if (byte !== close && byte !== Char.COMMA) {
      throw this.unexpected(`"," or "${String.fromCharCode(close)}"`);
    }
    this.position++;
    if (byte === close) return false;
    if (this.peek() !== close) return true;
    this.needLenient('A trailing comma');
    this.position++;
    return false;
  }

  isAtWord(): boolean {
    return this.wordCharacterLength() > 0;
  }

  /** The bytes of the letter, digit or sign of a word at the position; 0 for anything else. */
  private wordCharacterLength(): number {
    const { bytes, position } = this;
    const byte = this.byteAt(position);
    if (byte < FIRST_NON_ASCII) return isWordByte(byte) ? 1 : 0;
    const length = sequenceLength(bytes, position, this.end);
    // biome-ignore lint/complexity/useRegexLiterals: a literal's table would be built at import
    nameCharacter ??= new RegExp('\\p{ID_Continue}', 'u');
    return nameCharacter.test(readText(bytes, position, position + length, true)) ? length : 0;
  }

  /** Takes a word, which may be empty. */
  word(): string {
    const start = this.position;
    this.start = start;
    for (let length = this.wordCharacterLength(); length > 0; length = this.wordCharacterLength()) {
      this.position += length;
    }
    return readText(this.bytes, start, this.position, false);
  }

  /** Takes the `;` that may follow a whole value in shell syntax. */
  skipSemicolon(): void {
    if (this.peek() !== Char.SEMICOLON) return;
    this.needLenient('A ";" after the value');
    this.position++;
  }

  /** Takes a regex literal, and gives where its flags start. */
  regex(): number {
    this.needLenient('A regex literal');
    this.start = this.position;
    let inClass = false;
    let isEscaped = false;
    for (;;) {
      const byte = this.byteAt(++this.position);
      if (byte < Char.SPACE && byte !== Char.TAB) throw this.unexpected('"/" to end the regex');
      if (byte === Char.SLASH && !inClass && !isEscaped) break;
      if (!isEscaped) {
        inClass = byte === Char.OPEN_BRACKET || (inClass && byte !== Char.CLOSE_BRACKET);
      }
      isEscaped = !isEscaped && byte === Char.BACKSLASH;
    }
    const flags = ++this.position;
    while (isWordByte(this.byteAt(this.position))) this.position++;
    checkUtf8(this.bytes, this.start, this.position);
    return flags;
  }

  /** The text of the last string, number or word, as it stands. */
  raw(): string {
    return readText(this.bytes, this.start, this.position, false);
  }

  /** Refuses a form, which begins at `at`, unless reading is lenient. */
  needLenient(form: string, at: number = this.position): void {
    if (!this.lenient) throw this.error(`${form} needs the option { lenient: true }`, at);
  }

  error(reason: string, at: number = this.start, code: BSONErrorCode = 'invalid-json'): BSONError {
    return fault(this.bytes, at, reason, code);
  }

  /** The error for finding, at the position, something other than what was `wanted`. */
  unexpected(wanted: string): BSONError {
    const { bytes, end, position } = this;
    const byte = this.byteAt(position);
    if (byte === Char.END) return this.error(`Expected ${wanted}, found the end of the text`, end);
    const length = byte < FIRST_NON_ASCII ? 1 : sequenceLength(bytes, position, end);
    if (length === 0) return invalidUtf8(bytes, position);
    const found = quote(readText(bytes, position, position + length, true));
    return this.error(`Expected ${wanted}, found ${found}`, position);
  }
}
