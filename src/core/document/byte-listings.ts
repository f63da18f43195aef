import { printHex } from '../json/print/scalars.js';
import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import { decodeUtf8 } from '../wire/runtime.js';
import * as Char from '../wire/text/chars.js';
import type { Writer } from '../wire/writer.js';
import { withWriter } from '../wire/writer-pool.js';

// A document's bytes as text, for debugging.

const DELETE = 0x7f;

export function hexDump(bytes: Uint8Array): string {
  return textOfEach(bytes, (out, offset) => {
    if (offset > 0) out.byte(Char.SPACE);
    printHex(out, bytes, offset, offset + 1);
  });
}

export function byteTable(bytes: Uint8Array): string {
  return textOfEach(bytes, (out, offset) => {
    const byte = bytes[offset];
    out.digits(offset);
    out.byte(Char.TAB);
    out.digits(byte);
    if (byte > Char.SPACE && byte < DELETE) {
      out.byte(Char.TAB);
      out.byte(byte);
    }
    out.byte(Char.LINE_FEED);
  });
}

function textOfEach(bytes: Uint8Array, print: (out: Writer, offset: number) => void): string {
  return withWriter((out) => {
    for (let offset = 0; offset < bytes.length; offset++) print(out, offset);
    return decodeUtf8(out.bytes, 0, out.position);
  }, FORMAT_MAX_SIZE);
}
