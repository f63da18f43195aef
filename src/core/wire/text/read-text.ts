import { stringLimit } from '../elements.js';
import { decodeUtf8 } from '../runtime.js';
import { LENGTH_SIZE } from '../sizes.js';
import { SHORT_ASCII, shortAscii } from './short-ascii.js';
import { checkUtf8 } from './utf8.js';

/** The text between two positions. Invalid UTF-8 is a fault, or U+FFFD when `replace` is set. */
export function readText(bytes: Uint8Array, start: number, end: number, replace: boolean): string {
  if (end - start <= SHORT_ASCII) {
    const short = shortAscii(bytes, start, end);
    if (short !== undefined) return short;
  }
  const text = decodeUtf8(bytes, start, end);
  // Invalid bytes always leave a U+FFFD, so text without one needs no second look.
  if (!replace && text.includes('\ufffd')) checkUtf8(bytes, start, end);
  return text;
}

/** The length-prefixed string at `value`. */
export function readString(bytes: Uint8Array, value: number, replace = false): string {
  return readText(bytes, value + LENGTH_SIZE, stringLimit(bytes, value), replace);
}
