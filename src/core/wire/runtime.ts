import { asBuffer, Buffer } from './as-buffer.js';
import { BSONError } from './errors/bson-error.js';
import { readBase64 } from './text/base64.js';

// What the runtime does faster than JavaScript can. Node, Bun and Deno have a native `Buffer`.
// Elsewhere the web's own classes do the work, or the `buffer` package by way of `asBuffer`.

export { asBuffer };

/** Asked of the process, since a bundler answers an import with the whole `buffer` package. */
const found: Partial<typeof import('buffer')> = globalThis.process?.getBuiltinModule?.(
  'node:buffer',
) ?? { Buffer: globalThis.Buffer };

/** Methods of the native `Buffer` that work on any `Uint8Array` and skip all option parsing. */
interface NativeMethods {
  utf8Slice?(this: Uint8Array, start: number, end: number): string;
  latin1Slice?(this: Uint8Array, start: number, end: number): string;
  utf8Write?(this: Uint8Array, text: string, start: number, length: number): number;
  ucs2Slice?(this: Uint8Array, start: number, end: number): string;
  ucs2Write?(this: Uint8Array, text: string, start: number, length: number): number;
}

const methods: NativeMethods = found.Buffer?.prototype ?? {};
export const { utf8Slice, utf8Write, latin1Slice, ucs2Slice, ucs2Write } = methods;
/** The runtime's own `Buffer`, and never a polyfill. */
export const NativeBuffer = utf8Slice === undefined ? undefined : found.Buffer;
const { isAscii, isUtf8, transcode } = found;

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
  const run = runOf(a, aStart, aStart + length);
  return NativeBuffer?.compare(run, runOf(b, bStart, bStart + length)) === 0;
}

/** A view of a part, or `bytes` itself for the whole: making a view costs as much as a small copy. */
export function runOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return end - start === bytes.length && start === 0 ? bytes : bytes.subarray(start, end);
}

interface Hashing {
  hash?(algorithm: string, data: Uint8Array): string;
}

let hashing: Hashing | undefined;

/** The digest as hex, or undefined where the runtime has no MD5. */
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

/** Undefined until it is first needed, and null where the runtime has no sound one. */
let decoder: InstanceType<typeof TextDecoder> | null | undefined;

/** Some polyfills drop a leading U+FEFF, or read invalid bytes as letters, so the decoder is tried. */
function soundDecoder(): InstanceType<typeof TextDecoder> | null {
  try {
    const made = new TextDecoder('utf-8', { ignoreBOM: true });
    // U+FEFF, a sequence that is cut short, an overlong one and a surrogate.
    const trial = Uint8Array.of(0xef, 0xbb, 0xbf, 0xc3, 0x41, 0xc0, 0x80, 0xed, 0xa0, 0x80);
    return /^\ufeff\ufffdA\ufffd{5}$/.test(made.decode(trial)) ? made : null;
  } catch {
    return null;
  }
}

/** Decodes UTF-8, with U+FFFD for what is invalid. A leading U+FEFF is kept. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  try {
    if (utf8Slice !== undefined) {
      const long = end - start > LONG_TEXT ? decodeLong(bytes.subarray(start, end)) : undefined;
      return long ?? utf8Slice.call(bytes, start, end);
    }
    if (decoder === undefined) decoder = soundDecoder();
    if (decoder === null) return asBuffer(bytes).toString('utf8', start, end);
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

/** How many of `length` bytes come before `byte`; 0 where the runtime has no fast search. */
export function runBefore(bytes: Uint8Array, start: number, length: number, byte: number): number {
  const index =
    NativeBuffer?.from(bytes.buffer, bytes.byteOffset + start, length).indexOf(byte) ?? 0;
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

/** Memory that the caller must fill. A small piece comes from Node's pool, which is far faster. */
export function allocate(size: number): Uint8Array {
  return NativeBuffer ? NativeBuffer.allocUnsafe(size) : new Uint8Array(size);
}

/** Like `allocate`, in an `ArrayBuffer` of its own. */
export function allocateOwn(size: number): Uint8Array {
  return NativeBuffer ? NativeBuffer.allocUnsafeSlow(size) : new Uint8Array(size);
}

/** A view of the same class that `allocate` gives. */
export function viewIn(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array {
  return NativeBuffer
    ? NativeBuffer.from(buffer, offset, length)
    : new Uint8Array(buffer, offset, length);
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
  const size = Math.floor((digits * 3) / 4);
  const bytes = NativeBuffer?.from(text, 'base64') ?? new Uint8Array(size);
  // `Buffer` skips what is not base64, which shows as a short result.
  const isAllDigits = NativeBuffer
    ? bytes.length === size && NativeBuffer.byteLength(text) === text.length
    : readBase64(text, digits, bytes);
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
