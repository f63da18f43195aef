import {
  BINARY_HEADER_SIZE,
  DECIMAL128_SIZE,
  EMPTY_DOCUMENT_SIZE,
  LENGTH_SIZE,
  OBJECT_ID_SIZE,
} from '../../wire/sizes';
import * as Type from '../../wire/type-codes';
import { DECLINED, VALUE_SIZES } from './memory';

// How long a value is, by a table, for code that passes over values and never looks inside them.
// For each type it has what is added to the value's own length, and the least that this length may be.

const ADDED = 0;
const LEAST = 256;
/** As the least length: the value has no length of its own. */
const FIXED = -1;
/** As the least length: the type is left to TypeScript. */
const UNKNOWN = -2;

function define(type: i32, added: i32, least: i32): void {
  store<u8>(VALUE_SIZES + ADDED + type, added);
  store<i8>(VALUE_SIZES + LEAST + type, least);
}

export function fillValueSizes(): void {
  for (let type = 0; type < 256; type++) define(type, 0, UNKNOWN);
  define(Type.STRING, LENGTH_SIZE, 1);
  define(Type.DOCUMENT, 0, EMPTY_DOCUMENT_SIZE);
  define(Type.ARRAY, 0, EMPTY_DOCUMENT_SIZE);
  define(Type.BINARY, BINARY_HEADER_SIZE, 0);
  define(Type.NULL, 0, FIXED);
  define(Type.BOOLEAN, 1, FIXED);
  define(Type.INT32, 4, FIXED);
  define(Type.DOUBLE, 8, FIXED);
  define(Type.DATE, 8, FIXED);
  define(Type.INT64, 8, FIXED);
  define(Type.TIMESTAMP, 8, FIXED);
  define(Type.OBJECT_ID, OBJECT_ID_SIZE, FIXED);
  define(Type.DECIMAL128, DECIMAL128_SIZE, FIXED);
}

/** The end of a value. It is past every limit for a length that is too small, or a rare type. */
export function valueEnd(type: i32, value: usize): usize {
  const end = value + load<u8>(type, VALUE_SIZES + ADDED);
  const least: i32 = load<i8>(type, VALUE_SIZES + LEAST);
  if (least === FIXED) return end;
  const length = load<i32>(value);
  // UNKNOWN is past every length when it is taken as unsigned.
  return length >= 0 && u32(length) >= u32(least) ? end + length : ~DECLINED;
}
