import { BoundedCache } from '../../core/wire/cache.js';

// Sets of characters, each written as the inside of a JavaScript class that has the `u` flag.

export const MAX_CODE_POINT = 0x10_ffff;
/** No character above this one has a case. */
const LAST_CASED = 0x1_ffff;
const ASCII_CASED = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz\u017f\u212a';

/** The first and last character of each range of `\h`, `\s` and `\v`. */
const SPACES: Readonly<Record<string, string | undefined>> = {
  h: '\t\t  \xa0\xa0\u1680\u1680\u180e\u180e\u2000\u200a\u202f\u202f\u205f\u205f\u3000\u3000',
  s: '\t\r  ',
  v: '\n\r\x85\x85\u2028\u2029',
};

/** The same for the classes of POSIX, which are ASCII only. */
const POSIX: Readonly<Record<string, string>> = {
  alnum: '09AZaz',
  alpha: 'AZaz',
  ascii: '\0\x7f',
  blank: '\t\t  ',
  cntrl: '\0\x1f\x7f\x7f',
  digit: '09',
  graph: '!~',
  lower: 'az',
  print: ' ~',
  punct: '!/:@[`{~',
  space: '\t\r  ',
  upper: 'AZ',
  word: '09AZ__az',
  xdigit: '09AFaf',
};

/** One character, spelt so that it is never syntax, in a class or out of one. */
export function literal(code: number): string {
  const character = String.fromCodePoint(code);
  return /[a-z]/i.test(character) ? character : `\\u{${code.toString(16)}}`;
}

export function range(first: number, last: number): string {
  return first === last ? literal(first) : `${literal(first)}-${literal(last)}`;
}

function ranges(ends: string, isNegated: boolean): string {
  const edges = Array.from(ends, (character, index) => character.charCodeAt(0) + (index % 2));
  const bounds = isNegated ? [0, ...edges, MAX_CODE_POINT + 1] : edges;
  let set = '';
  for (let i = 0; i < bounds.length; i += 2) {
    if (bounds[i] < bounds[i + 1]) set += range(bounds[i], bounds[i + 1] - 1);
  }
  return set;
}

/** `\d`, `\h`, `\s`, `\v` or `\w` by its letter; a capital is the opposite. */
export function shorthand(letter: string): string {
  const small = letter.toLowerCase();
  const ends = SPACES[small];
  return ends === undefined ? `\\${letter}` : ranges(ends, letter !== small);
}

/** `[:name:]`; undefined when there is none. */
export function posix(name: string, isNegated: boolean, isCaseless: boolean): string | undefined {
  if (!Object.hasOwn(POSIX, name)) return undefined;
  const isAnyLetter = isCaseless && (name === 'upper' || name === 'lower');
  return ranges(POSIX[isAnyLetter ? 'alpha' : name], isNegated);
}

/** `\p{name}`; undefined when there is none. */
export function property(name: string, isNegated: boolean): string | undefined {
  const known = properties.get(name);
  return known === '' ? undefined : `\\${isNegated ? 'P' : 'p'}{${known}}`;
}

const properties = /* @__PURE__ */ new BoundedCache(propertyNamed, 64);

function propertyNamed(text: string): string {
  const [, kind, given] = /^(?:(\w+)[:=])?(\w+|L&)$/.exec(text) ?? [];
  // PCRE2 has other characters in this one than Unicode does.
  if (given === undefined || given.startsWith('Bidi_M')) return '';
  const name = given === 'L&' ? 'LC' : given[0].toUpperCase() + given.slice(1);
  // A script takes in the characters that it shares with others, and they stay Common or Inherited too.
  const script = /^(?:Common|Zyyy|Inherited|Zinh|Qaai)$/.test(name) ? 'sc' : 'scx';
  let spellings = [`${kind}=${name}`];
  if (kind === undefined) spellings = [given, name, `${script}=${name}`];
  else if (/^(?:scx|script_?extensions)$/i.test(kind)) spellings = [`${script}=${name}`];
  else if (/^(?:sc|script)$/i.test(kind)) spellings = [`sc=${name}`];
  return spellings.find(isProperty) ?? '';
}

function isProperty(name: string): boolean {
  try {
    return new RegExp(`\\p{${name}}`, 'u').unicode;
  } catch {
    return false;
  }
}

/**
 * The characters from `first` to `last` in all their cases. JavaScript's `i` flag is no substitute: it
 * holds for a whole pattern, and it also widens `\w`, `\b` and `\p{Lu}`, which PCRE2 leaves alone.
 */
export function caselessRange(first: number, last: number): string {
  const set = range(first, last);
  return set + (last < 0x80 ? asciiCases : unicodeCases).get(set);
}

const asciiCases = /* @__PURE__ */ new BoundedCache((set) => otherCases(set, ASCII_CASED), 32);
const unicodeCases = /* @__PURE__ */ new BoundedCache((set) => otherCases(set, allCased()), 32);

function otherCases(set: string, cased: string): string {
  const alike = cased.match(new RegExp(`[${set}]`, 'giu'))?.join('') ?? '';
  return alike.replace(new RegExp(`[${set}]`, 'gu'), '');
}

let unicodeCased: string | undefined;

/** Asks the engine, once, so that the package need not carry Unicode's table. */
function allCased(): string {
  if (unicodeCased === undefined) {
    const block = new Array<number>(0x1000).fill(0);
    unicodeCased = '';
    for (let start = 0; start < LAST_CASED; start += block.length) {
      const text = String.fromCodePoint(...block.map((_, index) => start + index));
      unicodeCased += text.replace(/\P{Changes_When_Casemapped}+/gu, '');
    }
  }
  return unicodeCased;
}
