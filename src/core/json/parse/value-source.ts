import { checkInt32, checkUint32 } from '../../values/arguments.js';
import { Binary } from '../../values/binary.js';
import { writeDecimal } from '../../values/decimal128.js';
import { decimalFromString } from '../../values/decimal128-bits.js';
import { parseIsoDate } from '../../values/iso-date.js';
import type { UUIDOrder } from '../../values/uuid.js';
import { WRITE } from '../../values/value.js';
import { expected, quote } from '../../wire/errors/bson-error.js';
import { MAX_DEPTH } from '../../wire/limits.js';
import { readInt64Rounded } from '../../wire/numbers.js';
import { OBJECT_ID_SIZE } from '../../wire/sizes.js';
import * as Char from '../../wire/text/chars.js';
import { readHex } from '../../wire/text/hex.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import {
  doubleFromText,
  fromHex,
  int64FromText,
  isNumberStart,
  type NumberScanner,
} from './scan-number.js';
import { scanNameText, scanText } from './scan-string.js';
import { isQuote, isWordByte, type Scanner } from './scanner.js';

// The pieces that wrappers and shell values are both made of.

/** The parser, as the code for wrappers and shell values sees it. */
export interface ValueSource {
  readonly scanner: Scanner;
  readonly out: Writer;
  readonly numbers: NumberScanner;
  readonly options: { readonly truncateDates?: boolean; readonly isFilter?: boolean };
  value(depth: number): number;
  document(depth: number): void;
  checkDepth(depth: number, at: number): void;
  /** Is shown the text of each date that was read. */
  sawDate?(text: string): void;
}

/** Reads a value, writes it and returns its type. `depth` is that of the document around it. */
export type ParseValue = (source: ValueSource, depth: number) => number;

export function takeString({ scanner, out }: ValueSource): string {
  return scanText(scanner, out);
}

/** The text of a bare number. */
export function takeNumber({ scanner, numbers }: ValueSource): string {
  if (!isNumberStart(scanner.peek())) throw scanner.unexpected('a number');
  numbers.scan(scanner);
  return numbers.decimalText(scanner);
}

/** The text of a wrapper's number, which only lenient text may have without its quotes. */
export function takeQuotedNumber(source: ValueSource): string {
  if (!isNumberStart(source.scanner.peek())) return takeString(source);
  source.scanner.needLenient('A wrapper that holds a bare number');
  return takeNumber(source);
}

/** The text of a number that may be in quotes, or be `NaN` or `Infinity`. */
export function takeLooseNumber(source: ValueSource): string {
  const byte = source.scanner.peek();
  if (isQuote(byte)) return fromHex(takeString(source));
  return byte > Char.NINE && isWordByte(byte) ? source.scanner.word() : takeNumber(source);
}

export function hasArgument({ scanner }: ValueSource): boolean {
  return scanner.accept(Char.COMMA);
}

export function writeIsoDate(source: ValueSource, text: string): number {
  const { out, scanner, options } = source;
  out.int64(parseIsoDate(text, scanner.lenient, options.truncateDates === true));
  source.sawDate?.(text);
  return Type.DATE;
}

/** Reads an object of exactly these names, in any order; `take` reads the value of each. */
export function takeFields<T>(
  source: ValueSource,
  names: readonly string[],
  take: (name: string) => T,
): T[] {
  const { scanner } = source;
  const values: T[] = [];
  const wanted = (): string =>
    names
      .filter((_, i) => !(i in values))
      .map(quote)
      .join(' or ');
  scanner.expect(Char.OPEN_BRACE);
  let count = 0;
  for (
    let more = !scanner.accept(Char.CLOSE_BRACE);
    more;
    more = scanner.hasMore(Char.CLOSE_BRACE)
  ) {
    const name = scanNameText(scanner, source.out);
    const index = names.indexOf(name);
    if (index < 0 || index in values) throw expected('invalid-json', wanted() || '"}"', name);
    values[index] = take(name);
    count++;
  }
  if (count < names.length) {
    throw scanner.error(`Expected ${wanted()}, found "}"`, scanner.position - 1);
  }
  return values;
}

export function uint32FromText(text: string): number {
  return checkUint32(Number(int64FromText(text)));
}

export function writeInt32Text(out: Writer, text: string): number {
  out.int32(checkInt32(Number(int64FromText(text))));
  return Type.INT32;
}

export function writeInt64Text(out: Writer, text: string): number {
  const value = int64FromText(text);
  if (typeof value === 'number') out.int64(value);
  else out.bigInt64(value);
  return Type.INT64;
}

export function writeDoubleText(out: Writer, text: string): number {
  out.double(doubleFromText(text));
  return Type.DOUBLE;
}

export function writeDecimalText(out: Writer, text: string): number {
  return writeDecimal(out, decimalFromString(text));
}

export function writeObjectIdText(out: Writer, text: string): number {
  const at = out.claim(OBJECT_ID_SIZE);
  if (readHex(text, out.bytes, at, OBJECT_ID_SIZE)) return Type.OBJECT_ID;
  throw expected('invalid-value', '24 hex digits', text);
}

export function writeUUIDText(out: Writer, text: string, order?: UUIDOrder): number {
  return Binary.fromUUID(text, order)[WRITE](out);
}

export function writeSymbolText(out: Writer, text: string): number {
  out.string(text);
  return Type.SYMBOL;
}

export function writeTimestamp(out: Writer, t: number, i: number): number {
  out.int32(i);
  out.int32(t);
  return Type.TIMESTAMP;
}

/** Reads `{ t, i }`. */
export function parseTimestampFields(source: ValueSource, take: typeof takeNumber): number {
  const [t, i] = takeFields(source, ['t', 'i'], () => uint32FromText(take(source)));
  return writeTimestamp(source.out, t, i);
}

export function subtypeFromHex(text: string): number {
  if (!/^[0-9a-f]{1,2}$/i.test(text)) throw expected('invalid-value', 'a subtype in hex', text);
  return Number.parseInt(text, 16);
}

/** Reads a value that must be of that type, and writes it. */
function parseOnly(type: number, what: string, source: ValueSource, depth: number): void {
  source.scanner.peek();
  const { position } = source.scanner;
  // Reading it as if past the deepest level stops one such value from holding another without end.
  if (depth > MAX_DEPTH || source.value(MAX_DEPTH + 1) !== type) {
    throw source.scanner.error(`Expected ${what}`, position);
  }
}

/** Reads a value that must be an ObjectId, and writes it. */
export function parseObjectId(source: ValueSource, depth: number): void {
  parseOnly(Type.OBJECT_ID, 'an ObjectId', source, depth);
}

/** Reads a value that must be a date, in any spelling, and gives its milliseconds. */
export function takeDate(source: ValueSource, depth: number): number {
  const start = source.out.position;
  parseOnly(Type.DATE, "a date, such as ISODate('2024-01-31')", source, depth);
  return readInt64Rounded(source.out.setAside(start), 0);
}

/** Writes code, and the scope that comes next in the text. */
export function parseScopeOf(source: ValueSource, code: string, depth: number): number {
  const start = source.out.open();
  source.out.string(code);
  source.document(depth);
  source.out.setLength(start);
  return Type.CODE_WITH_SCOPE;
}
