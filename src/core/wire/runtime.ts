import buffers, { type Buffer as BufferType } from 'buffer';
import { BSONError } from './errors/bson-error.js';

// What the runtime does faster than JavaScript can. Node, Bun and Deno have a native `Buffer`;
// elsewhere the `buffer` package stands in, and the web's own classes beat it where they exist.

/** Read once: in CommonJS an import by name would call a getter at each use. */
const { Buffer } = buffers;

/** Methods of the native `Buffer` that work on any `Uint8Array` and skip all option parsing. */
interface NativeMethods {
  utf8Slice?(this: Uint8Array, start: number, end: number): string;
  latin1Slice?(this: Uint8Array, start: number, end: number): string;
  utf8Write?(this: Uint8Array, text: string, start: number, length: number): number;
  ucs2Slice?(this: Uint8Array, start: number, end: number): string;
  ucs2Write?(this: Uint8Array, text: string, start: number, length: number): number;
}

const { utf8Slice, utf8Write }: NativeMethods = Buffer.prototype;
export const { latin1Slice, ucs2Slice, ucs2Write }: NativeMethods = Buffer.prototype;
const isNative = utf8Slice !== undefined;

/** The package has none of these, so they cannot be imported by name. */
const { isAscii, isUtf8, transcode }: Partial<typeof buffers> = buffers;

/** True when the runtime finds the bytes valid; false when it does not, or cannot tell. */
export function isKnownUtf8(bytes: Uint8Array, start: number, end: number): boolean {
  return isUtf8?.(bytes.subarray(start, end)) === true;
}

/** True when the runtime finds two runs the same; false when it does not, or would be slow. */
export function isKnownSame(
  a: Uint8Array,
  aStart: number,
  b: Uint8Array,
  bStart: number,
  length: number,
): boolean {
  return (
    isNative &&
    Buffer.compare(runOf(a, aStart, aStart + length), runOf(b, bStart, bStart + length)) === 0
  );
}

/** A view, unless that would be all of `bytes`: a view costs as much as a small copy. */
export function runOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return end - start === bytes.length && start === 0 ? bytes : bytes.subarray(start, end);
}

export function hasNativeBuffer(): boolean {
  return isNative;
}

interface Hashing {
  hash?(algorithm: string, data: Uint8Array): string;
}

let hashing: Hashing | undefined;

/** As hex; none where the runtime has no MD5. Asking the process, unlike an import, troubles no bundler. */
export function nativeMd5(data: Uint8Array): string | undefined {
  hashing ??= globalThis.process?.getBuiltinModule?.('node:crypto') ?? {};
  try {
    return hashing.hash?.('md5', data);
  } catch {
    // As in FIPS mode.
    hashing = {};
    return undefined;
  }
}

/** Past this many bytes, looking at a text before decoding it pays for itself. */
const LONG_TEXT = 1400;

const FIRST_BYTE_OF_REPLACEMENT = 0xef;

let decoder: InstanceType<typeof TextDecoder> | undefined;
let encoder: InstanceType<typeof TextEncoder> | undefined;

/** Decodes UTF-8, with U+FFFD for what is invalid. A leading U+FEFF is kept. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  try {
    if (utf8Slice !== undefined) {
      const long = end - start > LONG_TEXT ? decodeLong(bytes.subarray(start, end)) : undefined;
      return long ?? utf8Slice.call(bytes, start, end);
    }
    if (typeof TextDecoder === 'undefined') return asBuffer(bytes).toString('utf8', start, end);
    decoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
    const text = bytes.subarray(start, end);
    // Browsers refuse to decode shared memory.
    return decoder.decode(bytes.buffer instanceof ArrayBuffer ? text : new Uint8Array(text));
  } catch {
    throw new BSONError('too-large', `${end - start} bytes of text do not fit in one string`);
  }
}

/** V8 decodes a byte at a time after the first that is not ASCII; these routines use SIMD. */
function decodeLong(text: Uint8Array): string | undefined {
  if (isAscii?.(text)) return latin1Slice?.call(text, 0, text.length);
  return isUtf8?.(text) ? transcode?.(text, 'utf8', 'utf16le').toString('utf16le') : undefined;
}

/** Encodes `text` at `start`, where there must be room for it, and returns its length in bytes. */
export function encodeUtf8(text: string, bytes: Uint8Array, start: number): number {
  if (utf8Write !== undefined) return utf8Write.call(bytes, text, start, bytes.length - start);
  if (typeof TextEncoder === 'undefined') return asBuffer(bytes).write(text, start);
  encoder ??= new TextEncoder();
  return encoder.encodeInto(text, bytes.subarray(start)).written;
}

/** How many of `length` bytes come before `byte`; 0 where the runtime has no fast search. */
export function runBefore(bytes: Uint8Array, start: number, length: number, byte: number): number {
  const index = isNative ? asBuffer(bytes.subarray(start, start + length)).indexOf(byte) : 0;
  return index < 0 ? length : index;
}

/** Whether `text`, just encoded as these bytes, had half a surrogate pair turned into U+FFFD. */
export function lostHalfPair(
  text: string,
  bytes: Uint8Array,
  start: number,
  length: number,
): boolean {
  if (length === text.length) return false;
  // In long text, a search for U+FFFD is much faster than the check.
  const hasNone =
    length > LONG_TEXT && runBefore(bytes, start, length, FIRST_BYTE_OF_REPLACEMENT) === length;
  return !hasNone && !(text.isWellFormed?.() ?? !/[\ud800-\udfff]/u.test(text));
}

/** At least the length of `text` in UTF-8, and exactly that where it is cheap to know. */
export function utf8Room(text: string): number {
  return isNative || text.length > 0x10_0000 ? Buffer.byteLength(text) : text.length * 3;
}

/** Memory that the caller must fill. A small piece comes from Node's pool, which is far faster. */
export function allocate(size: number): Uint8Array {
  return isNative ? Buffer.allocUnsafe(size) : new Uint8Array(size);
}

/** Like `allocate`, in an `ArrayBuffer` of its own. */
export function allocateOwn(size: number): Uint8Array {
  return isNative ? Buffer.allocUnsafeSlow(size) : new Uint8Array(size);
}

/** A view of the same class that `allocate` gives. */
export function viewIn(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array {
  return isNative ? Buffer.from(buffer, offset, length) : new Uint8Array(buffer, offset, length);
}

/** The same memory as a `Buffer`. */
export function asBuffer(bytes: Uint8Array): BufferType {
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
  // `Buffer` skips what is not base64, which shows as a short result.
  const isAllDigits =
    bytes.length === Math.floor((digits * 3) / 4) && Buffer.byteLength(text) === text.length;
  if (text.length % 4 !== 0 || !isAllDigits || text.includes('-') || text.includes('_')) {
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
