import type { DecimalParts } from '../values/decimal-text.js';
import { Cursor } from '../wire/cursor.js';
import {
  binaryEnd,
  dbPointerEnd,
  readBoolean,
  regexEnd,
  scopeStart,
  stringLimit,
} from '../wire/elements.js';
import { highBitsOf, lowBitsOf, readInt32 } from '../wire/numbers.js';
import { LENGTH_SIZE, OBJECT_ID_SIZE } from '../wire/sizes.js';
import * as Type from '../wire/type-codes.js';
import { checkDepth } from '../wire/validate.js';
import type { Writer } from '../wire/writer.js';
import { breakTie, exactDouble, exactNumber, isPlainlyDouble, nearestDouble } from './numbers.js';
import { RANK } from './rank.js';

// Values as bytes whose plain order is the server's order: equal values give equal bytes, and no
// value's bytes start with another's. Users store these, so this is version 1 of a fixed format;
// docs/sorting.md specifies it.

const SIGN_BIT = -0x8000_0000;
/** After a number's nearest double: the number is that double. One less is below, one more above. */
const EXACT = 0x80;
const EXPONENT_BIAS = 0x8000;
const END = 0;
/** In text, 0 and 1 are written as this byte and then 1 or 2, which leaves 0 to mean the end. */
const ESCAPE = 1;

export function writeKeyValue(out: Writer, bytes: Uint8Array, type: number, value: number): void {
  out.byte(RANK[type]);
  writeBody(out, bytes, type, value, 1);
}

/** Turns round the order of all that was written since `start`. */
export function invertKey(out: Writer, start: number): void {
  const { bytes, position } = out;
  for (let at = start; at < position; at++) bytes[at] = ~bytes[at];
}

export function writeKeyDocument(
  out: Writer,
  bytes: Uint8Array,
  offset: number,
  depth: number,
): void {
  checkDepth(bytes, offset, depth);
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    out.byte(RANK[field.type]);
    out.copy(bytes, field.at + 1, field.value);
    writeBody(out, bytes, field.type, field.value, depth);
  }
  out.byte(END);
}

function writeBody(
  out: Writer,
  bytes: Uint8Array,
  type: number,
  value: number,
  depth: number,
): void {
  switch (type) {
    case Type.INT32:
    case Type.DOUBLE:
    case Type.INT64:
    case Type.DECIMAL128:
      writeNumber(out, bytes, type, value);
      break;
    case Type.STRING:
    case Type.SYMBOL:
    case Type.CODE:
      writeText(out, bytes, value);
      break;
    case Type.DOCUMENT:
    case Type.ARRAY:
      writeKeyDocument(out, bytes, value, depth + 1);
      break;
    case Type.OBJECT_ID:
      out.copy(bytes, value, value + OBJECT_ID_SIZE);
      break;
    case Type.BOOLEAN:
      out.byte(Number(readBoolean(bytes, value)));
      break;
    case Type.DATE:
    case Type.TIMESTAMP:
      out.int32BigEndian(readInt32(bytes, value + 4) ^ (type === Type.DATE ? SIGN_BIT : 0));
      out.int32BigEndian(readInt32(bytes, value));
      break;
    case Type.REGEX:
      out.copy(bytes, value, regexEnd(bytes, value));
      break;
    case Type.BINARY:
    case Type.DB_POINTER:
      out.int32BigEndian(readInt32(bytes, value));
      out.copy(
        bytes,
        value + LENGTH_SIZE,
        type === Type.BINARY ? binaryEnd(bytes, value) : dbPointerEnd(bytes, value),
      );
      break;
    case Type.CODE_WITH_SCOPE: {
      const scope = scopeStart(bytes, value);
      writeText(out, bytes, value + LENGTH_SIZE);
      writeKeyDocument(out, bytes, scope, depth + 1);
      break;
    }
  }
}

function writeText(out: Writer, bytes: Uint8Array, value: number): void {
  const limit = stringLimit(bytes, value);
  out.reserve(2 * (limit - value));
  const key = out.bytes;
  let to = out.position;
  for (let at = value + LENGTH_SIZE; at < limit; at++) {
    const byte = bytes[at];
    if (byte > ESCAPE) {
      key[to++] = byte;
    } else {
      key[to++] = ESCAPE;
      key[to++] = byte + 1;
    }
  }
  key[to] = END;
  out.position = to + 1;
}

function writeNumber(out: Writer, bytes: Uint8Array, type: number, value: number): void {
  // Adding zero turns -0 into 0.
  const nearest = nearestDouble(bytes, type, value) + 0;
  const isOrdered = !Number.isNaN(nearest);
  const flip = nearest < 0 ? -1 : 0;
  out.int32BigEndian(isOrdered ? highBitsOf(nearest) ^ (flip | SIGN_BIT) : 0);
  out.int32BigEndian(isOrdered ? lowBitsOf(nearest) ^ flip : 0);
  if (isPlainlyDouble(bytes, type, value)) {
    out.byte(EXACT);
    return;
  }
  const exact = exactNumber(bytes, type, value);
  const side = breakTie(exact, exactDouble(nearest));
  out.byte(EXACT + side);
  if (side !== 0 && typeof exact !== 'number') writeDigits(out, exact);
}

function writeDigits(out: Writer, { negative, digits, exponent }: DecimalParts): void {
  const start = out.position;
  const magnitude = exponent + digits.length + EXPONENT_BIAS;
  out.byte(magnitude >> 8);
  out.byte(magnitude);
  for (let i = 0; i < digits.length; i += 2) {
    out.byte(1 + Number(digits.slice(i, i + 2).padEnd(2, '0')));
  }
  out.byte(END);
  if (negative) invertKey(out, start);
}
