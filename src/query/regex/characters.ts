import { isSurrogate } from '../../core/wire/text/utf8.js';
import {
  caselessRange,
  literal,
  MAX_CODE_POINT,
  posix,
  property,
  range,
  shorthand,
} from './character-sets.js';
import type { PatternReader } from './pattern-reader.js';

// The parts of a pattern that match one character: a literal, an escape, a class. Where PCRE2 has only
// an error, a few of JavaScript's spellings are read too: `\u00e9`, `[^]`, `[]` and `[\w-.]`.

/** One character's code point, or a set of characters as the inside of a class. */
type Member = number | string;

const CONTROLS: Readonly<Record<string, number | undefined>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  f: 12,
  r: 13,
  e: 27,
};

const HEX = /x([\da-fA-F]{1,2})|[xu]\{([\da-fA-F]+)\}|u([\da-fA-F]{4})/y;
const SURROGATE_PAIR = /u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y;
const OCTAL = /([0-7]{1,3})|o\{([0-7]+)\}/y;
const PROPERTY = /([pP])(?:\{(\^?)([^}]{1,64})\}|([A-Za-z]))/y;
/** `[:alpha:]`, and whatever else PCRE2 takes for an attempt at one, such as `[.a.]`. */
const POSIX = /\[([:.=])(\^?)((?:\\[\]\\]|(?!\[\1|\\[\]\\])[^\]])*?)\1\]/y;

/** The engine builds a table of thousands of ranges for each `\p{…}`. */
const MAX_PROPERTIES = 1000;

/** What comes next in a class: `n` for a negated set of ASCII, `:` for another of POSIX, `p` for a property. */
function kindAt(reader: PatternReader): string {
  if (['\\D', '\\S', '\\W', '[:^'].some((text) => reader.sees(text))) return 'n';
  if (reader.sees('[:')) return ':';
  return reader.sees('\\p') || reader.sees('\\P') ? 'p' : '';
}

/** In such a class, PCRE2 10.42 forgets that the negated set holds every character above U+00FF. */
function isMisread(kinds: string, isNegated: boolean): boolean {
  const negated = kinds.indexOf('n');
  return negated >= 0 && (kinds.includes(':', negated) || (isNegated && kinds.includes('p')));
}

/** Reads the parts of one pattern that match one character. */
export class CharacterReader {
  /** Some part so far would match more under JavaScript's `i` flag than it should. */
  needsCase = false;
  private readonly reader: PatternReader;
  private readonly lastBracket: number;
  private properties = 0;

  constructor(reader: PatternReader) {
    this.reader = reader;
    this.lastBracket = reader.pattern.lastIndexOf(']');
  }

  /** Reads the next part, and gives JavaScript's source for it. */
  read(isCaseless: boolean): string {
    const { reader } = this;
    const start = reader.at;
    if (reader.match(POSIX))
      throw reader.refusal(start, 'must be inside a class, as in [[:alpha:]]');
    if (reader.take('[')) return this.characterClass(start, isCaseless);
    const member = this.member();
    if (typeof member === 'string') return `[${member}]`;
    const set = this.range(member, member, isCaseless);
    return set === literal(member) ? set : `[${set}]`;
  }

  private range(first: number, last: number, isCaseless: boolean): string {
    this.needsCase ||= !isCaseless;
    return isCaseless ? caselessRange(first, last) : range(first, last);
  }

  private characterClass(start: number, isCaseless: boolean): string {
    const { reader } = this;
    reader.skipQuoteMarks();
    const opening = reader.take('^') ? '[^' : '[';
    let set = '';
    let kinds = '';
    // A `]` that comes first is a member, unless no other could close the class.
    while (!(this.sees(']') && (set !== '' || reader.at === this.lastBracket))) {
      if (reader.at > this.lastBracket) throw reader.refusal(start, 'is never closed');
      kinds += kindAt(reader);
      set += this.classItem(isCaseless);
    }
    reader.take(']');
    if (isMisread(kinds, opening === '[^'))
      throw reader.refusal(
        start,
        'is not supported: it mixes a negated set with \\p{…} or [:name:]',
      );
    return `${opening}${set}]`;
  }

  private classItem(isCaseless: boolean): string {
    const { reader } = this;
    const start = reader.at;
    const first = this.classMember(isCaseless);
    if (typeof first === 'string') return first;
    if (!this.sees('-')) return this.range(first, first, isCaseless);
    reader.take('-');
    if (this.sees(']')) return `${this.range(first, first, isCaseless)}\\-`;
    const last = this.classMember(isCaseless);
    if (typeof last === 'string' || last < first) throw reader.refusal(start, 'is not a range');
    return this.range(first, last, isCaseless);
  }

  private sees(text: string): boolean {
    this.reader.skipQuoteMarks();
    return this.reader.sees(text);
  }

  private classMember(isCaseless: boolean): Member {
    const { reader } = this;
    const start = reader.at;
    const [, mark, caret, name] = reader.match(POSIX) ?? [];
    if (mark === undefined) return this.member();
    const set = mark === ':' ? posix(name, caret === '^', isCaseless) : undefined;
    if (set === undefined) throw reader.refusal(start, 'is not a known class');
    this.needsCase = true;
    return set;
  }

  private member(): Member {
    const { reader } = this;
    const start = reader.at;
    if (!reader.take('\\')) return reader.character();
    const member = this.escapedSet(start) ?? this.escapedCharacter(start);
    if (typeof member === 'string' || (member <= MAX_CODE_POINT && !isSurrogate(member)))
      return member;
    throw reader.refusal(start, 'is not a character');
  }

  private escapedSet(start: number): string | undefined {
    const { reader } = this;
    const [letter] = reader.match(/[dhsvw]/iy) ?? [];
    if (letter !== undefined) return shorthand(letter);
    const [, sign, caret, name, initial] = reader.match(PROPERTY) ?? [];
    if (sign === undefined) return undefined;
    if (++this.properties > MAX_PROPERTIES)
      throw new SyntaxError(`it has more than ${MAX_PROPERTIES} \\p{…} classes`);
    const set = property(name ?? initial, (sign === 'P') !== (caret === '^'));
    if (set === undefined) throw reader.refusal(start, 'is not a supported property');
    this.needsCase = true;
    return set;
  }

  private escapedCharacter(start: number): number {
    const { reader } = this;
    const [, high, low] = reader.match(SURROGATE_PAIR) ?? [];
    if (high !== undefined) {
      const units = [high, low].map((digits) => Number.parseInt(digits, 16));
      return String.fromCharCode(...units).codePointAt(0) ?? 0;
    }
    const hex = reader.match(HEX);
    if (hex) return Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const octal = reader.match(OCTAL);
    if (octal) return Number.parseInt(octal[1] ?? octal[2], 8);
    const [, control] = reader.match(/c([ -~])/y) ?? [];
    if (control !== undefined) return control.toUpperCase().charCodeAt(0) ^ 0x40;
    const [letter] = reader.match(/[\da-z]/iy) ?? [];
    if (letter === undefined) return reader.character();
    const code = CONTROLS[letter];
    if (code === undefined) throw reader.refusal(start);
    return code;
  }
}
