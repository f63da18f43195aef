import { DEFAULT_DECODING } from '../codec/decode-options.js';
import {
  decodeScalar,
  readBinary,
  readDate,
  readLong,
  readRegExp,
  readTimestamp,
  type Scalar,
} from '../codec/decode-scalar.js';
import type { Binary } from '../values/binary.js';
import { Code } from '../values/code.js';
import { Decimal128 } from '../values/decimal128.js';
import type { Long } from '../values/long.js';
import { ObjectId } from '../values/object-id.js';
import type { BSONRegExp } from '../values/regexp.js';
import type { Timestamp } from '../values/timestamp.js';
import { Cursor } from '../wire/cursor.js';
import { binaryData, readBoolean, scopeStart } from '../wire/elements.js';
import { type BSONError, expected } from '../wire/errors/bson-error.js';
import { fault } from '../wire/errors/fault.js';
import {
  isSafeInt64,
  readBigInt64,
  readDouble,
  readInt32,
  readInt64Rounded,
} from '../wire/numbers.js';
import { LENGTH_SIZE } from '../wire/sizes.js';
import { readString } from '../wire/text/read-text.js';
import * as Type from '../wire/type-codes.js';
import { typeName } from '../wire/types.js';
import { checkDepth } from '../wire/validate.js';
import type { Document } from './document.js';

/** What `get` gives: sub-documents stay views, and arrays become arrays. */
export type Value = Scalar | Document | Value[];

/** The JavaScript type that each kind of reading gives. */
export interface Kinds {
  string: string;
  /** An int32, a double, or an int64 within ±2^53. */
  number: number;
  int32: number;
  double: number;
  long: Long;
  /** An int32 or an int64. */
  bigint: bigint;
  decimal128: Decimal128;
  boolean: boolean;
  /** A date that `Date` can hold. */
  date: Date;
  objectId: ObjectId;
  timestamp: Timestamp;
  binary: Binary;
  regex: RegExp | BSONRegExp;
  document: Document;
  array: Value[];
}

/** A way to read an element, such as `'string'` or `'date'`. */
export type Kind = keyof Kinds;

/** Makes the view of a sub-document. */
export type MakeView = (bytes: Uint8Array, offset: number) => Document;

/** Gives the value at `value`, or undefined when it is not of that kind. */
export type Reader<T> = (
  bytes: Uint8Array,
  type: number,
  value: number,
  view: MakeView,
) => T | undefined;

export const READERS: { readonly [K in Kind]: Reader<Kinds[K]> } = {
  string: (bytes, type, value) => (type === Type.STRING ? readString(bytes, value) : undefined),
  number(bytes, type, value): number | undefined {
    if (type === Type.INT32) return readInt32(bytes, value);
    if (type === Type.DOUBLE) return readDouble(bytes, value);
    const fits = type === Type.INT64 && isSafeInt64(bytes, value);
    return fits ? readInt64Rounded(bytes, value) : undefined;
  },
  int32: (bytes, type, value) => (type === Type.INT32 ? readInt32(bytes, value) : undefined),
  double: (bytes, type, value) => (type === Type.DOUBLE ? readDouble(bytes, value) : undefined),
  long: (bytes, type, value) => (type === Type.INT64 ? readLong(bytes, value) : undefined),
  bigint(bytes, type, value): bigint | undefined {
    if (type === Type.INT32) return BigInt(readInt32(bytes, value));
    return type === Type.INT64 ? readBigInt64(bytes, value) : undefined;
  },
  decimal128: (bytes, type, value) =>
    type === Type.DECIMAL128 ? new Decimal128(bytes, value) : undefined,
  boolean: (bytes, type, value) => (type === Type.BOOLEAN ? readBoolean(bytes, value) : undefined),
  date(bytes, type, value): Date | undefined {
    const date = type === Type.DATE ? readDate(bytes, value) : undefined;
    return date instanceof Date ? date : undefined;
  },
  objectId: (bytes, type, value) =>
    type === Type.OBJECT_ID ? new ObjectId(bytes, value) : undefined,
  timestamp: (bytes, type, value) =>
    type === Type.TIMESTAMP ? readTimestamp(bytes, value) : undefined,
  binary: (bytes, type, value) => (type === Type.BINARY ? readBinary(bytes, value) : undefined),
  regex: (bytes, type, value) =>
    type === Type.REGEX ? readRegExp(bytes, value, false, false) : undefined,
  document: (bytes, type, value, view) => (type === Type.DOCUMENT ? view(bytes, value) : undefined),
  array: (bytes, type, value, view) =>
    type === Type.ARRAY ? readItems(bytes, value, view, 1) : undefined,
};

export function readBytes(bytes: Uint8Array, type: number, value: number): Uint8Array | undefined {
  return type === Type.BINARY ? binaryData(bytes, value) : undefined;
}

export function readerOf<K extends Kind>(kind: K): Reader<Kinds[K]> {
  if (Object.hasOwn(READERS, kind)) return READERS[kind];
  throw expected('invalid-argument', `a kind (${Object.keys(READERS).join(', ')})`, kind);
}

export function readValue(
  bytes: Uint8Array,
  type: number,
  value: number,
  view: MakeView,
  depth = 0,
): Value {
  if (type === Type.STRING) return readString(bytes, value);
  if (type === Type.INT32) return readInt32(bytes, value);
  if (type === Type.DOUBLE) return readDouble(bytes, value);
  if (type === Type.DOCUMENT) return view(bytes, value);
  if (type === Type.ARRAY) return readItems(bytes, value, view, depth + 1);
  if (type !== Type.CODE_WITH_SCOPE) return decodeScalar(bytes, type, value, DEFAULT_DECODING);
  const scope = view(bytes, scopeStart(bytes, value)).copy();
  return new Code(readString(bytes, value + LENGTH_SIZE), scope);
}

function readItems(bytes: Uint8Array, offset: number, view: MakeView, depth: number): Value[] {
  checkDepth(bytes, offset, depth);
  const items: Value[] = [];
  for (const item = new Cursor(bytes, offset); item.next(); ) {
    items.push(readValue(bytes, item.type, item.value, view, depth));
  }
  return items;
}

/** The fault for the element at `at`, which is not what was wanted. */
export function mismatch(bytes: Uint8Array, at: number, wanted: string): BSONError {
  const type = bytes[at];
  if (type === Type.DATE && wanted === 'date') {
    return fault(bytes, at, 'Expected date, found a date that no Date can hold', 'out-of-range');
  }
  const size = type === Type.INT64 && wanted === 'number' ? ' past ±2^53' : '';
  return fault(bytes, at, `Expected ${wanted}, found ${typeName(type)}${size}`, 'type-mismatch');
}
