/** A place in a pattern, which moves forward. */
export class PatternReader {
  readonly pattern: string;
  at = 0;
  /** Between `\Q` and `\E`, where each character stands for itself. */
  isQuoted = false;

  constructor(pattern: string) {
    this.pattern = pattern;
  }

  get isAtEnd(): boolean {
    return this.at >= this.pattern.length;
  }

  /** Whether the syntax `text` comes next. */
  sees(text: string): boolean {
    return !this.isQuoted && this.pattern.startsWith(text, this.at);
  }

  /** Moves past the syntax `text`, if it comes next. */
  take(text: string): boolean {
    const isNext = this.sees(text);
    if (isNext) this.at += text.length;
    return isNext;
  }

  /** Moves past a match of `syntax`, a sticky regex, if one comes next. */
  match(syntax: RegExp): RegExpExecArray | undefined {
    if (this.isQuoted) return undefined;
    syntax.lastIndex = this.at;
    const found = syntax.exec(this.pattern) ?? undefined;
    if (found) this.at = syntax.lastIndex;
    return found;
  }

  /** Moves past one character, and gives its code point. */
  character(): number {
    const code = this.pattern.codePointAt(this.at);
    if (code === undefined) throw new SyntaxError('it ends too soon');
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  /** Moves past any `\Q` and `\E`. */
  skipQuoteMarks(): void {
    for (;;) {
      const isEnd = this.pattern.startsWith('\\E', this.at);
      if (!isEnd && !this.sees('\\Q')) return;
      this.isQuoted = !isEnd;
      this.at += 2;
    }
  }

  /** An error about the part of the pattern from `start` to here. */
  refusal(start: number, reason = 'is not supported'): SyntaxError {
    const part = this.pattern.slice(start, Math.min(this.at, start + 30));
    return new SyntaxError(`"${part}" at offset ${start} ${reason}`);
  }
}
