import { RUN_SIZE } from '../wire/run.js';
import { CHECKSUM, CHECKSUM_TABLE } from './layout.js';
import { kernelFor } from './load.js';

/** 64 bits, as two int32 halves. */
export interface Halves {
  low: number;
  high: number;
}

/** Entry `row * 256 + byte` is the effect on a CRC of that byte with `row` bytes after it, for 8 rows. */
export interface CrcTable {
  readonly lows: Int32Array;
  readonly highs: Int32Array;
}

/** How many bytes the table takes at once. */
export const CRC_STEP = 8;
/** A shorter stretch is not worth the call and the copy. */
const LONG_STRETCH = 256;

let loaded: CrcTable | undefined;

/** Carries `crc` over the whole steps from `start`, and returns their end; or declines, and returns `start`. */
export function checksumRun(
  crc: Halves,
  table: CrcTable,
  bytes: Uint8Array,
  start: number,
  end: number,
): number {
  const kernel = end - start >= LONG_STRETCH && kernelFor(end - start);
  if (!kernel) return start;
  const { words } = kernel;
  if (loaded !== table) {
    for (let i = 0; i < table.lows.length; i++) {
      words[(CHECKSUM_TABLE >> 2) + 2 * i] = table.lows[i];
      words[(CHECKSUM_TABLE >> 2) + 2 * i + 1] = table.highs[i];
    }
    loaded = table;
  }
  words[CHECKSUM >> 2] = crc.low;
  words[(CHECKSUM >> 2) + 1] = crc.high;
  const stop = end - ((end - start) % CRC_STEP);
  for (let at = start; at < stop; at += RUN_SIZE)
    kernel.calls.checksum(kernel.take(bytes, at, Math.min(at + RUN_SIZE, stop)));
  crc.low = words[CHECKSUM >> 2];
  crc.high = words[(CHECKSUM >> 2) + 1];
  return stop;
}
