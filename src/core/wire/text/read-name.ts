import { readText } from './read-text.js';

// The documents of a collection repeat the same few names. A cached name needs no allocation, and
// is already the engine's own copy of that property key, which makes `object[name] = …` fast.

const SLOT_BITS = 11;
const SLOT_SIZE = 32;

/** Each slot holds a name's length and then its bytes, which are faster to compare than its string. */
let spellings: Uint8Array | undefined;
let names: string[] = [];

/** The field name between two positions. */
export function readName(bytes: Uint8Array, start: number, end: number, replace: boolean): string {
  const length = end - start;
  if (length === 0 || length >= SLOT_SIZE) return readText(bytes, start, end, replace);
  const slot = slotOf(bytes, start, length);
  const known = spellings;
  if (known !== undefined && known[slot * SLOT_SIZE] === length) {
    let same = 0;
    while (same < length && known[slot * SLOT_SIZE + 1 + same] === bytes[start + same]) same++;
    if (same === length) return names[slot];
  }
  return remember(bytes, start, end, replace, slot);
}

/** A few bytes are enough to tell most names apart, and need no loop. */
function slotOf(bytes: Uint8Array, start: number, length: number): number {
  const last = start + length - 1;
  const sample =
    bytes[start] |
    (bytes[start + (length >> 1)] << 8) |
    (bytes[last - 1] << 16) |
    (bytes[last] << 24);
  return Math.imul(sample + length, 0x9e37_79b1) >>> (32 - SLOT_BITS);
}

function remember(
  bytes: Uint8Array,
  start: number,
  end: number,
  replace: boolean,
  slot: number,
): string {
  const name = readText(bytes, start, end, replace);
  // A name with U+FFFD for invalid bytes is not cached, since the next caller may want the error.
  if (replace && name.includes('\ufffd')) return name;
  if (spellings === undefined) {
    spellings = new Uint8Array(SLOT_SIZE << SLOT_BITS);
    names = new Array<string>(1 << SLOT_BITS).fill('');
  }
  spellings[slot * SLOT_SIZE] = end - start;
  for (let at = start; at < end; at++) spellings[slot * SLOT_SIZE + 1 + at - start] = bytes[at];
  names[slot] = name;
  return name;
}
