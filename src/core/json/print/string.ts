import { printText } from '../../kernel/print.js';
import { dataViewOf } from '../../wire/bytes.js';
import { stringLimit } from '../../wire/elements.js';
import { RUN_SIZE } from '../../wire/run.js';
import { LENGTH_SIZE, WORD_SIZE } from '../../wire/sizes.js';
import * as Char from '../../wire/text/chars.js';
import { readText } from '../../wire/text/read-text.js';
import { checkUtf8, isContinuation } from '../../wire/text/utf8.js';
import type { Writer } from '../../wire/writer.js';
import { copyPlainAscii, copyUnescaped } from '../plain-text.js';

// `words` is a view of `bytes` with the same offsets, which may be read up to `limit`.

const SHORT_NAME = 64;

/** Prints the length-prefixed string at `value`. */
export function printString(out: Writer, bytes: Uint8Array, value: number): void {
  const end = stringLimit(bytes, value);
  printQuoted(out, bytes, value + LENGTH_SIZE, end, dataViewOf(bytes), end);
}

/** Like `printString`, by the kernel, a run at a time. */
export function printLongString(out: Writer, bytes: Uint8Array, value: number): void {
  const limit = stringLimit(bytes, value);
  const before = out.position;
  out.byte(Char.QUOTE);
  for (let start = value + LENGTH_SIZE, end = 0; start < limit; start = end) {
    end = Math.min(start + RUN_SIZE, limit);
    for (let back = 0; back < 3 && isContinuation(bytes[end]); back++) end--;
    if (!printText(out, bytes, start, end)) {
      out.position = before;
      printString(out, bytes, value);
      return;
    }
  }
  out.byte(Char.QUOTE);
}

/** Prints UTF-8 as a JSON string, checked and escaped. The byte at `end` must be zero. */
export function printQuoted(
  out: Writer,
  bytes: Uint8Array,
  start: number,
  end: number,
  words: DataView,
  limit: number,
): void {
  out.reserve(end - start + 2 + WORD_SIZE);
  const to = out.position;
  out.bytes[to] = Char.QUOTE;
  const plain = copyPlainAscii(words, start, limit, out.view, to + 1);
  out.position = to + 1 + plain;
  if (start + plain < end) printRest(out, bytes, start + plain, end, words);
  out.bytes[out.position++] = Char.QUOTE;
}

function printRest(
  out: Writer,
  bytes: Uint8Array,
  start: number,
  end: number,
  words: DataView,
): void {
  if (out.replaceInvalid) {
    out.text(JSON.stringify(readText(bytes, start, end, true)).slice(1, -1));
    out.reserve(1);
    return;
  }
  checkUtf8(bytes, start, end);
  for (let at = start; ; ) {
    const copied = copyUnescaped(words, at, end, out.view, out.position);
    out.position += copied;
    at += copied;
    if (at === end) return;
    out.ascii(escapeOf(bytes[at++]));
    out.reserve(end - at + 1 + WORD_SIZE);
  }
}

/**
 * Prints the name of the element at `at` and its colon, and returns where its value starts. A short
 * plain name is found and copied in one pass; for any other this prints nothing and returns 0.
 */
export function printPlainName(
  out: Writer,
  bytes: Uint8Array,
  at: number,
  words: DataView,
  limit: number,
): number {
  out.reserve(SHORT_NAME + WORD_SIZE);
  const { bytes: text, position } = out;
  const length = copyPlainAscii(
    words,
    at + 1,
    Math.min(at + 1 + SHORT_NAME, limit),
    out.view,
    position + 1,
  );
  if (bytes[at + 1 + length] !== 0) return 0;
  text[position] = Char.QUOTE;
  text[position + length + 1] = Char.QUOTE;
  text[position + length + 2] = Char.COLON;
  out.position = position + length + 3;
  return at + length + 2;
}

const escapes: string[] = [];

function escapeOf(byte: number): string {
  escapes[byte] ??= JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return escapes[byte];
}
