import { runBefore } from '../wire/runtime.js';
import { WORD_SIZE } from '../wire/sizes.js';
import * as Char from '../wire/text/chars.js';

// Copying the inside of a JSON string four bytes at a time, for the printer and the scanner. The
// copying functions return how many bytes they copied, and may write up to three more.

const LONG_RUN = 0x1_0000;
const EACH_BYTE = 0x0101_0101;
const HIGH_BITS = 0x8080_8080 | 0;

/**
 * Subtracting sets the high bit of each byte that was smaller, which here means a quote, a backslash
 * or a control byte. The borrow may mark later bytes too, but only the first mark is ever used.
 */
function markSyntax(word: number): number {
  return (
    (word - 0x2020_2020) | ((word ^ 0x2222_2222) - EACH_BYTE) | ((word ^ 0x5c5c_5c5c) - EACH_BYTE)
  );
}

function bytesBefore(marks: number): number {
  return (31 - Math.clz32(marks & -marks)) >> 3;
}

/** Copies ASCII that needs no escape. It reads only whole words, so it may stop short of `end`. */
export function copyPlainAscii(
  source: DataView,
  start: number,
  end: number,
  target: DataView,
  to: number,
): number {
  let copied = 0;
  for (; start + copied + WORD_SIZE <= end; copied += WORD_SIZE) {
    const word = source.getInt32(start + copied, true);
    target.setInt32(to + copied, word, true);
    const marks = (markSyntax(word) | word) & HIGH_BITS;
    if (marks !== 0) return copied + bytesBefore(marks);
  }
  return copied;
}

/** Copies all that needs no escape, up to `end`. The caller checks that it is UTF-8. */
export function copyUnescaped(
  source: DataView,
  start: number,
  end: number,
  target: DataView,
  to: number,
): number {
  let copied = 0;
  for (; start + copied + WORD_SIZE <= end; copied += WORD_SIZE) {
    const word = source.getInt32(start + copied, true);
    target.setInt32(to + copied, word, true);
    const marks = markSyntax(word) & ~word & HIGH_BITS;
    if (marks !== 0) return copied + bytesBefore(marks);
  }
  for (; start + copied < end; copied++) {
    const byte = source.getUint8(start + copied);
    if (byte < Char.SPACE || byte === Char.QUOTE || byte === Char.BACKSLASH) break;
    target.setUint8(to + copied, byte);
  }
  return copied;
}

/**
 * For a string that has turned out to be long: how many bytes from `start` surely need no escape.
 * The runtime finds quotes and backslashes, which leaves this loop only control bytes to look for.
 */
export function longUnescapedRun(
  bytes: Uint8Array,
  words: DataView,
  start: number,
  end: number,
): number {
  const toQuote = runBefore(bytes, start, Math.min(end - start, LONG_RUN), Char.QUOTE);
  const length = runBefore(bytes, start, toQuote, Char.BACKSLASH) & -(4 * WORD_SIZE);
  let marks = 0;
  for (let at = start; at < start + length; at += 4 * WORD_SIZE) {
    marks |=
      markControls(words.getInt32(at, true)) |
      markControls(words.getInt32(at + 4, true)) |
      markControls(words.getInt32(at + 8, true)) |
      markControls(words.getInt32(at + 12, true));
  }
  return (marks & HIGH_BITS) === 0 ? length : 0;
}

function markControls(word: number): number {
  return (word - 0x2020_2020) & ~word;
}
