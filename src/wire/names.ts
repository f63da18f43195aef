import { readText } from './text.js';
import { FIRST_NON_ASCII } from './utf8.js';

// The documents of a collection repeat the same few names. A cached name needs no allocation, and
// is already the engine's own copy of that property key, which makes `object[name] = …` fast.

const SLOTS = 2048;
const MAX_CACHED_LENGTH = 32;

let cache: string[] | undefined;

/** The field name between two positions. */
export function readName(bytes: Uint8Array, start: number, end: number, replace: boolean): string {
  const length = end - start;
  if (length > MAX_CACHED_LENGTH) return readText(bytes, start, end, replace);
  let hash = 0;
  let bits = 0;
  for (let at = start; at < end; at++) {
    hash = (Math.imul(hash, 31) + bytes[at]) | 0;
    bits |= bytes[at];
  }
  if (bits >= FIRST_NON_ASCII) return readText(bytes, start, end, replace);
  cache ??= new Array<string>(SLOTS).fill('');
  const slot = hash & (SLOTS - 1);
  const cached = cache[slot];
  if (cached.length === length) {
    let same = 0;
    while (same < length && cached.charCodeAt(same) === bytes[start + same]) same++;
    if (same === length) return cached;
  }
  cache[slot] = readText(bytes, start, end, replace);
  return cache[slot];
}
