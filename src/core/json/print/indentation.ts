import * as Char from '../../wire/text/chars.js';
import type { Writer } from '../../wire/writer.js';

const INDENT = 2;

/** The white space of the text that is being printed: none, or lines and indentation. */
export class Indentation {
  readonly out: Writer;
  readonly pretty: boolean;
  level: number;

  constructor(out: Writer, pretty: boolean, level = 0) {
    this.level = level;
    this.out = out;
    this.pretty = pretty;
  }

  /** Starts a line, `change` levels further in than the last. Only for pretty text. */
  newLine(change: number): void {
    this.level += change;
    const start = this.out.claim(1 + this.level * INDENT);
    const { bytes, position } = this.out;
    bytes[start] = Char.LINE_FEED;
    for (let at = start + 1; at < position; at++) bytes[at] = Char.SPACE;
  }

  /** Prints the fixed part of a wrapper, given in compact form. It must hold no user's text. */
  syntax(compact: string): void {
    if (this.pretty) this.prettySyntax(compact);
    else this.out.ascii(compact);
  }

  private prettySyntax(compact: string): void {
    for (let i = 0; i < compact.length; i++) {
      const char = compact.charCodeAt(i);
      if (char === Char.CLOSE_BRACE) this.newLine(-1);
      this.out.byte(char);
      if (char === Char.OPEN_BRACE) this.newLine(1);
      if (char === Char.COMMA) this.newLine(0);
      if (char === Char.COLON) this.out.byte(Char.SPACE);
    }
  }
}
