import { Buffer } from 'buffer';
import { BSONError } from './errors.js';

// What the runtime does faster than JavaScript can. Node, Bun and Deno have a native `Buffer`;
// elsewhere the `buffer` package stands in, and the web's own classes beat it where they exist.

/** Methods of the native `Buffer` that work on any `Uint8Array` and skip all option parsing. */
interface NativeMethods {
  utf8Slice?(this: Uint8Array, start: number, end: number): string;
  utf8Write?(this: Uint8Array, text: string, start: number, length: number): number;
}

const { utf8Slice, utf8Write }: NativeMethods = Buffer.prototype;
const isNative = utf8Slice !== undefined;

let decoder: InstanceType<typeof TextDecoder> | undefined;
let encoder: InstanceType<typeof TextEncoder> | undefined;

/** Decodes UTF-8, with U+FFFD for what is invalid. A leading U+FEFF is kept. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  try {
    if (utf8Slice !== undefined) return utf8Slice.call(bytes, start, end);
    decoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
    const text = bytes.subarray(start, end);
    // Browsers refuse to decode shared memory.
    return decoder.decode(bytes.buffer instanceof ArrayBuffer ? text : new Uint8Array(text));
  } catch {
    throw new BSONError('too-large', `${end - start} bytes of text do not fit in one string`);
  }
}

/** Encodes `text` at `start`, where there must be room for it, and returns its length in bytes. */
export function encodeUtf8(text: string, bytes: Uint8Array, start: number): number {
  if (utf8Write !== undefined) return utf8Write.call(bytes, text, start, bytes.length - start);
  encoder ??= new TextEncoder();
  return encoder.encodeInto(text, bytes.subarray(start)).written;
}

/** At least the length of `text` in UTF-8, and exactly that where it is cheap to know. */
export function utf8Room(text: string): number {
  return isNative || text.length > 0x10_0000 ? Buffer.byteLength(text) : text.length * 3;
}

/** Memory that the caller must fill. A small piece comes from Node's pool, which is far faster. */
export function allocate(size: number): Uint8Array {
  return isNative ? Buffer.allocUnsafe(size) : new Uint8Array(size);
}

/** The same memory as a `Buffer`. */
export function asBuffer(bytes: Uint8Array): Buffer {
  if (bytes instanceof Buffer) return bytes;
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function encodeBytes(
  bytes: Uint8Array,
  start: number,
  end: number,
  encoding: 'hex' | 'base64',
): string {
  return asBuffer(bytes).toString(encoding, start, end);
}

export function decodeBase64(text: string): Uint8Array {
  const digits = text.length - (text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0);
  const bytes = Buffer.from(text, 'base64');
  // `Buffer` passes over what is not base64, which shows as a short result.
  if (text.length % 4 !== 0 || bytes.length !== (digits * 3) >>> 2 || /[^ -~]|[-_]/.test(text)) {
    throw new BSONError('invalid-value', 'Expected base64 text, padded with "="');
  }
  return bytes;
}

export function decodeHex(text: string): Uint8Array {
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) {
    throw new BSONError('invalid-value', 'Expected an even number of hex digits');
  }
  return Buffer.from(text, 'hex');
}
