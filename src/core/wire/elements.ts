import type { BSONError } from './errors/bson-error.js';
import { fault } from './errors/fault.js';
import { readInt32 } from './numbers.js';
import {
  BINARY_HEADER_SIZE,
  DECIMAL128_SIZE,
  EMPTY_DOCUMENT_SIZE,
  LENGTH_SIZE,
  OBJECT_ID_SIZE,
  OLD_BINARY_SUBTYPE,
} from './sizes.js';
import * as Type from './type-codes.js';
import { typeName } from './types.js';

// Where elements start and end. Throughout the library:
//
//   at      is an element's type byte
//   value   is the first byte after its name
//   limit   is the terminator of the document that holds it
//
// `documentLimit` proves that the terminator is zero, which stops every scan for a name's end.
// `valueEnd` proves that a value lies before the limit. Code that is given a `value` relies on both.

const VARIABLE = -1;
const MIN_CODE_WITH_SCOPE_SIZE = 14;
const FIXED_SIZES = /* @__PURE__ */ fixedSizes();

function fixedSizes(): Int8Array {
  const sizes = new Int8Array(256).fill(VARIABLE);
  for (const type of [Type.UNDEFINED, Type.NULL, Type.MIN_KEY, Type.MAX_KEY]) sizes[type] = 0;
  for (const type of [Type.DOUBLE, Type.DATE, Type.TIMESTAMP, Type.INT64]) sizes[type] = 8;
  sizes[Type.BOOLEAN] = 1;
  sizes[Type.INT32] = 4;
  sizes[Type.OBJECT_ID] = OBJECT_ID_SIZE;
  sizes[Type.DECIMAL128] = DECIMAL128_SIZE;
  return sizes;
}

/** The position of a document's terminator, once its length and that zero are checked. */
export function documentLimit(bytes: Uint8Array, offset: number): number {
  const size = readInt32(bytes, offset);
  const limit = offset + size - 1;
  if (size < EMPTY_DOCUMENT_SIZE || limit >= bytes.length || bytes[limit] !== 0) {
    throw badFrame(bytes, offset);
  }
  return limit;
}

function badFrame(bytes: Uint8Array, offset: number): BSONError {
  const room = bytes.length - offset;
  const size = readInt32(bytes, offset);
  if (room < LENGTH_SIZE) {
    return fault(bytes, offset, `A document needs at least 5 bytes, found ${Math.max(room, 0)}`);
  }
  if (size < EMPTY_DOCUMENT_SIZE) return fault(bytes, offset, `A document's length is ${size}`);
  if (size > room) {
    return fault(bytes, offset, `A document's length is ${size}, but only ${room} bytes remain`);
  }
  return fault(bytes, offset + size - 1, 'A document does not end with a zero byte');
}

/** The position after the next zero byte. */
export function cstringEnd(bytes: Uint8Array, start: number): number {
  // Four tests a turn, since V8 checks the buffer and the stack again on each turn of a loop. `!`
  // also stops at the end of a buffer that was changed after it was checked.
  for (let next = start; ; next += 4) {
    if (!bytes[next]) return next + 1;
    if (!bytes[next + 1]) return next + 2;
    if (!bytes[next + 2]) return next + 3;
    if (!bytes[next + 3]) return next + 4;
  }
}

export function valueStart(bytes: Uint8Array, at: number): number {
  return cstringEnd(bytes, at + 1);
}

/** The end of the element at `at`. The kernel has the same rules in its own code. */
export function valueEnd(bytes: Uint8Array, at: number, value: number, limit: number): number {
  const type = bytes[at];
  const room = limit - value;
  const fixed = FIXED_SIZES[type];
  if (fixed !== VARIABLE) {
    if (fixed <= room) return value + fixed;
  } else if (room >= LENGTH_SIZE) {
    const length = readInt32(bytes, value);
    if (type === Type.STRING) {
      if (length > 0 && length <= room - LENGTH_SIZE) return value + LENGTH_SIZE + length;
    } else if (type === Type.DOCUMENT || type === Type.ARRAY) {
      if (length >= EMPTY_DOCUMENT_SIZE && length <= room) return value + length;
    }
  }
  // Rare types and all errors are kept apart, so that this function is small enough to inline.
  return rareValueEnd(bytes, at, value, limit);
}

