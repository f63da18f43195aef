import { Binary } from '../values/binary.js';
import { Code } from '../values/code.js';
import { BSONDate, MAX_DATE } from '../values/date.js';
import { DBPointer } from '../values/db-pointer.js';
import { Decimal128 } from '../values/decimal128.js';
import { Double } from '../values/double.js';
import { Int32 } from '../values/int32.js';
import { Long } from '../values/long.js';
import { MaxKey } from '../values/max-key.js';
import { MinKey } from '../values/min-key.js';
import { ObjectId } from '../values/object-id.js';
import { readRegex, toExactRegExp } from '../values/regex-parts.js';
import { BSONRegExp } from '../values/regexp.js';
import { BSONSymbol } from '../values/symbol.js';
import { Timestamp } from '../values/timestamp.js';
import { BSONUndefined } from '../values/undefined.js';
import {
  binaryEnd,
  binaryStart,
  binarySubtype,
  readBoolean,
  stringLimit,
} from '../wire/elements.js';
import {
  isSafeInt64,
  readBigInt64,
  readDouble,
  readInt32,
  readInt64Rounded,
} from '../wire/numbers.js';
import { asBuffer } from '../wire/runtime.js';
import { readString } from '../wire/text/read-text.js';
import * as Type from '../wire/type-codes.js';
import type { DecodeSettings } from './decode-options.js';

/** What a BSON value that holds no document can become. */
export type Scalar =
  | string
  | number
  | bigint
  | boolean
  | null
  | Date
  | RegExp
  | Uint8Array
  | Binary
  | BSONDate
  | BSONRegExp
  | BSONSymbol
  | BSONUndefined
  | Code
  | DBPointer
  | Decimal128
  | Double
  | Int32
  | Long
  | MaxKey
  | MinKey
  | ObjectId
  | Timestamp;

/** Any value but a document, an array or code with scope. Only a binary can be a view of `bytes`. */
export function decodeScalar(
  bytes: Uint8Array,
  type: number,
  value: number,
  settings: DecodeSettings,
): Scalar {
  switch (type) {
    case Type.STRING:
      return readString(bytes, value, settings.replace);
    case Type.INT32: {
      const number = readInt32(bytes, value);
      return settings.promoteValues ? number : new Int32(number);
    }
    case Type.DOUBLE: {
      const number = readDouble(bytes, value);
      return settings.promoteValues ? number : new Double(number);
    }
    case Type.OBJECT_ID:
      return new ObjectId(bytes, value);
    case Type.BOOLEAN:
      return readBoolean(bytes, value);
    case Type.NULL:
      return null;
    case Type.DATE:
      return readDate(bytes, value);
    case Type.INT64:
      if (settings.int64 === 'bigint') return readBigInt64(bytes, value);
      if (settings.int64 === 'long' || !isSafeInt64(bytes, value)) return readLong(bytes, value);
      return readInt64Rounded(bytes, value);
    default:
      return decodeRareScalar(bytes, type, value, settings);
  }
}

function decodeRareScalar(
  bytes: Uint8Array,
  type: number,
  value: number,
  { promoteBuffers, viewBinary, promoteValues, bsonRegExp, replace }: DecodeSettings,
): Scalar {
  switch (type) {
    case Type.BINARY: {
      const binary = readBinary(bytes, value, viewBinary);
      return promoteBuffers ? asBuffer(binary.bytes) : binary;
    }
    case Type.DECIMAL128:
      return new Decimal128(bytes, value);
    case Type.TIMESTAMP:
      return readTimestamp(bytes, value);
    case Type.REGEX:
      return readRegExp(bytes, value, bsonRegExp, replace);
    case Type.CODE:
      return new Code(readString(bytes, value, replace));
    case Type.SYMBOL: {
      const text = readString(bytes, value, replace);
      return promoteValues ? text : new BSONSymbol(text);
    }
    case Type.DB_POINTER: {
      const id = new ObjectId(bytes, stringLimit(bytes, value) + 1);
      return new DBPointer(readString(bytes, value, replace), id);
    }
    case Type.MIN_KEY:
      return new MinKey();
    case Type.MAX_KEY:
      return new MaxKey();
    default:
      return new BSONUndefined();
  }
}

export function readLong(bytes: Uint8Array, value: number): Long {
  return new Long(readInt32(bytes, value), readInt32(bytes, value + 4));
}

export function readTimestamp(bytes: Uint8Array, value: number): Timestamp {
  return new Timestamp(readInt32(bytes, value), readInt32(bytes, value + 4));
}

export function readDate(bytes: Uint8Array, value: number): Date | BSONDate {
  const time = readInt64Rounded(bytes, value);
  return Math.abs(time) <= MAX_DATE ? new Date(time) : new BSONDate(readBigInt64(bytes, value));
}

export function readBinary(bytes: Uint8Array, value: number, isView = false): Binary {
  const subtype = binarySubtype(bytes, value);
  return new Binary(bytes, subtype, binaryStart(bytes, value), binaryEnd(bytes, value), isView);
}

export function readRegExp(
  bytes: Uint8Array,
  value: number,
  bsonRegExp: boolean,
  replace: boolean,
): RegExp | BSONRegExp {
  const parts = readRegex(bytes, value, replace);
  return (!bsonRegExp && toExactRegExp(parts)) || new BSONRegExp(parts.pattern, parts.options);
}
