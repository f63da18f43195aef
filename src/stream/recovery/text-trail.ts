import { isQuote, isWordByte } from '../../core/json/parse/scanner.js';
import * as Char from '../../core/wire/text/chars.js';
import { FIRST_NON_ASCII } from '../../core/wire/text/utf8.js';
import { isSpace } from '../../core/wire/text/white-space.js';
import { isLineEnd } from '../text-buffer.js';

/** Follows the punctuation of damaged text byte by byte, as well as that can be done. */
export class Trail {
  /** The line ends so far. */
  lines = 0;
  /** The last byte that is no white space. */
  last: number = Char.END;
  private beforeLast: number = Char.END;
  private previous: number = Char.END;
  private depth = 0;
  private isInString = false;
  private isEscaped = false;

  add(byte: number): void {
    if (isLineEnd(byte)) {
      if (byte !== Char.LINE_FEED || this.previous !== Char.CARRIAGE_RETURN) this.lines++;
      // No string goes on past its line, so a lost quote misleads only that far.
      this.isInString = false;
    } else if (this.isInString) {
      this.isInString = this.isEscaped || byte !== Char.QUOTE;
    } else if (byte === Char.QUOTE) this.isInString = true;
    else if (byte === Char.OPEN_BRACE || byte === Char.OPEN_BRACKET) this.depth++;
    else if (byte === Char.CLOSE_BRACE || byte === Char.CLOSE_BRACKET) this.depth--;
    this.isEscaped = byte === Char.BACKSLASH && !this.isEscaped;
    this.previous = byte;
    if (isSpace(byte)) return;
    this.beforeLast = this.last;
    this.last = byte;
  }

  /** The lines that the text so far has a part of, if it ends here. */
  linesTouched(): number {
    return this.lines + Number(this.previous !== Char.END && !isLineEnd(this.previous));
  }

  /** Whether every bracket so far is closed. */
  isOutside(): boolean {
    return this.depth === 0 && !this.isInString;
  }

  /** Whether a name and a colon come last. */
  announcesField(): boolean {
    const { last, beforeLast } = this;
    const isWord = isWordByte(beforeLast) || beforeLast >= FIRST_NON_ASCII;
    return last === Char.COLON && (isQuote(beforeLast) || (isWord && this.depth > 0));
  }

  /**
   * Whether what comes next is announced as a value inside a document.
   *
   * @param wasParsed The damaged document was read past this place, so a comma is its own.
   */
  announcesValue(wasParsed: boolean): boolean {
    const { last, beforeLast } = this;
    if (last === Char.COMMA) return wasParsed && !this.isInString;
    if (last !== Char.OPEN_BRACKET) return this.announcesField();
    return beforeLast === Char.COLON || beforeLast === Char.COMMA || beforeLast === last;
  }
}
