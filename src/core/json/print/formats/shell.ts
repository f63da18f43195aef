import { decimalToString, readDecimalWords } from '../../../values/decimal128-bits.js';
import { readRegex, toExactRegExp } from '../../../values/regex-parts.js';
import { binarySubtype, stringLimit } from '../../../wire/elements.js';
import { readDouble, readInt64Rounded, readUint32 } from '../../../wire/numbers.js';
import { OBJECT_ID_SIZE } from '../../../wire/sizes.js';
import { printBase64, printDouble, printHex, printInt64, printIsoDate } from '../scalars.js';
import { printString } from '../string.js';
import { printWrapped } from './extended.js';
import { type Format, YEAR_0, YEAR_10000 } from './format.js';
import { JS, regexLiteral } from './legacy.js';

/** The MongoDB shell's syntax. It parses back to the same bytes. */
export const SHELL: Format = {
  ...JS,
  int64({ out }, bytes, value): void {
    out.ascii('NumberLong("');
    printInt64(out, bytes, value);
    out.ascii('")');
  },
  double: ({ out }, bytes, value) => printDouble(out, readDouble(bytes, value)),
  decimal128({ out }, bytes, value): void {
    out.ascii(`NumberDecimal("${decimalToString(readDecimalWords(bytes, value))}")`);
  },
  objectId({ out }, bytes, value): void {
    out.ascii('ObjectId("');
    printHex(out, bytes, value, value + OBJECT_ID_SIZE);
    out.ascii('")');
  },
  date(text, bytes, value): void {
    const time = readInt64Rounded(bytes, value);
    if (time >= YEAR_0 && time < YEAR_10000) {
      text.out.ascii('ISODate(');
      printIsoDate(text.out, time, false);
      text.out.ascii(')');
    } else {
      JS.date(text, bytes, value);
    }
  },
  timestamp({ out }, bytes, value): void {
    out.ascii(`Timestamp(${readUint32(bytes, value + 4)}, ${readUint32(bytes, value)})`);
  },
  binary({ out }, bytes, value): void {
    out.ascii(`BinData(${binarySubtype(bytes, value)}, "`);
    printBase64(out, bytes, value);
    out.ascii('")');
  },
  regex({ out }, bytes, value): void {
    const parts = readRegex(bytes, value, out.replaceInvalid);
    out.text(
      regexLiteral(toExactRegExp(parts)) ??
        `BSONRegExp(${JSON.stringify(parts.pattern)}, ${JSON.stringify(parts.options)})`,
    );
  },
  dbPointer(text, bytes, value): void {
    text.out.ascii('DBPointer(');
    printString(text.out, bytes, value);
    text.out.ascii(', ');
    SHELL.objectId(text, bytes, stringLimit(bytes, value) + 1);
    text.out.ascii(')');
  },
  code: (text, bytes, value) => printWrapped(text, 'Code(', bytes, value, ')'),
  symbol: (text, bytes, value) => printWrapped(text, 'BSONSymbol(', bytes, value, ')'),
  minKey: ({ out }) => out.ascii('MinKey()'),
  maxKey: ({ out }) => out.ascii('MaxKey()'),
  beforeScope({ out }, bytes, value): void {
    out.ascii('Code(');
    printString(out, bytes, value);
    out.ascii(', ');
  },
  afterScope: ')',
};
