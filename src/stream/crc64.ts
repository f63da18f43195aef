import { bigIntFromBits, readInt32 } from '../wire/numbers.js';

// CRC-64 with the ECMA polynomial, reflected and inverted (also known as CRC-64/XZ), in two int32
// halves. Entry `row * 256 + byte` of the table is the effect of that byte with `row` bytes after it,
// so that eight bytes take one step.

const POLYNOMIAL_LOW = 0xd787_0f42 | 0;
const POLYNOMIAL_HIGH = 0xc96c_5795 | 0;
const STEP = 8;
const ROW = 256;

interface Table {
  lows: Int32Array;
  highs: Int32Array;
}

let table: Table | undefined;

function makeTable(): Table {
  const lows = new Int32Array(STEP * ROW);
  const highs = new Int32Array(STEP * ROW);
  for (let byte = 0; byte < ROW; byte++) {
    let [low, high] = [byte, 0];
    for (let row = 0; row < STEP; row++) {
      for (let bit = 0; bit < 8; bit++) {
        const mask = -(low & 1);
        low = ((low >>> 1) | (high << 31)) ^ (POLYNOMIAL_LOW & mask);
        high = (high >>> 1) ^ (POLYNOMIAL_HIGH & mask);
      }
      lows[row * ROW + byte] = low;
      highs[row * ROW + byte] = high;
    }
  }
  return { lows, highs };
}

/** The checksum of all the bytes added so far. */
export class Crc64 {
  private low = -1;
  private high = -1;

  add(bytes: Uint8Array, start: number, end: number): void {
    table ??= makeTable();
    const { lows, highs } = table;
    let { low, high } = this;
    let at = start;
    for (; at + STEP <= end; at += STEP) {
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
    this.low = low;
    this.high = high;
  }

  /** As a signed int64, which is how BSON stores it. */
  value(): bigint {
    return bigIntFromBits(~this.low, ~this.high);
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
