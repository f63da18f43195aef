import { MAX_DATE } from '../../../values/date.js';
import { decimalToString, readDecimalWords } from '../../../values/decimal128-bits.js';
import { readDouble, readInt64Rounded } from '../../../wire/numbers.js';
import { OBJECT_ID_SIZE } from '../../../wire/sizes.js';
import * as Char from '../../../wire/text/chars.js';
import { printBase64, printHex, printIsoDate } from '../scalars.js';
import { printString } from '../string.js';
import { CANONICAL, RELAXED } from './extended.js';
import { type Format, YEAR_0, YEAR_10000 } from './format.js';

/** What a web API sends. Only values with no plain counterpart keep their wrappers. */
export const PLAIN: Format = {
  ...RELAXED,
  double(text, bytes, value): void {
    const number = readDouble(bytes, value);
    if (Number.isFinite(number)) text.out.ascii(String(number));
    else CANONICAL.double(text, bytes, value);
  },
  decimal128({ out }, bytes, value): void {
    out.ascii(`"${decimalToString(readDecimalWords(bytes, value))}"`);
  },
  objectId({ out }, bytes, value): void {
    out.byte(Char.QUOTE);
    printHex(out, bytes, value, value + OBJECT_ID_SIZE);
    out.byte(Char.QUOTE);
  },
  date(text, bytes, value): void {
    const time = readInt64Rounded(bytes, value);
    if (time >= YEAR_0 && time < YEAR_10000) printIsoDate(text.out, time, false);
    else if (Math.abs(time) <= MAX_DATE) text.out.ascii(`"${new Date(time).toISOString()}"`);
    else CANONICAL.date(text, bytes, value);
  },
  binary({ out }, bytes, value): void {
    out.byte(Char.QUOTE);
    printBase64(out, bytes, value);
    out.byte(Char.QUOTE);
  },
  code: ({ out }, bytes, value) => printString(out, bytes, value),
  symbol: ({ out }, bytes, value) => printString(out, bytes, value),
  undefined: ({ out }) => out.ascii('null'),
};

const quoted = new Map<Format, Format>();

/** That format, with each int64 as a string. */
export function withQuotedLongs(format: Format): Format {
  const made = quoted.get(format) ?? {
    ...format,
    int64(text, bytes, value): void {
      text.out.byte(Char.QUOTE);
      format.int64(text, bytes, value);
      text.out.byte(Char.QUOTE);
    },
  };
  quoted.set(format, made);
  return made;
}
