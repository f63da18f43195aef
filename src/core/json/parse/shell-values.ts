import { lowestIdAt, ObjectId } from '../../values/object-id.js';
import { filterFlags, writeRegex } from '../../values/regex-parts.js';
import { WRITE } from '../../values/value.js';
import { expected } from '../../wire/errors/bson-error.js';
import { LENGTH_SIZE } from '../../wire/sizes.js';
import * as Char from '../../wire/text/chars.js';
import { readText } from '../../wire/text/read-text.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import { abbreviated, doubleFromText } from './scan-number.js';
import { isDigit, isQuote, isWordByte, type Scanner } from './scanner.js';
import { binaryCalls } from './shell-binaries.js';
import {
  hasArgument,
  type ParseValue,
  parseObjectId,
  parseScopeOf,
  parseTimestampFields,
  takeDate,
  takeLooseNumber,
  takeString,
  uint32FromText,
  type ValueSource,
  writeDecimalText,
  writeDoubleText,
  writeInt32Text,
  writeInt64Text,
  writeIsoDate,
  writeObjectIdText,
  writeSymbolText,
  writeTimestamp,
} from './value-source.js';

// The values that MongoDB's shells and tools print. They are parsed, never evaluated, so a call
// that would make up its value, such as `new Date()`, is an error.

/** Each function starts after the opening parenthesis, and stops before the closing one. */
const CALLS: ReadonlyMap<string, ParseValue> = new Map(
  Object.entries<ParseValue>({
    'ObjectId ObjectID ObjectId.createFromHexString': ofString(writeObjectIdText),
    'ObjectId.fromDate': (source, depth) => lowestIdAt(takeDate(source, depth))[WRITE](source.out),
    'ObjectId.createFromTime ObjectId.fromTime': ofNumber((out, text) =>
      ObjectId.fromTime(uint32FromText(text))[WRITE](out),
    ),
    ISODate: (source) => parseDate(source, false),
    Date: (source) => parseDate(source, true),
    'NumberInt Int32': ofNumber(writeInt32Text),
    'NumberLong Long.fromString': ofNumber(writeInt64Text),
    Long: parseLong,
    Boolean: parseBoolean,
    Double: ofNumber(writeDoubleText),
    'NumberDecimal Decimal128 Decimal128.fromString': ofNumber(writeDecimalText),
    ...binaryCalls(),
    Timestamp: parseTimestamp,
    'DBRef Dbref': parseDBRef,
    DBPointer: parseDBPointer,
    Code: parseCode,
    BSONSymbol: ofString(writeSymbolText),
    'BSONRegExp RegExp': parseRegexCall,
    MinKey: () => Type.MIN_KEY,
    MaxKey: () => Type.MAX_KEY,
  }).flatMap(([names, parse]) => names.split(' ').map((name) => [name, parse] as const)),
);

/** A value that starts with a letter. */
export function parseWord(source: ValueSource, depth: number): number {
  const { scanner, out } = source;
  const word = scanner.word();
  if (word === 'true' || word === 'false') {
    out.byte(word === 'true' ? 1 : 0);
    return Type.BOOLEAN;
  }
  if (word === 'null') return Type.NULL;
  if (word !== 'undefined' && word !== 'NaN' && word !== 'Infinity') {
    return parseCall(source, word, depth);
  }
  scanner.needLenient(word, scanner.start);
  return word === 'undefined' ? Type.UNDEFINED : writeDoubleText(out, word);
}

function parseCall(source: ValueSource, word: string, depth: number): number {
  const { scanner } = source;
  const { start } = scanner;
  const name = word === 'new' && isWordByte(scanner.peek()) ? scanner.word() : word;
  const parse = CALLS.get(name);
  if ((name === 'Object' || name === 'Array') && scanner.peek() === Char.CLOSE_BRACKET)
    throw abbreviated(scanner);
  if (parse === undefined) throw expected('invalid-json', 'a value', name);
  scanner.needLenient(`${name}(…)`, start);
  const needsCall = name !== 'MinKey' && name !== 'MaxKey';
  if (!needsCall && scanner.peek() !== Char.OPEN_PAREN) return parse(source, depth);
  scanner.expect(Char.OPEN_PAREN);
  const type = parse(source, depth);
  scanner.expect(Char.CLOSE_PAREN);
  return type;
}

/** The pattern is kept as it is written, escapes and all, as the shell keeps it. */
export function parseRegexLiteral({ scanner, out, options }: ValueSource): number {
  const flagsStart = scanner.regex();
  const written = readText(scanner.bytes, flagsStart, scanner.position, false);
  const flags = options.isFilter ? filterFlags(written) : written;
  if (/[^ilmsux]/.test(flags)) throw expected('invalid-json', 'regex flags out of "ilmsux"', flags);
  writeRegex(out, readText(scanner.bytes, scanner.start + 1, flagsStart - 1, false), flags);
  return Type.REGEX;
}

