import { CRC_STEP, type CrcTable, checksumRun, type Halves } from '../core/kernel/checksum.js';
import { bigIntFromBits, readInt32 } from '../core/wire/numbers.js';

// CRC-64 with the ECMA polynomial, reflected and inverted (also known as CRC-64/XZ). Its 64 bits are
// a polynomial over GF(2), with x^0 in the highest bit and x^63 in the lowest.

const POLYNOMIAL_LOW = 0xd787_0f42 | 0;
const POLYNOMIAL_HIGH = 0xc96c_5795 | 0;
const ROW = 256;

let table: CrcTable | undefined;

/** Multiplies by x, in place, modulo the polynomial. */
function timesX(bits: Halves): void {
  const mask = -(bits.low & 1) | 0;
  bits.low = ((bits.low >>> 1) | (bits.high << 31)) ^ (POLYNOMIAL_LOW & mask);
  bits.high = (bits.high >>> 1) ^ (POLYNOMIAL_HIGH & mask);
}

function product(a: Halves, b: Halves): Halves {
  const sum = { low: 0, high: 0 };
  const term = { low: b.low, high: b.high };
  for (let power = 0; power < 64; power++, timesX(term)) {
    const mask = (power < 32 ? a.high << power : a.low << (power - 32)) >> 31;
    sum.low ^= term.low & mask;
    sum.high ^= term.high & mask;
  }
  return sum;
}

function makeTable(): CrcTable {
  const lows = new Int32Array(CRC_STEP * ROW);
  const highs = new Int32Array(CRC_STEP * ROW);
  for (let byte = 0; byte < ROW; byte++) {
    const effect = { low: byte, high: 0 };
    for (let row = 0; row < CRC_STEP; row++) {
      for (let bit = 0; bit < 8; bit++) timesX(effect);
      lows[row * ROW + byte] = effect.low;
      highs[row * ROW + byte] = effect.high;
    }
  }
  return { lows, highs };
}

/** The checksum of all the bytes added so far. */
export class Crc64 {
  private readonly crc: Halves = { low: -1, high: -1 };

  /** One long stretch costs less than its parts, since only long ones go to the kernel. */
  add(bytes: Uint8Array, start: number, end: number): void {
    table ??= makeTable();
    const { lows, highs } = table;
    let at = checksumRun(this.crc, table, bytes, start, end);
    let { low, high } = this.crc;
    for (; at + CRC_STEP <= end; at += CRC_STEP) {
      const first = low ^ readInt32(bytes, at);
      const second = high ^ readInt32(bytes, at + 4);
      low = effectOf(lows, first, 4) ^ effectOf(lows, second, 0);
      high = effectOf(highs, first, 4) ^ effectOf(highs, second, 0);
    }
    for (; at < end; at++) {
      const byte = (low ^ bytes[at]) & 0xff;
      low = ((low >>> 8) | (high << 24)) ^ lows[byte];
      high = (high >>> 8) ^ highs[byte];
    }
    this.crc.low = low;
    this.crc.high = high;
  }

  /**
   * The same as adding `otherLength` bytes whose own `value()` is `otherValue`, so that pieces can be
   * summed apart. It takes at most two products of 64 steps for each bit of the length.
   */
  append(otherValue: bigint, otherLength: number): void {
    // The checksum of the two is this one's times x^(8 * otherLength), plus the other.
    let moved = { low: ~this.crc.low, high: ~this.crc.high };
    let factor = { low: 0, high: 1 << (31 - 8) };
    for (let rest = otherLength; rest > 0; rest = Math.floor(rest / 2)) {
      if (rest % 2 === 1) moved = product(moved, factor);
      factor = product(factor, factor);
    }
    this.crc.low = ~moved.low ^ Number(BigInt.asIntN(32, otherValue));
    this.crc.high = ~moved.high ^ Number(BigInt.asIntN(32, otherValue >> 32n));
  }

  /** As a signed int64, which is how BSON stores it. */
  value(): bigint {
    return bigIntFromBits(~this.crc.low, ~this.crc.high);
  }
}

/** The effect on one half of four bytes that have `after` bytes after them. */
function effectOf(half: Int32Array, word: number, after: number): number {
  return (
    half[(after + 3) * ROW + (word & 0xff)] ^
    half[(after + 2) * ROW + ((word >>> 8) & 0xff)] ^
    half[(after + 1) * ROW + ((word >>> 16) & 0xff)] ^
    half[after * ROW + (word >>> 24)]
  );
}
