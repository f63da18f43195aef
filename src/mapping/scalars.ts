import { decodeValue } from '../core/codec/decode.js';
import { DEFAULT_DECODING } from '../core/codec/decode-options.js';
import { encodeValue } from '../core/codec/encode.js';
import { EXACT_ENCODING } from '../core/codec/encode-options.js';
import * as Typed from '../core/codec/encode-typed.js';
import { convert, convertText } from '../core/document/conversions.js';
import { viewAt } from '../core/document/document.js';
import { type Kind, READERS } from '../core/document/kinds.js';
import { doubleFromText, integerFromText } from '../core/json/parse/scan-number.js';
import { Binary } from '../core/values/binary.js';
import { Code } from '../core/values/code.js';
import { BSONSymbol } from '../core/values/symbol.js';
import { BSONUndefined } from '../core/values/undefined.js';
import { binaryData, binarySubtype } from '../core/wire/elements.js';
import { BSONError, expected, quote } from '../core/wire/errors/bson-error.js';
import { isInt64, readBigInt64, readInt64Rounded } from '../core/wire/numbers.js';
import { decodeBase64 } from '../core/wire/runtime.js';
import { OLD_BINARY_SUBTYPE } from '../core/wire/sizes.js';
import { readString } from '../core/wire/text/read-text.js';
import * as Type from '../core/wire/type-codes.js';
import { isNumberType } from '../core/wire/types.js';
import type { Writer } from '../core/wire/writer.js';
import { type Mapper, type Reading, type Writing, wrongType } from './mapper.js';

// A mapper for each BSON type. Reading takes the type itself, a number of another type where nothing
// is lost, and in JSON the string that the `plain` format prints.

/** Gives a stored value, or undefined when it is not of the wanted type. */
type Attempt = (reading: Reading, type: number, value: number, depth: number) => unknown;

const WHOLE = /^-?\d+$/;

function scalar(
  name: string,
  write: (out: Writer, value: unknown) => number,
  attempt: Attempt,
): Mapper {
  return {
    write: ({ out }, value) => write(out, value),
    read(reading, type, value, depth): unknown {
      const result = attempt(reading, type, value, depth);
      if (result !== undefined) return result;
      if (!reading.isJSON || type !== Type.STRING) throw wrongType(name, type, reading);
      const found = quote(readString(reading.bytes, value));
      throw new BSONError('type-mismatch', `Expected ${name}, found the string ${found}`);
    },
  };
}

function exactly(kind: Kind): Attempt {
  const reader = READERS[kind];
  return ({ bytes }, type, value) => reader(bytes, type, value, viewAt);
}

/** Also takes the string that JSON has for the kind. */
function orSpelled(kind: Kind, attempt: Attempt): Attempt {
  return (reading, type, value, depth) =>
    reading.isJSON && type === Type.STRING
      ? convert(reading.bytes, type, value, kind)
      : attempt(reading, type, value, depth);
}

/** Any number that converts with no loss. In JSON its digits are asked, not its rounded double. */
function anyNumberAs(kind: Kind): Attempt {
  const reader = READERS[kind];
  return (reading, type, value) => {
    const { bytes } = reading;
    const digits = digitsAt(reading, type, value);
    if (digits !== undefined) return convertText(digits, kind);
    const exact = reader(bytes, type, value, viewAt);
    return exact ?? (isNumberType(type) ? convert(bytes, type, value, kind) : undefined);
  };
}

/** Takes the type as `deserialize` gives it, and in JSON whatever `fromText` makes of a string. */
function decoded(wanted: number, fromText?: (text: string) => unknown): Attempt {
  return ({ bytes, isJSON }, type, value, depth) => {
    if (type === wanted) return decodeValue(bytes, type, value, DEFAULT_DECODING, depth);
    return isJSON && type === Type.STRING ? fromText?.(readString(bytes, value)) : undefined;
  };
}

/** A type with no shorter spelling in JSON than its wrapper. */
function wrapped(name: string, type: number): Mapper {
  const { read } = scalar(name, () => type, decoded(type));
  return {
    read,
    write: ({ out }, value, depth) => Typed.writeAs(type, out, value, EXACT_ENCODING, depth),
  };
}

function readDouble(reading: Reading, type: number, value: number): unknown {
  const { bytes } = reading;
  const digits = digitsAt(reading, type, value);
  if (digits !== undefined) return doubleFromText(digits);
  if (reading.isJSON && type === Type.INT64) {
    // A large whole double prints as its shortest digits and then zeros, which parse as an int64.
    const nearest = readInt64Rounded(bytes, value);
    if (String(nearest) === String(readBigInt64(bytes, value))) return nearest;
  }
  const exact = READERS.number(bytes, type, value, viewAt);
  return exact ?? (isNumberType(type) ? convert(bytes, type, value, 'number') : undefined);
}

function writeNumber({ out, wholeNumbersAsInt64 }: Writing, value: unknown): number {
  if (typeof value !== 'number') throw expected('type-mismatch', 'number', value);
  const fitsInt64 = Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63;
  if (wholeNumbersAsInt64 && fitsInt64 && !Object.is(value, -0)) return Typed.writeLong(out, value);
  return encodeValue(out, value, EXACT_ENCODING, 0);
}

function writeBigInt({ out, isJSON, digits }: Writing, value: unknown): number {
  if (!isJSON || typeof value !== 'bigint' || isInt64(value)) return Typed.writeLong(out, value);
  digits.set(out.position, String(value));
  return Typed.writeDouble(out, 0);
}