function ofString(write: (out: Writer, text: string) => number): ParseValue {
  return (source) => write(source.out, takeString(source));
}

function ofNumber(write: (out: Writer, text: string) => number): ParseValue {
  return (source) => write(source.out, takeLooseNumber(source));
}

/** mongosh prints an unsigned one as `Long('5', true)`, and stores it like any other. */
function parseLong(source: ValueSource): number {
  const { scanner, out } = source;
  writeInt64Text(out, takeLooseNumber(source));
  if (hasArgument(source) && scanner.peek() !== Char.END) {
    const word = scanner.word();
    if (word !== 'true' && word !== 'false') throw expected('invalid-json', 'true or false', word);
  }
  return Type.INT64;
}

/** Whether a scalar is true to JavaScript, which is how `mongoimport --legacy` reads it. */
function parseBoolean(source: ValueSource): number {
  const byte = source.scanner.peek();
  let isTrue = false;
  if (isQuote(byte)) {
    isTrue = takeString(source) !== '';
  } else if (byte !== Char.CLOSE_PAREN) {
    const text = takeLooseNumber(source);
    isTrue =
      text === 'true' ||
      (!/^(?:false|null|undefined)$/.test(text) && Boolean(doubleFromText(text)));
  }
  source.out.byte(Number(isTrue));
  return Type.BOOLEAN;
}

/** Whether the number at the position is a year, as in the date that Node's `console.log` prints. */
export function isBareDate(scanner: Scanner): boolean {
  const { bytes, position } = scanner;
  const start = isDigit(bytes[position]) ? position : position + 1;
  const end = start + (start === position ? 'YYYY' : 'YYYYYY').length;
  return scanner.byteAt(end) === Char.MINUS && bytes.subarray(start, end).every(isDigit);
}

export function parseBareDate(source: ValueSource): number {
  const { scanner } = source;
  const isInDate = (byte: number): boolean =>
    isWordByte(byte) || byte === Char.MINUS || byte === Char.COLON;
  scanner.start = scanner.position++;
  while (isInDate(scanner.byteAt(scanner.position))) scanner.position++;
  if (!scanner.raw().endsWith('Z'))
    throw expected('invalid-json', 'a number, or a date that ends in "Z"', scanner.raw());
  return writeIsoDate(source, scanner.raw());
}

function parseDate(source: ValueSource, mayQuoteNumber: boolean): number {
  const text = takeLooseNumber(source);
  // To the shell, `Date("2024")` is a year and `ISODate("20240131")` a day, not milliseconds.
  const isQuoted = isQuote(source.scanner.bytes[source.scanner.start]);
  if (!isQuoted || (mayQuoteNumber && /^(?!\d{4}$)-?\d+$/.test(text)))
    writeInt64Text(source.out, text);
  else writeIsoDate(source, text);
  return Type.DATE;
}

function parseTimestamp(source: ValueSource): number {
  if (source.scanner.peek() === Char.OPEN_BRACE) {
    return parseTimestampFields(source, takeLooseNumber);
  }
  const t = uint32FromText(takeLooseNumber(source));
  source.scanner.expect(Char.COMMA);
  return writeTimestamp(source.out, t, uint32FromText(takeLooseNumber(source)));
}

function parseDBRef(source: ValueSource, depth: number): number {
  const { scanner, out } = source;
  source.checkDepth(depth + 1, scanner.start);
  const start = out.open();
  out.setType(out.field('$ref'), Type.STRING);
  out.string(takeString(source));
  scanner.expect(Char.COMMA);
  out.setType(out.field('$id'), source.value(depth + 1));
  let hasMore = hasArgument(source);
  if (hasMore && scanner.peek() !== Char.OPEN_BRACE) {
    out.setType(out.field('$db'), Type.STRING);
    out.string(takeString(source));
    hasMore = hasArgument(source);
  }
  if (hasMore) {
    // The reference's other fields, which follow without a frame of their own.
    const at = out.position;
    source.document(depth);
    const fields = out.setAside(at);
    out.copy(fields, LENGTH_SIZE, fields.length - 1);
  }
  out.close(start);
  return Type.DOCUMENT;
}

function parseDBPointer(source: ValueSource, depth: number): number {
  source.out.string(takeString(source));
  source.scanner.expect(Char.COMMA);
  parseObjectId(source, depth);
  return Type.DB_POINTER;
}

function parseCode(source: ValueSource, depth: number): number {
  const code = takeString(source);
  if (hasArgument(source)) return parseScopeOf(source, code, depth);
  source.out.string(code);
  return Type.CODE;
}

function parseRegexCall(source: ValueSource): number {
  writeRegex(source.out, takeString(source), hasArgument(source) ? takeString(source) : '');
  return Type.REGEX;
}
