import { CharacterReader } from './characters.js';
import { Doubts, LINE_BREAK, NOT_NEWLINE } from './doubts.js';
import { Groups } from './groups.js';
import { PatternReader } from './pattern-reader.js';

// The server's regexes are those of PCRE2 in UTF mode. This parses one, and writes each part that it knows
// as JavaScript of the same meaning. Nothing passes through unread, and any other part is refused.
//
// The result has the `u` flag and neither `m` nor `s`, so `^` and `$` in it are the ends of the text.

const BEFORE_LAST_NEWLINE = '(?=\\n?$)';
/** V8 also tries a match between the halves of a surrogate pair, where only an empty one can succeed. */
const BETWEEN_CHARACTERS = '(?:^|(?<=[^]))';

const ASSERTIONS: Readonly<Record<string, string>> = {
  '^': '^',
  $: BEFORE_LAST_NEWLINE,
  '\\A': '^',
  '\\G': '^',
  // With a bare `$`, the engine of Node 26 can miss a last character that takes two UTF-16 units.
  '\\z': '(?=$)',
  '\\Z': BEFORE_LAST_NEWLINE,
  '\\b': '\\b',
  '\\B': '\\B',
  '[[:<:]]': '\\b(?=\\w)',
  '[[:>:]]': '\\b(?<=\\w)',
};
const LINE_ASSERTIONS: Readonly<Record<string, string | undefined>> = {
  '^': '(?:^|(?<=\\n)(?=[^]))',
  $: '(?=\\n|$)',
};

