// The kernel's memory. Nothing is allocated: each part has a fixed place.
//
// A function that reads returns the position after what it read, or `DECLINED`. The bytes at that
// address are zeros, which nothing accepts, so a chain of reads needs one check at its end.

import * as Layout from '../layout';

export const DECLINED: usize = 0;

/** For each byte, a vector of sixteen of it, and then zeros. V8 loads one faster than it builds a constant. */
export const SPLATS: usize = 0x4000;

export const SCRATCH: usize = 0x5200;
export const VALUE_SIZES: usize = 0x5400;
export const POWERS: usize = Layout.POWERS;
export const INPUT: usize = Layout.INPUT;
export const OUTPUT: usize = Layout.OUTPUT;
/** Checked once for each element. After it there is room for the longest that the input can hold. */
export const OUTPUT_LIMIT: usize = Layout.OUTPUT + Layout.OUTPUT_SIZE / 2;
/** Compact text waits here to be indented, which leaves half of the room to each. */
export const DRAFT: usize = Layout.OUTPUT + Layout.OUTPUT_SIZE / 4;

/** Deeper documents are rare, and are left to the code that knows the real limit. */
export const MAX_DEPTH: i32 = 200;

export function byteAt(at: usize): i32 {
  return load<u8>(at);
}

export function put(out: usize, byte: i32): usize {
  store<u8>(out, byte);
  return out + 1;
}