function readBigInt(reading: Reading, type: number, value: number, depth: number): unknown {
  const isText = reading.isJSON && type === Type.STRING;
  const text = isText ? readString(reading.bytes, value) : digitsAt(reading, type, value);
  if (text !== undefined && WHOLE.test(text)) return integerFromText(text);
  return anyNumberAs('bigint')(reading, type, value, depth);
}

function readBytes({ bytes, isJSON }: Reading, type: number, value: number): unknown {
  if (isJSON && type === Type.STRING) return new Uint8Array(decodeBase64(readString(bytes, value)));
  if (type !== Type.BINARY) return undefined;
  const subtype = binarySubtype(bytes, value);
  if (subtype !== 0 && subtype !== OLD_BINARY_SUBTYPE) {
    throw new BSONError(
      'type-mismatch',
      `Expected plain bytes, found binary of subtype ${subtype}`,
    );
  }
  return new Uint8Array(binaryData(bytes, value));
}

function readSymbol({ bytes, isJSON }: Reading, type: number, value: number): unknown {
  const isSymbol = type === Type.SYMBOL || (isJSON && type === Type.STRING);
  return isSymbol ? new BSONSymbol(readString(bytes, value)) : undefined;
}

function readUndefined({ isJSON }: Reading, type: number): unknown {
  const isUndefined = type === Type.UNDEFINED || (isJSON && type === Type.NULL);
  return isUndefined ? new BSONUndefined() : undefined;
}

function readDocument(reading: Reading, type: number, value: number): unknown {
  return READERS.document(reading.bytes, type, value, viewAt)?.copy();
}

/** Refuses the spellings that a builder takes, since a typed field holds the value itself. */
function only(type: number): (out: Writer, value: unknown) => number {
  return (out, value) => Typed.writeAs(type, out, value);
}

function writeInteger(out: Writer, value: unknown): number {
  if (typeof value === 'string') throw expected('type-mismatch', 'int64', value);
  return Typed.writeLong(out, value);
}

const MAKERS = {
  string: () => scalar('string', Typed.writeString, exactly('string')),
  number: () => ({ ...scalar('number', Typed.writeDouble, readDouble), write: writeNumber }),
  int32: () => scalar('int32', Typed.writeInt32, anyNumberAs('int32')),
  double: () => scalar('double', Typed.writeDouble, readDouble),
  int64: () => scalar('int64', writeInteger, orSpelled('bigint', anyNumberAs('bigint'))),
  long: () => scalar('int64', writeInteger, orSpelled('long', anyNumberAs('long'))),
  bigint: () => ({ ...scalar('an integer', writeInteger, readBigInt), write: writeBigInt }),
  decimal128: () =>
    scalar('decimal128', only(Type.DECIMAL128), orSpelled('decimal128', anyNumberAs('decimal128'))),
  boolean: () => scalar('boolean', Typed.writeBoolean, exactly('boolean')),
  date: () => scalar('date', only(Type.DATE), orSpelled('date', exactly('date'))),
  objectId: () =>
    scalar('objectId', only(Type.OBJECT_ID), orSpelled('objectId', exactly('objectId'))),
  timestamp: () => wrapped('timestamp', Type.TIMESTAMP),
  binary: () => scalar('binary', only(Type.BINARY), decoded(Type.BINARY, Binary.fromBase64)),
  bytes: () => scalar('binary', only(Type.BINARY), readBytes),
  regex: () => wrapped('regex', Type.REGEX),
  null: () => wrapped('null', Type.NULL),
  undefined: () => scalar('undefined', only(Type.UNDEFINED), readUndefined),
  code: () =>
    scalar(
      'code',
      only(Type.CODE),
      decoded(Type.CODE, (text) => new Code(text)),
    ),
  codeWithScope: () => wrapped('code with scope', Type.CODE_WITH_SCOPE),
  symbol: () => scalar('symbol', only(Type.SYMBOL), readSymbol),
  dbPointer: () => wrapped('dbPointer', Type.DB_POINTER),
  minKey: () => wrapped('minKey', Type.MIN_KEY),
  maxKey: () => wrapped('maxKey', Type.MAX_KEY),
  document: () => ({
    ...wrapped('object', Type.DOCUMENT),
    read: scalar('object', only(Type.DOCUMENT), readDocument).read,
  }),
} satisfies Record<string, () => Mapper>;

export type ScalarName = keyof typeof MAKERS;

const mappers: { [Name in ScalarName]?: Mapper } = {};

export function scalarMapper(name: ScalarName): Mapper {
  mappers[name] ??= MAKERS[name]();
  return mappers[name];
}

/** A scalar that no type is known for, as `deserialize` gives it, but with no JSON digit lost. */
export function readAnyScalar(
  reading: Reading,
  type: number,
  value: number,
  depth: number,
): unknown {
  const digits = digitsAt(reading, type, value);
  if (digits === undefined) return decodeValue(reading.bytes, type, value, DEFAULT_DECODING, depth);
  const isWide = WHOLE.test(digits) && String(Number(digits)) !== digits && digits !== '-0';
  return isWide ? BigInt(digits) : doubleFromText(digits);
}

function digitsAt({ isJSON, digits }: Reading, type: number, value: number): string | undefined {
  return isJSON && type === Type.DOUBLE ? digits.get(value) : undefined;
}
