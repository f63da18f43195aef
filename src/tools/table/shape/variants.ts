import { MAX_DATE } from '../../../core/values/date.js';
import { LEGACY_UUID_SUBTYPE, UUID_SIZE, UUID_SUBTYPE } from '../../../core/values/uuid.js';
import { binarySubtype } from '../../../core/wire/elements.js';
import { readInt32, readInt64Rounded, readUint32, TWO_TO_32 } from '../../../core/wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE } from '../../../core/wire/sizes.js';
import * as Type from '../../../core/wire/type-codes.js';

// A variant is a type, split further where the choice of a column depends on the value. Most are
// their type's own code. All are below 32, so a set of them is one integer.

/** No value: it counts the times that a document had a name again. */
export const REPEATED_NAME = 0;
const MAX_KEY = 20;
const MIN_KEY = 21;
export const EMPTY_DOCUMENT = 22;
/** An int64 that a double would round. */
export const WIDE_INT64 = 23;
/** A date past the range of `Date`. Engines count microseconds, and overflow soon after it. */
export const FAR_DATE = 24;
export const UUID = 25;
export const LEGACY_UUID = 26;
/** A binary that is neither of subtype 0 nor a UUID. */
const OTHER_BINARY = 27;

const TYPES: Readonly<Record<number, number | undefined>> = {
  [MAX_KEY]: Type.MAX_KEY,
  [MIN_KEY]: Type.MIN_KEY,
  [EMPTY_DOCUMENT]: Type.DOCUMENT,
  [WIDE_INT64]: Type.INT64,
  [FAR_DATE]: Type.DATE,
  [UUID]: Type.BINARY,
  [LEGACY_UUID]: Type.BINARY,
  [OTHER_BINARY]: Type.BINARY,
};

export function typeOfVariant(variant: number): number {
  return TYPES[variant] ?? variant;
}

/** The set of those variants. */
export function setOf(...variants: number[]): number {
  return variants.reduce((set, variant) => set | (1 << variant), 0);
}

export function variantOf(bytes: Uint8Array, type: number, value: number): number {
  switch (type) {
    case Type.DOCUMENT:
      return readInt32(bytes, value) === EMPTY_DOCUMENT_SIZE ? EMPTY_DOCUMENT : type;
    case Type.INT64:
      return fitsDouble(bytes, value) ? type : WIDE_INT64;
    case Type.DATE:
      return Math.abs(readInt64Rounded(bytes, value)) <= MAX_DATE ? type : FAR_DATE;
    case Type.BINARY:
      return binaryVariant(bytes, value);
    case Type.MAX_KEY:
      return MAX_KEY;
    case Type.MIN_KEY:
      return MIN_KEY;
    default:
      return type;
  }
}

function fitsDouble(bytes: Uint8Array, value: number): boolean {
  const high = readInt32(bytes, value + 4) * TWO_TO_32;
  const low = readUint32(bytes, value);
  // Only the sum can round.
  return high + low - high === low;
}

function binaryVariant(bytes: Uint8Array, value: number): number {
  const subtype = binarySubtype(bytes, value);
  if (subtype === 0) return Type.BINARY;
  if (readInt32(bytes, value) !== UUID_SIZE) return OTHER_BINARY;
  if (subtype === UUID_SUBTYPE) return UUID;
  return subtype === LEGACY_UUID_SUBTYPE ? LEGACY_UUID : OTHER_BINARY;
}
