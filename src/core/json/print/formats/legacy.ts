import { MAX_DATE } from '../../../values/date.js';
import { readRegex, toRegExp } from '../../../values/regex-parts.js';
import { readInt64Rounded } from '../../../wire/numbers.js';
import { LENGTH_SIZE } from '../../../wire/sizes.js';
import { printBase64, printHex } from '../scalars.js';
import { CANONICAL, printReadableDate, RELAXED } from './extended.js';
import type { Format } from './format.js';

/** Extended JSON v1. Types that v1 could not tell apart keep their v2 wrappers. */
export const STRICT: Format = {
  ...RELAXED,
  int64: (text, bytes, value) => CANONICAL.int64(text, bytes, value),
  date: (text, bytes, value) => printReadableDate(text, bytes, value, false),
  binary(text, bytes, value): void {
    text.syntax('{"$binary":"');
    printBase64(text.out, bytes, value);
    text.syntax('","$type":"');
    printHex(text.out, bytes, value + LENGTH_SIZE, value + LENGTH_SIZE + 1);
    text.syntax('"}');
  },
  regex(text, bytes, value): void {
    const { pattern, options } = readRegex(bytes, value, text.out.replaceInvalid);
    text.syntax('{"$regex":');
    text.out.text(JSON.stringify(pattern));
    text.syntax(',"$options":');
    text.out.text(JSON.stringify(options));
    text.syntax('}');
  },
};

/** A JavaScript expression. What JavaScript has no literal for is spelled as in `STRICT`. */
export const JS: Format = {
  ...STRICT,
  date(text, bytes, value): void {
    const time = readInt64Rounded(bytes, value);
    if (Math.abs(time) <= MAX_DATE) text.out.ascii(`new Date(${time})`);
    else CANONICAL.date(text, bytes, value);
  },
  regex(text, bytes, value): void {
    const literal = regexLiteral(toRegExp(readRegex(bytes, value, text.out.replaceInvalid)));
    if (literal === undefined) STRICT.regex(text, bytes, value);
    else text.out.text(literal);
  },
  undefined: (text) => text.out.ascii('undefined'),
};

/** `RegExp` escapes slashes and line ends, but no other control character, so those get no literal. */
export function regexLiteral(regex: RegExp | undefined): string | undefined {
  return regex === undefined || /[^ -~\xa0-\uffff]/.test(regex.source) ? undefined : String(regex);
}
