import { isKnownSame } from './runtime.js';

// Finding the first byte at which two runs differ. Long runs are copied side by side into a buffer
// of our own, where they are aligned and so can be compared eight bytes at a time; even with the
// copying that is several times faster than a loop over bytes.

/** Most runs differ within this many bytes, or are no longer. */
const SHORT_RUN = 16;
const WORTH_COPYING = 64;
const BLOCK = 2048;
/** The runtime says only whether two runs differ, not where, so it gets a block at a time. */
const HUGE_BLOCK = 16_384;
const LONG_SIZE = 8;
const sideBySide = /* @__PURE__ */ new Uint8Array(2 * BLOCK);
const longs = /* @__PURE__ */ new BigInt64Array(sideBySide.buffer);

/** How many of the next `length` bytes are the same on both sides. */
export function commonPrefix(
  a: Uint8Array,
  aStart: number,
  b: Uint8Array,
  bStart: number,
  length: number,
): number {
  let same = bytewise(a, aStart, b, bStart, 0, length < WORTH_COPYING ? length : SHORT_RUN);
  if (length < WORTH_COPYING || same < SHORT_RUN) return same;
  if (aStart === bStart && a.length <= BLOCK && b.length <= BLOCK) {
    // Whole buffers need no subarray.
    same = longwise(a, b, (aStart + same) & -LONG_SIZE, aStart + length) - aStart;
  } else {
    while (
      same + HUGE_BLOCK <= length &&
      isKnownSame(a, aStart + same, b, bStart + same, HUGE_BLOCK)
    ) {
      same += HUGE_BLOCK;
    }
    for (let end = same; same === end && same + LONG_SIZE <= length; ) {
      end = Math.min(same + BLOCK, length);
      same += longwise(
        a.subarray(aStart + same, aStart + end),
        b.subarray(bStart + same, bStart + end),
        0,
        end - same,
      );
    }
  }
  return bytewise(a, aStart, b, bStart, same, length);
}

function bytewise(
  a: Uint8Array,
  aStart: number,
  b: Uint8Array,
  bStart: number,
  from: number,
  length: number,
): number {
  let same = from;
  while (same < length && a[aStart + same] === b[bStart + same]) same++;
  return same;
}

/** The start of the first eight bytes from `start` that differ, or that run past `end`. */
function longwise(a: Uint8Array, b: Uint8Array, start: number, end: number): number {
  sideBySide.set(a);
  sideBySide.set(b, BLOCK);
  let index = start >> 3;
  while (index < end >> 3 && longs[index] === longs[index + BLOCK / LONG_SIZE]) index++;
  return index << 3;
}
