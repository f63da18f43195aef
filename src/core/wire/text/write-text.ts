import { NativeBuffer, utf8Write } from '../runtime.js';
import { encodeCodePoint, FIRST_NON_ASCII, isSurrogate } from './utf8.js';

const REPLACEMENT = 0xfffd;
/** Up to this length, room for the worst case is cheaper than counting. */
const WORTH_COUNTING = 0x10_0000;

let encoder: InstanceType<typeof TextEncoder> | undefined;

/** Encodes `text` at `start`, where there must be room for it, and returns its length in bytes. */
export function encodeUtf8(text: string, bytes: Uint8Array, start: number): number {
  if (utf8Write !== undefined) return utf8Write.call(bytes, text, start, bytes.length - start);
  if (typeof TextEncoder !== 'undefined') encoder ??= new TextEncoder();
  // Polyfills, as in React Native, often have only `encode`.
  if (encoder?.encodeInto) return encoder.encodeInto(text, bytes.subarray(start)).written;
  let end = start;
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i) ?? 0;
    if (code > 0xffff) i++;
    end = encodeCodePoint(isSurrogate(code) ? REPLACEMENT : code, bytes, end);
  }
  return end - start;
}

/** At least the length of `text` in UTF-8, and exactly that where it is cheap to know or large. */
export function utf8Room(text: string): number {
  if (NativeBuffer) return NativeBuffer.byteLength(text);
  if (text.length <= WORTH_COUNTING) return text.length * 3;
  // Beside one byte for each unit, a character takes up to two more. So does a pair of units.
  let room = text.length;
  for (let i = 0; i < text.length; i++) {
    const code = text.codePointAt(i) ?? 0;
    if (code >= FIRST_NON_ASCII) room += code < 0x800 ? 1 : 2;
    if (code > 0xffff) i++;
  }
  return room;
}
