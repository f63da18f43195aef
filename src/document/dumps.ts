import { BSONError } from '../wire/errors.js';
import { encodeBytes } from '../wire/runtime.js';

// A document's bytes as text, for debugging.

/** Larger documents would make a longer string than an engine can hold. */
const MAX_DUMPED_SIZE = 0x180_0000;

export function hexDump(bytes: Uint8Array): string {
  checkSize(bytes);
  return encodeBytes(bytes, 0, bytes.length, 'hex').replace(/..(?!$)/g, '$& ');
}

export function byteTable(bytes: Uint8Array): string {
  checkSize(bytes);
  const line = (byte: number, offset: number): string =>
    `${offset}\t${byte}${byte > 0x20 && byte < 0x7f ? `\t${String.fromCharCode(byte)}` : ''}\n`;
  return Array.from(bytes, line).join('');
}

function checkSize(bytes: Uint8Array): void {
  if (bytes.length > MAX_DUMPED_SIZE) {
    throw new BSONError('too-large', `Only documents of up to ${MAX_DUMPED_SIZE} bytes are dumped`);
  }
}
