import { stringLimit } from '../wire/elements.js';
import { LENGTH_SIZE } from '../wire/layout.js';
import { FIRST_NON_ASCII, invalidUtf8, sequenceLength } from '../wire/utf8.js';
import type { Writer } from '../wire/writer.js';
import * as Char from './chars.js';

/** Prints the length-prefixed string at `value`. */
export function printString(out: Writer, bytes: Uint8Array, value: number): void {
  printQuoted(out, bytes, value + LENGTH_SIZE, stringLimit(bytes, value));
}

/** Prints UTF-8 as a JSON string, checking and escaping it in one pass. */
export function printQuoted(out: Writer, bytes: Uint8Array, start: number, end: number): void {
  out.reserve(end - start + 2);
  let text = out.bytes;
  let to = out.position;
  text[to++] = Char.QUOTE;
  for (let at = start; at < end; ) {
    const byte = bytes[at];
    if (byte >= FIRST_NON_ASCII) {
      const next = at + sequenceLength(bytes, at, end);
      if (next === at) throw invalidUtf8(bytes, at);
      while (at < next) text[to++] = bytes[at++];
    } else if (byte >= Char.SPACE && byte !== Char.QUOTE && byte !== Char.BACKSLASH) {
      text[to++] = byte;
      at++;
    } else {
      out.position = to;
      out.ascii(escapeOf(byte));
      out.reserve(end - at++);
      text = out.bytes;
      to = out.position;
    }
  }
  text[to] = Char.QUOTE;
  out.position = to + 1;
}

const escapes: string[] = [];

function escapeOf(byte: number): string {
  escapes[byte] ??= JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return escapes[byte];
}