const ASSERTION = /[$^]|\\[AGzZbB]|\[\[:[<>]:\]\]/y;
const QUANTIFIER = /[*+?]|\{(\d+)(?:,(\d*))?\}/y;
const COMMENT = /\(\?#[^)]*\)/y;
const SPACE_OR_COMMENT = /[\t-\r \x85\u200e\u200f\u2028\u2029]+|#[^\n]*/y;
const FLAGS = /\(\?(?!\w*xx)([imsxU]*)(?:-([imsxU]*))?([:)])/y;
const CAPTURE = /\((?![?*])|\(\?P?<(?!\d)([\w\xc0-\uffff]+)>|\(\?'(?!\d)(\w+)'/y;
const REFERENCE =
  /\\([1-9]\d*)|\\g(-?\d+)|\\g\{(-?\d+|\w+)\}|\\k(?:<(?!\d)([\w\xc0-\uffff]+)>|'(?!\d)(\w+)'|\{(?!\d)(\w+)\})|\(\?P=(?!\d)(\w+)\)/y;

/** PCRE2's own limits. */
const MAX_DEPTH = 250;
const MAX_REPEATS = 65_535;

/** A part of a pattern, as JavaScript. */
interface Part {
  readonly source: string;
  readonly canBeEmpty: boolean;
  /** It looks at the text and takes none, so it cannot be repeated. */
  readonly isAssertion?: boolean;
}

/** A pattern, ready to run. */
export interface Translation {
  /** It matches the texts that PCRE2 would, of those in which `doubtful` finds nothing. */
  readonly regex: RegExp;
  readonly doubtful: RegExp | undefined;
}

/** Throws a `SyntaxError` for a pattern that is malformed, or that has a part with no translation. */
export function translatePattern(pattern: string, flags: string): Translation {
  const [unknown] = /[^imsux]/.exec(flags) ?? [];
  if (unknown !== undefined) throw new SyntaxError(`the flag "${unknown}" is not supported`);
  return new Translator(pattern, flags).translate();
}

class Translator {
  private readonly reader: PatternReader;
  private readonly characters: CharacterReader;
  private readonly groups = new Groups();
  private readonly doubts = new Doubts();
  private flags: string;
  private depth = 0;
  /** JavaScript matches a lookbehind from right to left. */
  private isBackward = false;
  /** A backreference ignores case, which only the `i` flag can do. */
  private needsFlag = false;

  constructor(pattern: string, flags: string) {
    this.reader = new PatternReader(pattern);
    this.characters = new CharacterReader(this.reader);
    this.flags = flags;
  }

  translate(): Translation {
    const { reader } = this;
    const { source, canBeEmpty } = this.alternatives();
    if (reader.take(')')) throw reader.refusal(reader.at - 1, 'closes no group');
    if (this.needsFlag && this.characters.needsCase) {
      throw new SyntaxError(
        'a backreference that ignores case is not supported beside \\p{…}, [:name:] or a case-sensitive part',
      );
    }
    const whole = canBeEmpty ? `(?:${source})${BETWEEN_CHARACTERS}` : source;
    if (this.needsFlag && /\\[bw]/i.test(source)) this.doubts.noteCaselessFlag();
    return {
      regex: new RegExp(whole, this.needsFlag ? 'iu' : 'u'),
      doubtful: this.doubts.finder(),
    };
  }

  private alternatives(): Part {
    const mark = this.groups.mark();
    const parts = [this.sequence()];
    while (this.reader.take('|')) {
      this.groups.doubtSince(mark);
      parts.push(this.sequence());
    }
    if (parts.length > 1) this.groups.doubtSince(mark);
    return {
      source: parts.map(({ source }) => source).join('|'),
      canBeEmpty: parts.some(({ canBeEmpty }) => canBeEmpty),
    };
  }

  private sequence(): Part {
    const { reader } = this;
    let source = '';
    let canBeEmpty = true;
    for (this.skipIgnored(); !reader.isAtEnd && !reader.sees('|') && !reader.sees(')'); ) {
      const part = this.repeated();
      source += part.source;
      canBeEmpty &&= part.canBeEmpty;
    }
    return { source, canBeEmpty };
  }

  private skipIgnored(): void {
    const { reader } = this;
    do reader.skipQuoteMarks();
    while (reader.match(COMMENT) || (this.flags.includes('x') && reader.match(SPACE_OR_COMMENT)));
  }

  private repeated(): Part {
    const { reader } = this;
    const mark = this.groups.mark();
    const part = this.atom();
    this.skipIgnored();
    const start = reader.at;
    const [quantifier, least, most] =
      (part.isAssertion ? undefined : reader.match(QUANTIFIER)) ?? [];
    this.doubts.notePart(part.source, quantifier !== undefined);
    if (quantifier === undefined) return part;
    if (Number(most || least) > MAX_REPEATS || Number(least) > Number(most || least))
      throw reader.refusal(start, `needs counts that rise, up to ${MAX_REPEATS}`);
    // PCRE2 10.42 can take the second alternative of such a group for the start of the pattern.
    if (Number(most ?? least) === 0 && most !== '' && part.source.includes('|'))
      throw reader.refusal(start, 'is not supported after alternatives');
    this.skipIgnored();
    if (reader.take('+')) throw reader.refusal(start, 'is possessive, which is not supported');
    const lazy = reader.take('?') ? '?' : '';
    this.skipIgnored();
    // PCRE2 lets a last turn match nothing and so empty its groups. JavaScript does not.
    const canBeEmpty = part.canBeEmpty || (quantifier !== '+' && !(Number(least) > 0));
    if (canBeEmpty) this.groups.doubtSince(mark);
    return { source: part.source + quantifier + lazy, canBeEmpty };
  }

  private atom(): Part {
    const { reader, flags } = this;
    const start = reader.at;
    const [assertion] = reader.match(ASSERTION) ?? [];
    if (assertion !== undefined) {
      const ofLine = flags.includes('m') ? LINE_ASSERTIONS[assertion] : undefined;
      return { source: ofLine ?? ASSERTIONS[assertion], canBeEmpty: true, isAssertion: true };
    }
    if (reader.match(QUANTIFIER))
      throw reader.refusal(start, 'follows nothing that can be repeated');
    return (
      this.backreference() ??
      (reader.sees('(') ? this.group() : { source: this.character(), canBeEmpty: false })
    );
  }

  private character(): string {
    const { reader, flags } = this;
    if (reader.take('.')) return flags.includes('s') ? '[^]' : NOT_NEWLINE;
    if (reader.match(/\\N(?!\{(?!\d+(?:,\d*)?\}))/y)) return NOT_NEWLINE;
    if (reader.take('\\R')) return LINE_BREAK;
    return this.characters.read(flags.includes('i'));
  }

  private backreference(): Part | undefined {
    const { reader, groups } = this;
    const start = reader.at;
    const found = reader.match(REFERENCE);
    if (found === undefined) return undefined;
    if (/^[1-7]\d/.test(found[1] ?? '') && Number(found[1]) > groups.count) {
      // With no such group so far, it is a character in octal.
      reader.at = start;
      return undefined;
    }
    if (this.isBackward) throw reader.refusal(start, 'is not supported in a lookbehind');
    const number = groups.find(found.slice(1).join(''));
    if (number === undefined)
      throw reader.refusal(start, 'refers to a group that may not have matched');
    if (this.flags.includes('i')) this.needsFlag = true;
    else this.characters.needsCase = true;
    return { source: `(?:\\${number})`, canBeEmpty: true };
  }

  private group(): Part {
    const { reader, groups, flags } = this;
    const start = reader.at;
    const [, on, off = '', ending] = reader.match(FLAGS) ?? [];
    if (ending !== undefined) {
      // `U` swaps greedy and lazy, which cannot change whether a text matches.
      this.flags = [...'imsx'].filter((f) => (flags + on).includes(f) && !off.includes(f)).join('');
      if (ending === ':') return this.inside(start, '(?:', flags);
      return { source: '', canBeEmpty: true, isAssertion: true };
    }
    const [lookaround] = reader.match(/\(\?<?[=!]/y) ?? [];
    if (lookaround !== undefined) return this.lookaround(start, lookaround);
    const capture = reader.match(CAPTURE);
    if (capture === undefined) {
      reader.match(/\(.\w*.?/suy);
      throw reader.refusal(start);
    }
    const number = groups.open(capture[1] ?? capture[2]);
    if (number === undefined) throw reader.refusal(start, 'repeats the name of a group');
    const part = this.inside(start, '(', flags);
    groups.close(number);
    return part;
  }

  private lookaround(start: number, opening: string): Part {
    const { groups, isBackward } = this;
    const mark = groups.mark();
    this.isBackward ||= opening.includes('<');
    const { source } = this.inside(start, opening, this.flags);
    this.isBackward = isBackward;
    // It keeps the first way that it finds to match, and the two engines may not find the same one first.
    groups.doubtSince(mark);
    return { source, canBeEmpty: true, isAssertion: true };
  }

  /** Reads to the end of a group, where the flags go back to those outside it. */
  private inside(start: number, opening: string, outerFlags: string): Part {
    const { reader } = this;
    if (++this.depth > MAX_DEPTH) throw reader.refusal(start, `is over ${MAX_DEPTH} groups deep`);
    const { source, canBeEmpty } = this.alternatives();
    if (!reader.take(')')) throw reader.refusal(start, 'is never closed');
    this.depth--;
    this.flags = outerFlags;
    return { source: `${opening}${source})`, canBeEmpty };
  }
}
