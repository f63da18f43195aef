import { shorthand } from './character-sets.js';

export const NOT_NEWLINE = '[^\\n]';
export const LINE_BREAK = /* @__PURE__ */ lineBreak();

function lineBreak(): string {
  return `(?:\\r\\n|(?!\\r\\n)[${shorthand('v')}])`;
}

const WIDE_SPACE = '[\\x85\\xa0\\u1680\\u180e\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000]';
const WIDE_BREAK = '[\\x85\\u2028\\u2029]';

/**
 * PCRE2 10.42 takes each of these pairs to share no character, and so may not give one back from a repeat
 * of the first to the second. With each pair, the characters that they do share.
 */
const OVERLAPS = /* @__PURE__ */ overlaps();

function overlaps(): [repeated: string, later: string, shared: string][] {
  const [space, other, horizontal, vertical] = [...'sShv'].map((name) => `[${shorthand(name)}]`);
  return [
    [NOT_NEWLINE, LINE_BREAK, `[\\v\\f]|\\r(?!\\n)|${WIDE_BREAK}`],
    [LINE_BREAK, NOT_NEWLINE, `[\\v-\\r]|${WIDE_BREAK}`],
    [LINE_BREAK, space, '[\\n-\\r]'],
    [other, horizontal, WIDE_SPACE],
    [horizontal, other, WIDE_SPACE],
    [other, vertical, WIDE_BREAK],
    [vertical, other, WIDE_BREAK],
    [other, LINE_BREAK, WIDE_BREAK],
    [LINE_BREAK, other, WIDE_BREAK],
  ];
}

/** Gathers the characters on which a pattern's translation may not answer as PCRE2 does. */
export class Doubts {
  private readonly repeated = new Set<string>();
  private readonly characters = new Set<string>();

  /** Takes the source of each part of the pattern in turn. */
  notePart(source: string, isRepeated: boolean): void {
    for (const [repeated, later, shared] of OVERLAPS) {
      if (source === later && this.repeated.has(repeated)) this.characters.add(shared);
    }
    if (isRepeated) this.repeated.add(source);
  }

  /** JavaScript's `i` flag puts the long s and the Kelvin sign in `\w`. */
  noteCaselessFlag(): void {
    this.characters.add('[\\u017f\\u212a]');
  }

  /** Finds one of the characters in a text. Most patterns have none. */
  finder(): RegExp | undefined {
    return this.characters.size > 0 ? new RegExp([...this.characters].join('|')) : undefined;
  }
}
