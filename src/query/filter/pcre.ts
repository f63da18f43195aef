// The server's regexes are PCRE in UTF-8 mode. This respells the parts that JavaScript writes
// another way or, worse, takes to mean something else. The result always has the `u` flag, under
// which whatever JavaScript does not know is a syntax error and not a literal.

// The result never has the `m` flag, so `^` and `$` in it are the ends of the whole text.
const BEFORE_LAST_NEWLINE = '(?=\\n?$)';

const ANCHORS: Readonly<Record<string, string | undefined>> = {
  '\\A': '^',
  '\\z': '$',
  '\\Z': BEFORE_LAST_NEWLINE,
};

/** Shorthands that cover other characters in PCRE, each as the inside of a class. */
const SHORTHANDS: Readonly<Record<string, string | undefined>> = {
  '\\s': ' \\t-\\r',
  '\\S': '\\x00-\\x08\\x0e-\\x1f!-\\u{10ffff}',
  '\\v': '\\n-\\r\\x85\\u2028\\u2029',
};

/** The classes of POSIX, as the first and last character of each of their ranges. They are ASCII only. */
const POSIX: Readonly<Record<string, string | undefined>> = {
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

/**
 * One unit of a pattern: quoted text, an escape, a class, a counted repeat, or a character. A class
 * or a brace that is never closed takes the rest, so that no part is searched twice.
 */
const UNIT =
  /\\Q.*?(?:\\E|$)|\\[pPux]\{[^}]*\}?|\\[pP][A-Z]|\\.|\[\^?\](?![^\]]*\])|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]?|\{\d+(?:,\d*)?\}|./gsu;

/** The engine builds a table of thousands of ranges for each `\p{…}`. */
const MAX_PROPERTIES = 1000;

/** Throws a `SyntaxError` for a pattern or a flag that JavaScript cannot run. */
export function translatePattern(pattern: string, options: string): RegExp {
  const inline = /^\(\?([imsx]+)\)/.exec(pattern);
  const flags = options + (inline?.[1] ?? '');
  const unknown = /[^imsux]/.exec(flags);
  if (unknown !== null) throw new SyntaxError(`unknown flag ${JSON.stringify(unknown[0])}`);
  if (pattern.split(/\\p/i, MAX_PROPERTIES + 2).length > MAX_PROPERTIES + 1) {
    throw new SyntaxError(`it has more than ${MAX_PROPERTIES} \\p{…} classes`);
  }
  const body = pattern.slice(inline?.[0].length ?? 0);
  const units = new RegExp(
    flags.includes('x') ? `#[^\\n]*|${UNIT.source}` : UNIT.source,
    UNIT.flags,
  );
  const source = body.replace(units, (unit) => translateUnit(unit, flags));
  return new RegExp(source, flags.includes('i') ? 'iu' : 'u');
}

function translateUnit(unit: string, flags: string): string {
  if (flags.includes('x') && /^[#\t-\r ]/.test(unit)) return '';
  if (unit.startsWith('\\Q')) return unit.replace(/^\\Q|\\E$/g, '').replace(/\W/gu, literal);
  if (unit.startsWith('\\')) {
    return ANCHORS[unit] ?? (SHORTHANDS[unit] ? `[${SHORTHANDS[unit]}]` : translateEscape(unit));
  }
  if (unit.startsWith('[')) return translateClass(unit);
  if (unit === '.') return flags.includes('s') ? '[^]' : '[^\\n]';
  if (unit === '^' && flags.includes('m')) return '(?:^|(?<=\\n)(?=[^]))';
  if (unit === '$') return flags.includes('m') ? '(?=\\n|$)' : BEFORE_LAST_NEWLINE;
  return unit === '{' || unit === '}' || unit === ']' ? literal(unit) : unit;
}

function translateEscape(text: string): string {
  if (/^\\p./i.test(text)) return translateProperty(text);
  if (text.startsWith('\\x{')) return `\\u${text.slice(2)}`;
  return /^\\[^a-z0-9]$/iu.test(text) ? literal(text.slice(1)) : text;
}

/** PCRE also writes `\pL` and `\p{^L}`, and names a script with no `Script=`. */
function translateProperty(text: string): string {
  const [, letter, caret, name] = /^\\(p)\{?(\^?)([\w&]+)\}?$/i.exec(text) ?? [];
  if (name === undefined || text.includes('{') !== text.endsWith('}')) return text;
  const sign = (letter === 'P') === (caret === '') ? 'P' : 'p';
  const known = name === 'L&' ? 'LC' : name;
  try {
    return new RegExp(`\\${sign}{${known}}`, 'u').source;
  } catch {
    return `\\${sign}{Script=${name}}`;
  }
}

function translatePosix(name: string, isNegated: boolean): string {
  const ranges = POSIX[name];
  if (typeof ranges !== 'string') throw new SyntaxError(`there is no class [:${name}:]`);
  const edges = Array.from(ranges, (character, index) => character.charCodeAt(0) + (index % 2));
  const bounds = isNegated ? [0, ...edges, 0x11_0000] : edges;
  let inside = '';
  for (let i = 0; i < bounds.length; i += 2) {
    if (bounds[i] < bounds[i + 1])
      inside += `\\u{${bounds[i].toString(16)}}-\\u{${(bounds[i + 1] - 1).toString(16)}}`;
  }
  return inside;
}

function translateClass(text: string): string {
  const parts = /\[:(\^?)(\w+):\]|(\\[dwsvDWS]-)|\\[xpP]\{[\w&^]*\}|\\[pP][A-Z]|\\./gsu;
  const inside = text.replace(/^(\[\^?)\](?=.)/s, '$1\\]').slice(1);
  return `[${inside.replace(parts, (part, caret, posix, beforeHyphen) => {
    if (posix !== undefined) return translatePosix(posix, caret === '^');
    // A hyphen after a shorthand such as \w is itself, not a range.
    const shorthand = beforeHyphen ? part.slice(0, 2) : part;
    const translated = SHORTHANDS[shorthand] ?? translateEscape(shorthand);
    return beforeHyphen ? `${translated}\\-` : translated;
  })}`;
}

function literal(character: string): string {
  return `\\u{${character.codePointAt(0)?.toString(16)}}`;
}
