import { checkInteger } from '../values/arguments.js';
import { parseIsoDate } from '../values/iso-date.js';
import { writeRegex } from '../values/regex-parts.js';
import { expected } from '../wire/errors.js';
import { decodeBase64, decodeHex } from '../wire/runtime.js';
import { readText } from '../wire/text.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import * as Char from './chars.js';
import { isQuote, isWordByte } from './scanner.js';
import {
  type ParseValue,
  parseObjectId,
  parseScopeOf,
  parseTimestampFields,
  takeNumber,
  takeString,
  uint32FromText,
  type ValueSource,
  writeDecimalText,
  writeDoubleText,
  writeInt32Text,
  writeInt64Text,
  writeObjectIdText,
  writeSymbolText,
  writeTimestamp,
  writeUUIDText,
} from './value-source.js';

// The values that MongoDB's shells and tools print. They are parsed, never evaluated, so a call
// that would make up its value, such as `new Date()`, is an error.

/** Each function starts after the opening parenthesis, and stops before the closing one. */
const CALLS: ReadonlyMap<string, ParseValue> = new Map(
  Object.entries<ParseValue>({
    'ObjectId ObjectID ObjectId.createFromHexString': ofString(writeObjectIdText),
    ISODate: (source) => parseDate(source, false),
    Date: (source) => parseDate(source, true),
    'NumberInt Int32': ofNumber(writeInt32Text),
    'NumberLong Long Long.fromString': ofNumber(writeInt64Text),
    Double: ofNumber(writeDoubleText),
    'NumberDecimal Decimal128 Decimal128.fromString': ofNumber(writeDecimalText),
    BinData: subtypeThenData(decodeBase64),
    HexData: subtypeThenData(decodeHex),
    'Binary.createFromBase64': dataThenSubtype(decodeBase64),
    'Binary.createFromHexString': dataThenSubtype(decodeHex),
    UUID: ofString(writeUUIDText),
    Timestamp: parseTimestamp,
    DBRef: parseDBRef,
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
export function parseRegexLiteral({ scanner, out }: ValueSource): number {
  const flagsStart = scanner.regex();
  const flags = readText(scanner.bytes, flagsStart, scanner.position, false);
  if (/[^ilmsux]/.test(flags)) throw expected('invalid-json', 'regex flags out of "ilmsux"', flags);
  writeRegex(out, readText(scanner.bytes, scanner.start + 1, flagsStart - 1, false), flags);
  return Type.REGEX;
}

/** The text of a number that may be in quotes, or be `NaN` or `Infinity`. */
function takeLooseNumber(source: ValueSource): string {
  const byte = source.scanner.peek();
  if (isQuote(byte)) return takeString(source);
  return byte > Char.NINE && isWordByte(byte) ? source.scanner.word() : takeNumber(source);
}

function hasArgument({ scanner }: ValueSource): boolean {
  return scanner.accept(Char.COMMA);
}

function ofString(write: (out: Writer, text: string) => number): ParseValue {
  return (source) => write(source.out, takeString(source));
}

function ofNumber(write: (out: Writer, text: string) => number): ParseValue {
  return (source) => write(source.out, takeLooseNumber(source));
}

function takeSubtype(source: ValueSource): number {
  return checkInteger(uint32FromText(takeLooseNumber(source)), 0, 255);
}

function subtypeThenData(decode: (text: string) => Uint8Array): ParseValue {
  return (source) => {
    const subtype = takeSubtype(source);
    source.scanner.expect(Char.COMMA);
    source.out.binary(decode(takeString(source)), subtype);
    return Type.BINARY;
  };
}

function dataThenSubtype(decode: (text: string) => Uint8Array): ParseValue {
  return (source) => {
    source.out.binary(decode(takeString(source)), hasArgument(source) ? takeSubtype(source) : 0);
    return Type.BINARY;
  };
}

function parseDate(source: ValueSource, mayQuoteNumber: boolean): number {
  const text = takeLooseNumber(source);
  // To the shell, `Date("2024")` is a year and `ISODate("20240131")` a day, not milliseconds.
  const isQuoted = isQuote(source.scanner.bytes[source.scanner.start]);
  if (!isQuoted || (mayQuoteNumber && /^(?!\d{4}$)-?\d+$/.test(text)))
    writeInt64Text(source.out, text);
  else source.out.int64(parseIsoDate(text, true));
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
  if (hasArgument(source)) {
    out.setType(out.field('$db'), Type.STRING);
    out.string(takeString(source));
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
