import { readDate } from '../codec/decode-scalar.js';
import { exactDouble, exactNumber, nearestDouble } from '../order/numbers.js';
import {
  compareDecimals,
  type DecimalParts,
  normalize,
  parseDecimal,
  truncate,
} from '../values/decimal-text.js';
import { Decimal128 } from '../values/decimal128.js';
import { parseIsoDate } from '../values/iso-date.js';
import { Long } from '../values/long.js';
import { ObjectId } from '../values/object-id.js';
import { readBoolean } from '../wire/elements.js';
import { unlessFault } from '../wire/errors/fault.js';
import { isInt32, isInt64, readBigInt64 } from '../wire/numbers.js';
import { readString } from '../wire/text/read-text.js';
import * as Type from '../wire/type-codes.js';
import { isNumberType, isTextType } from '../wire/types.js';
import type { Kind, Kinds } from './kinds.js';

// Conversions that lose nothing. Each goes through text, and holds only when the result says the
// same as that text.

/** A number as JSON spells it. `"007"` and `" 7"` are not, since 7 would not give them back. */
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;
const MAX_INT64_DIGITS = 19;

const FROM_TEXT: { readonly [K in Kind]?: (text: string) => Kinds[K] | undefined } = {
  string: (text) => text,
  number: toDouble,
  double: toDouble,
  int32(text): number | undefined {
    const number = toDouble(text);
    return number !== undefined && isInt32(number) ? number : undefined;
  },
  bigint: toInteger,
  long(text): Long | undefined {
    const integer = toInteger(text);
    return integer === undefined ? undefined : Long.fromBigInt(integer);
  },
  decimal128: (text) =>
    NUMBER.test(text) || NOT_FINITE.test(text) ? new Decimal128(text) : undefined,
  boolean: (text) => (/^(?:true|false|1|0)$/.test(text) ? /^[t1]/.test(text) : undefined),
  date(text): Date | undefined {
    const date = new Date(parseIsoDate(text, false));
    return Number.isNaN(date.getTime()) ? undefined : date;
  },
  objectId: (text) => new ObjectId(text),
};

/** The value at `value` as another kind, or undefined when something would be lost. */
export function convert<K extends Kind>(
  bytes: Uint8Array,
  type: number,
  value: number,
  kind: K,
): Kinds[K] | undefined {
  const text = textOf(bytes, type, value, kind);
  return text === undefined ? undefined : convertText(text, kind);
}

export function convertText<K extends Kind>(text: string, kind: K): Kinds[K] | undefined {
  return unlessFault(() => FROM_TEXT[kind]?.(text));
}

function textOf(bytes: Uint8Array, type: number, value: number, kind: Kind): string | undefined {
  if (isTextType(type)) return readString(bytes, value);
  if (isNumberType(type)) {
    return kind === 'objectId' ? undefined : numberText(bytes, type, value, kind);
  }
  if (type === Type.BOOLEAN) {
    return String(
      kind === 'string' ? readBoolean(bytes, value) : Number(readBoolean(bytes, value)),
    );
  }
  if (kind !== 'string') return undefined;
  if (type === Type.OBJECT_ID) return new ObjectId(bytes, value).toHexString();
  const date = type === Type.DATE ? readDate(bytes, value) : undefined;
  return date instanceof Date ? date.toISOString() : undefined;
}

function numberText(bytes: Uint8Array, type: number, value: number, kind: Kind): string {
  if (type === Type.DECIMAL128) return new Decimal128(bytes, value).toString();
  if (type === Type.INT64) return String(readBigInt64(bytes, value));
  const number = nearestDouble(bytes, type, value);
  if (Object.is(number, -0)) return '-0';
  // The shortest text of a large double is not its exact value, which an integer must have. Only as
  // a string can one with an exponent stay short.
  const isShort = !Number.isInteger(number) || (kind === 'string' && Math.abs(number) >= 1e21);
  return String(isShort ? number : BigInt(number));
}

function partsOf(text: string): DecimalParts | undefined {
  const parts = NUMBER.test(text) ? parseDecimal(text) : undefined;
  return parts && normalize(parts);
}

function toDouble(text: string): number | undefined {
  const number = Number(text);
  if (NOT_FINITE.test(text)) return number;
  const wanted = partsOf(text);
  // An integer must be the double's exact value; a fraction need only be how the double prints.
  const got =
    Number.isInteger(number) && !/e/i.test(text) ? exactDouble(number) : partsOf(String(number));
  const isSame = wanted && typeof got === 'object' && compareDecimals(wanted, got) === 0;
  return isSame ? number : undefined;
}

function toInteger(text: string): bigint | undefined {
  const parts = partsOf(text);
  if (!parts || parts.exponent < 0 || parts.exponent + parts.digits.length > MAX_INT64_DIGITS) {
    return undefined;
  }
  const integer = truncate(parts);
  return isInt64(integer) && !(integer === 0n && parts.negative) ? integer : undefined;
}

/** Any number truncated toward zero and clamped to an int32; NaN gives zero. */
export function clampToInt32(bytes: Uint8Array, type: number, value: number): number {
  const nearest = nearestDouble(bytes, type, value);
  // A decimal just below a whole number rounds up to it, so it is truncated from its digits.
  const exact =
    type === Type.DECIMAL128 && Number.isFinite(nearest) && exactNumber(bytes, type, value);
  const number = typeof exact === 'object' ? Number(truncate(exact)) : nearest;
  return Math.min(Math.max(number, -0x8000_0000), 0x7fff_ffff) | 0;
}

/** False for zero, false, null and undefined, as the server has it; true for all else. */
export function isTruthy(bytes: Uint8Array, type: number, value: number): boolean {
  if (type === Type.BOOLEAN) return readBoolean(bytes, value);
  if (!isNumberType(type)) {
    return type !== Type.NULL && type !== Type.UNDEFINED && type !== Type.EOO;
  }
  const exact = exactNumber(bytes, type, value);
  return typeof exact === 'number' || exact.digits !== '';
}
