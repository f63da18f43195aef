import { checkInt32, checkInteger, checkNumber, checkString } from '../values/arguments.js';
import { BSONDate } from '../values/date.js';
import { Decimal128 } from '../values/decimal128.js';
import { toInt64 } from '../values/int64.js';
import { ObjectId } from '../values/object-id.js';
import { writeRegex } from '../values/regex-parts.js';
import { Timestamp } from '../values/timestamp.js';
import { isArrayBuffer, isPlainObject, isUint8Array } from '../wire/built-ins.js';
import { toUint8Array } from '../wire/bytes.js';
import { Cursor } from '../wire/cursor.js';
import { expected } from '../wire/errors/bson-error.js';
import { BYTES, isRawDocument, OFFSET } from '../wire/raw.js';
import { isRawElement } from '../wire/raw-element.js';
import * as Type from '../wire/type-codes.js';
import { typeName } from '../wire/types.js';
import type { Writer } from '../wire/writer.js';
import { encodeValue, openContainer } from './encode.js';
import { type EncodeSettings, EXACT_ENCODING } from './encode-options.js';

// A writer for each BSON type, for callers that name the type. Each takes what can be stored as
// that type unchanged, refuses the rest, and returns the type byte.

/** Writes a value by the usual rules, which must give it the type `wanted`. */
export function writeAs(
  wanted: number,
  out: Writer,
  value: unknown,
  settings: EncodeSettings = EXACT_ENCODING,
  depth = 1,
): number {
  if (value !== undefined && encodeValue(out, value, settings, depth) === wanted) return wanted;
  throw expected('type-mismatch', `${typeName(wanted)}`, value);
}

export function writeString(out: Writer, value: unknown): number {
  if (isRawElement(value)) return writeAs(Type.STRING, out, value);
  if (typeof value !== 'string') throw expected('type-mismatch', 'string', value);
  out.string(value);
  return Type.STRING;
}

export function writeInt32(out: Writer, value: unknown): number {
  if (typeof value !== 'number') return writeAs(Type.INT32, out, value);
  out.int32(checkInt32(value));
  return Type.INT32;
}

export function writeDouble(out: Writer, value: unknown): number {
  if (typeof value !== 'number') return writeAs(Type.DOUBLE, out, value);
  out.double(value);
  return Type.DOUBLE;
}

export function writeLong(out: Writer, value: unknown): number {
  if (isRawElement(value)) return writeAs(Type.INT64, out, value);
  if (typeof value === 'number' && Number.isSafeInteger(value)) out.int64(value);
  else out.bigInt64(typeof value === 'bigint' ? value : toInt64(value));
  return Type.INT64;
}

export function writeDecimal128(out: Writer, value: unknown): number {
  return writeAs(Type.DECIMAL128, out, typeof value === 'string' ? new Decimal128(value) : value);
}

export function writeBoolean(out: Writer, value: unknown): number {
  return writeAs(Type.BOOLEAN, out, value);
}

export function writeDate(out: Writer, value: unknown): number {
  const isTime = typeof value === 'number' || typeof value === 'bigint';
  return writeAs(Type.DATE, out, isTime ? new BSONDate(value) : value);
}

export function writeObjectId(out: Writer, value: unknown): number {
  const isSpelled = typeof value === 'string' || isUint8Array(value);
  return writeAs(Type.OBJECT_ID, out, isSpelled ? new ObjectId(value) : value);
}

export function writeTimestamp(out: Writer, value: unknown): number {
  if (!isPlainObject(value)) return writeAs(Type.TIMESTAMP, out, value);
  const parts = { t: checkNumber(value.t), i: checkNumber(value.i) };
  return writeAs(Type.TIMESTAMP, out, new Timestamp(parts));
}

export function writeSymbol(out: Writer, value: unknown): number {
  if (typeof value !== 'string') return writeAs(Type.SYMBOL, out, value);
  out.string(value);
  return Type.SYMBOL;
}

export function writeBinary(out: Writer, value: unknown, subtype?: number): number {
  if (ArrayBuffer.isView(value) || isArrayBuffer(value)) {
    out.binary(toUint8Array(value), checkInteger(subtype ?? 0, 0, 255));
    return Type.BINARY;
  }
  if (subtype !== undefined) throw expected('invalid-argument', 'bytes before a subtype', value);
  return writeAs(Type.BINARY, out, value);
}

export function writeRegexValue(out: Writer, value: unknown, flags?: string): number {
  if (typeof value === 'string') {
    writeRegex(out, value, checkString(flags ?? ''));
    return Type.REGEX;
  }
  if (flags !== undefined) throw expected('invalid-argument', 'a string before flags', value);
  return writeAs(Type.REGEX, out, value);
}

export function writeDocument(
  out: Writer,
  value: unknown,
  settings: EncodeSettings,
  depth: number,
): number {
  return writeAs(Type.DOCUMENT, out, value, settings, depth);
}

/** A `Document` is taken when its names are the indexes, as in a view of an array. */
export function writeArray(
  out: Writer,
  value: unknown,
  settings: EncodeSettings,
  depth: number,
): number {
  if (!isRawDocument(value)) return writeAs(Type.ARRAY, out, value, settings, depth);
  const start = openContainer(out, depth + 1);
  let index = 0;
  for (const item = new Cursor(value[BYTES], value[OFFSET]); item.next(); index++) {
    if (item.name() !== String(index)) throw expected('invalid-name', `"${index}"`, item.name());
    out.copy(item.bytes, item.at, item.end);
  }
  out.close(start);
  return Type.ARRAY;
}
