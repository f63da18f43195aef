import { expected } from './errors/bson-error.js';

// Little-endian numbers, put together from bytes: a DataView would cost more to make than most
// reads take.

export const TWO_TO_32 = 0x1_0000_0000;
/** The high half of 2^53, up to which a double holds every integer. */
const SAFE_HIGH = 0x20_0000;

const scratch = new DataView(new ArrayBuffer(8));

export function readInt32(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

export function readUint32(bytes: Uint8Array, at: number): number {
  return readInt32(bytes, at) >>> 0;
}

export function readInt32BigEndian(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

export function readDouble(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, readInt32(bytes, at), true);
  scratch.setInt32(4, readInt32(bytes, at + 4), true);
  return scratch.getFloat64(0, true);
}

/** The double nearest to an int64. */
export function readInt64Rounded(bytes: Uint8Array, at: number): number {
  return readInt32(bytes, at + 4) * TWO_TO_32 + readUint32(bytes, at);
}

/** Whether an int64 is within ±2^53, where `readInt64Rounded` is exact. */
export function isSafeInt64(bytes: Uint8Array, at: number): boolean {
  const high = readInt32(bytes, at + 4);
  return high >= -SAFE_HIGH && (high < SAFE_HIGH || (high === SAFE_HIGH && !readInt32(bytes, at)));
}

export function readBigInt64(bytes: Uint8Array, at: number): bigint {
  return bigIntFromBits(readInt32(bytes, at), readInt32(bytes, at + 4));
}

export function bigIntFromBits(low: number, high: number): bigint {
  scratch.setInt32(0, low, true);
  scratch.setInt32(4, high, true);
  return scratch.getBigInt64(0, true);
}

/** The high half of a double's bits: sign, exponent and the top of the fraction. */
export function highBitsOf(value: number): number {
  scratch.setFloat64(0, value, true);
  return scratch.getInt32(4, true);
}

export function lowBitsOf(value: number): number {
  scratch.setFloat64(0, value, true);
  return scratch.getInt32(0, true);
}

/** 2^exponent, for an exponent from -1022 to 1023. `**` is a call into the runtime. */
export function powerOfTwo(exponent: number): number {
  scratch.setInt32(0, 0, true);
  scratch.setInt32(4, (exponent + 1023) << 20, true);
  return scratch.getFloat64(0, true);
}

/** Whether a number can be stored as an int32, which -0 cannot. */
export function isInt32(value: number): boolean {
  return (value | 0) === value && (value !== 0 || 1 / value > 0);
}

export function isInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

/** Throws unless the value fits an int64. The error quotes `shown` as the caller's input. */
export function checkInt64(value: bigint, shown: unknown = value): bigint {
  if (!isInt64(value)) throw expected('out-of-range', 'an integer that fits 64 bits', shown);
  return value;
}