/** `valueEnd` for an element at any depth of the document at `root`. */
export function elementEnd(bytes: Uint8Array, root: number, at: number): number {
  return valueEnd(bytes, at, valueStart(bytes, at), documentLimit(bytes, root));
}

function rareValueEnd(bytes: Uint8Array, at: number, value: number, limit: number): number {
  const type = bytes[at];
  let end = Number.POSITIVE_INFINITY;
  if (type === Type.REGEX) {
    const flags = value < limit ? cstringEnd(bytes, value) : limit;
    if (flags < limit) end = cstringEnd(bytes, flags);
  } else if (limit - value >= LENGTH_SIZE) {
    const length = readInt32(bytes, value);
    if (type === Type.BINARY && length >= 0) end = value + BINARY_HEADER_SIZE + length;
    if ((type === Type.CODE || type === Type.SYMBOL) && length > 0) {
      end = value + LENGTH_SIZE + length;
    }
    if (type === Type.DB_POINTER && length > 0) end = value + LENGTH_SIZE + length + OBJECT_ID_SIZE;
    if (type === Type.CODE_WITH_SCOPE && length >= MIN_CODE_WITH_SCOPE_SIZE) end = value + length;
  }
  if (end > limit) throw badElement(bytes, at, value > limit);
  return end;
}

function badElement(bytes: Uint8Array, at: number, nameIsCut: boolean): BSONError {
  const type = bytes[at];
  const name = typeName(type);
  if (type === Type.EOO) return fault(bytes, at, 'A document ends before its length says');
  if (name === undefined) return fault(bytes, at, `Unknown type byte 0x${type.toString(16)}`);
  if (nameIsCut) return fault(bytes, at, 'A field name runs past the end of its document');
  return fault(bytes, at, `A value of type ${name} has a length that does not fit its document`);
}

/** The end of a string's text, which starts at `value + LENGTH_SIZE`. Checks the terminator. */
export function stringLimit(bytes: Uint8Array, value: number): number {
  const limit = value + LENGTH_SIZE + readInt32(bytes, value) - 1;
  if (bytes[limit] !== 0) throw fault(bytes, limit, 'A string does not end with a zero byte');
  return limit;
}

export function binarySubtype(bytes: Uint8Array, value: number): number {
  return bytes[value + LENGTH_SIZE];
}

/** The start of a binary's data, past the second length that the old subtype has. */
export function binaryStart(bytes: Uint8Array, value: number): number {
  const start = value + BINARY_HEADER_SIZE;
  if (binarySubtype(bytes, value) !== OLD_BINARY_SUBTYPE) return start;
  const inner = readInt32(bytes, value) - LENGTH_SIZE;
  if (inner < 0 || readInt32(bytes, start) !== inner) {
    throw fault(bytes, value, 'The two lengths of a binary of subtype 2 disagree');
  }
  return start + LENGTH_SIZE;
}

export function binaryEnd(bytes: Uint8Array, value: number): number {
  return value + BINARY_HEADER_SIZE + readInt32(bytes, value);
}

/** A binary's data, as a view. */
export function binaryData(bytes: Uint8Array, value: number): Uint8Array {
  return bytes.subarray(binaryStart(bytes, value), binaryEnd(bytes, value));
}

export function dbPointerEnd(bytes: Uint8Array, value: number): number {
  return stringLimit(bytes, value) + 1 + OBJECT_ID_SIZE;
}

export function regexEnd(bytes: Uint8Array, value: number): number {
  return cstringEnd(bytes, cstringEnd(bytes, value));
}

/** Where the scope of code with scope starts. The code is the string at `value + LENGTH_SIZE`. */
export function scopeStart(bytes: Uint8Array, value: number): number {
  const end = value + readInt32(bytes, value);
  const codeLength = readInt32(bytes, value + LENGTH_SIZE);
  const scope = value + 2 * LENGTH_SIZE + codeLength;
  const scopeSize = end - scope;
  if (codeLength < 1 || scopeSize < EMPTY_DOCUMENT_SIZE || readInt32(bytes, scope) !== scopeSize) {
    throw fault(bytes, value, 'The lengths inside code with scope disagree');
  }
  return scope;
}

export function readBoolean(bytes: Uint8Array, value: number): boolean {
  if (bytes[value] > 1) throw fault(bytes, value, `A boolean is ${bytes[value]}, not 0 or 1`);
  return bytes[value] === 1;
}
