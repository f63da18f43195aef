import type { BSONError } from '../errors/bson-error.js';
import { fault } from '../errors/fault.js';
import { isKnownUtf8 } from '../runtime.js';

// UTF-8 as RFC 3629 has it: no overlong forms, no surrogates, nothing past U+10FFFF.

export const FIRST_NON_ASCII = 0x80;

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** The length of the multi-byte sequence at `at`, or 0 when it is invalid or runs past `end`. */
export function sequenceLength(bytes: Uint8Array, at: number, end: number): number {
  const first = bytes[at];
  if (first < 0xc2 || at + 1 >= end) return 0;
  const second = bytes[at + 1];
  if (!isContinuation(second)) return 0;
  if (first < 0xe0) return 2;
  if (at + 2 >= end || !isContinuation(bytes[at + 2])) return 0;
  if (first < 0xf0) {
    return (first === 0xe0 && second < 0xa0) || (first === 0xed && second > 0x9f) ? 0 : 3;
  }
  if (first > 0xf4 || at + 3 >= end || !isContinuation(bytes[at + 3])) return 0;
  return (first === 0xf0 && second < 0x90) || (first === 0xf4 && second > 0x8f) ? 0 : 4;
}

/** Past this length, a call into the runtime's check pays for itself. */
const LONG_TEXT = 128;

export function isAscii(bytes: Uint8Array, start: number, end: number): boolean {
  let bits = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) bits |= bytes[at] | bytes[at + 1] | bytes[at + 2] | bytes[at + 3];
  for (; at < end; at++) bits |= bytes[at];
  return bits < FIRST_NON_ASCII;
}

export function checkUtf8(bytes: Uint8Array, start: number, end: number): void {
  const isValid =
    end - start > LONG_TEXT ? isKnownUtf8(bytes, start, end) : isAscii(bytes, start, end);
  if (!isValid) checkSequences(bytes, start, end);
}

function checkSequences(bytes: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; ) {
    if (bytes[at] < FIRST_NON_ASCII) {
      at++;
    } else {
      const length = sequenceLength(bytes, at, end);
      if (length === 0) throw invalidUtf8(bytes, at);
      at += length;
    }
  }
}

export function invalidUtf8(bytes: Uint8Array, at: number): BSONError {
  return fault(bytes, at, 'The text is not valid UTF-8', 'invalid-utf8', 'bad bytes');
}

/** Writes one code point, for which there must be four bytes of room, and returns the end. */
export function encodeCodePoint(code: number, bytes: Uint8Array, start: number): number {
  let at = start;
  if (code < FIRST_NON_ASCII) {
    bytes[at] = code;
    return at + 1;
  }
  if (code < 0x800) {
    bytes[at++] = 0xc0 | (code >> 6);
  } else {
    if (code < 0x1_0000) {
      bytes[at++] = 0xe0 | (code >> 12);
    } else {
      bytes[at++] = 0xf0 | (code >> 18);
      bytes[at++] = 0x80 | ((code >> 12) & 0x3f);
    }
    bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
  }
  bytes[at] = 0x80 | (code & 0x3f);
  return at + 1;
}

export function isSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdfff;
}
