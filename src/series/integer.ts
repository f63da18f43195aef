/** An integer of 128 bits as four words, the lowest first. A `bigint` would be made anew for every row. */
export type Integer = Int32Array;

export const INTEGER_SIZE = 16;
const LAST_WORD = 3;

export function newInteger(): Integer {
  return new Int32Array(LAST_WORD + 1);
}

/** From the halves of a signed 64-bit number. */
export function setInteger(integer: Integer, low: number, high: number): void {
  integer[0] = low;
  integer[1] = high;
  integer[2] = high >> 31;
  integer[3] = high >> 31;
}

/** Adds the lowest `words` words, and lets the sum wrap there. */
export function addTo(sum: Integer, other: Integer, words: number): void {
  for (let i = 0, carry = 0; i < words; i++) {
    const total = (sum[i] >>> 0) + (other[i] >>> 0) + carry;
    sum[i] = total;
    carry = total > 0xffff_ffff ? 1 : 0;
  }
}

export function shiftLeft(integer: Integer, count: number): void {
  const words = count >> 5;
  const bits = count & 31;
  for (let i = LAST_WORD; i >= 0; i--) {
    const upper = i >= words ? integer[i - words] << bits : 0;
    const lower = i > words && bits > 0 ? integer[i - words - 1] >>> (32 - bits) : 0;
    integer[i] = upper | lower;
  }
}

/** 0, 1, 2, 3 and so on become 0, -1, 1, -2. */
export function undoZigzag(integer: Integer): void {
  const sign = -(integer[0] & 1);
  for (let i = 0; i <= LAST_WORD; i++)
    integer[i] = ((integer[i] >>> 1) | (i < LAST_WORD ? integer[i + 1] << 31 : 0)) ^ sign;
}

/** Bytes count from the lowest. */
export function byteOf(integer: Integer, index: number): number {
  return (integer[index >> 2] >>> (8 * (index & 3))) & 0xff;
}

/** Sets a byte that is zero so far. */
export function setByte(integer: Integer, index: number, byte: number): void {
  integer[index >> 2] |= byte << (8 * (index & 3));
}
