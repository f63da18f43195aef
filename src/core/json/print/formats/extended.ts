import { decimalToString, readDecimalWords } from '../../../values/decimal128-bits.js';
import { readRegex } from '../../../values/regex-parts.js';
import { stringLimit } from '../../../wire/elements.js';
import {
  isSafeInt64,
  readDouble,
  readInt32,
  readInt64Rounded,
  readUint32,
} from '../../../wire/numbers.js';
import { LENGTH_SIZE, OBJECT_ID_SIZE } from '../../../wire/sizes.js';
import type { Indentation } from '../indentation.js';
import {
  printBase64,
  printDouble,
  printHex,
  printInt64,
  printInteger,
  printIsoDate,
} from '../scalars.js';
import { printString } from '../string.js';
import { type Format, YEAR_10000 } from './format.js';

// Extended JSON v2.

export const CANONICAL: Format = {
  int32(text, bytes, value): void {
    text.syntax('{"$numberInt":"');
    printInteger(text.out, readInt32(bytes, value));
    text.syntax('"}');
  },
  int64(text, bytes, value): void {
    text.syntax('{"$numberLong":"');
    printInt64(text.out, bytes, value);
    text.syntax('"}');
  },
  double(text, bytes, value): void {
    text.syntax('{"$numberDouble":"');
    printDouble(text.out, readDouble(bytes, value));
    text.syntax('"}');
  },
  decimal128(text, bytes, value): void {
    text.syntax('{"$numberDecimal":"');
    text.out.ascii(decimalToString(readDecimalWords(bytes, value)));
    text.syntax('"}');
  },
  objectId(text, bytes, value): void {
    text.syntax('{"$oid":"');
    printHex(text.out, bytes, value, value + OBJECT_ID_SIZE);
    text.syntax('"}');
  },
  date(text, bytes, value): void {
    text.syntax('{"$date":');
    CANONICAL.int64(text, bytes, value);
    text.syntax('}');
  },
  timestamp(text, bytes, value): void {
    text.syntax('{"$timestamp":{"t":');
    printInteger(text.out, readUint32(bytes, value + 4));
    text.syntax(',"i":');
    printInteger(text.out, readUint32(bytes, value));
    text.syntax('}}');
  },
  binary(text, bytes, value): void {
    text.syntax('{"$binary":{"base64":"');
    printBase64(text.out, bytes, value);
    text.syntax('","subType":"');
    printHex(text.out, bytes, value + LENGTH_SIZE, value + LENGTH_SIZE + 1);
    text.syntax('"}}');
  },
  regex(text, bytes, value): void {
    const { pattern, options } = readRegex(bytes, value, text.out.replaceInvalid);
    text.syntax('{"$regularExpression":{"pattern":');
    text.out.text(JSON.stringify(pattern));
    text.syntax(',"options":');
    text.out.text(JSON.stringify(options));
    text.syntax('}}');
  },
  dbPointer(text, bytes, value): void {
    text.syntax('{"$dbPointer":{"$ref":');
    printString(text.out, bytes, value);
    text.syntax(',"$id":');
    CANONICAL.objectId(text, bytes, stringLimit(bytes, value) + 1);
    text.syntax('}}');
  },
  code: (text, bytes, value) => printWrapped(text, '{"$code":', bytes, value, '}'),
  symbol: (text, bytes, value) => printWrapped(text, '{"$symbol":', bytes, value, '}'),
  undefined: (text) => text.syntax('{"$undefined":true}'),
  minKey: (text) => text.syntax('{"$minKey":1}'),
  maxKey: (text) => text.syntax('{"$maxKey":1}'),
  beforeScope: (text, bytes, value) => printWrapped(text, '{"$code":', bytes, value, ',"$scope":'),
  afterScope: '}',
};

export const RELAXED: Format = {
  ...CANONICAL,
  int32: (text, bytes, value) => printInteger(text.out, readInt32(bytes, value)),
  int64: (text, bytes, value) => printInt64(text.out, bytes, value),
  double(text, bytes, value): void {
    const number = readDouble(bytes, value);
    if (Number.isFinite(number)) printDouble(text.out, number);
    else CANONICAL.double(text, bytes, value);
  },
  date: (text, bytes, value) => printReadableDate(text, bytes, value, true),
};

/** Relaxed, but with wrappers for what `JSON.parse` and then `JSON.stringify` would change. */
export const RELAXED_FOR_JAVASCRIPT: Format = {
  ...RELAXED,
  int64(text, bytes, value): void {
    (isSafeInt64(bytes, value) ? RELAXED : CANONICAL).int64(text, bytes, value);
  },
  double(text, bytes, value): void {
    const number = readDouble(bytes, value);
    // Below 1e21 JavaScript pads a large double with zeros, which spells another integer.
    const isPadded = Math.abs(number) > 2 ** 53 && Math.abs(number) < 1e21;
    (isPadded || Object.is(number, -0) ? CANONICAL : RELAXED).double(text, bytes, value);
  },
};

/** `$date` with ISO text for the years 1970 to 9999, and with milliseconds for the rest. */
export function printReadableDate(
  text: Indentation,
  bytes: Uint8Array,
  value: number,
  omitZeroFraction: boolean,
): void {
  const time = readInt64Rounded(bytes, value);
  text.syntax('{"$date":');
  if (time >= 0 && time < YEAR_10000) printIsoDate(text.out, time, omitZeroFraction);
  else CANONICAL.int64(text, bytes, value);
  text.syntax('}');
}

/** The string at `value`, between two pieces of syntax. */
export function printWrapped(
  text: Indentation,
  before: string,
  bytes: Uint8Array,
  value: number,
  after: string,
): void {
  text.syntax(before);
  printString(text.out, bytes, value);
  text.syntax(after);
}
