import { isArrayBuffer, isUint8Array } from './built-ins.js';
import { commonPrefix } from './common-prefix.js';
import { BSONError, expected } from './errors/bson-error.js';
import { allocate, allocateOwn, isKnownSame, NativeBuffer, viewIn } from './runtime.js';

/** Memory that holds bytes: a `Uint8Array` or `Buffer`, any other view, or a whole buffer. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** Up to this length a loop beats making the subarray that `set` needs. */
const SHORT_COPY = 32;

/** The engine's own getter of a typed array's length, which no property of an instance can hide. */
const trueLength = /* @__PURE__ */ Object.getOwnPropertyDescriptor(
  /* @__PURE__ */ Object.getPrototypeOf(Uint8Array.prototype),
  'length',
)?.get;

/**
 * The same memory as a `Uint8Array` that ends where its `length` says. All of a caller's bytes come in
 * through here. A store such as `lmdb` reuses one large buffer and overrides its `length`, which `set`,
 * iteration and native code ignore. Such a buffer gets a view of just that length.
 */
export function toUint8Array(source: unknown): Uint8Array {
  if (source instanceof Uint8Array) {
    const { length } = source;
    // A detached buffer looks empty, and must not be stored as if it were.
    if (length > 0 && length === trueLength?.call(source)) return source;
  }
  return viewOf(source);
}

function viewOf(source: unknown): Uint8Array {
  if (!ArrayBuffer.isView(source) && !isArrayBuffer(source))
    throw expected('invalid-argument', 'bytes (a Uint8Array, a view or an ArrayBuffer)', source);
  try {
    if (!ArrayBuffer.isView(source)) return new Uint8Array(source);
    const { buffer, byteOffset } = source;
    const length = isUint8Array(source)
      ? Math.min(source.length, trueLength?.call(source))
      : source.byteLength;
    if (NativeBuffer?.isBuffer(source)) return viewIn(buffer, byteOffset, length);
    return new Uint8Array(buffer, byteOffset, length);
  } catch {
    throw detached();
  }
}

/** A view with the same offsets as `bytes`. */
export function dataViewOf(bytes: Uint8Array): DataView {
  try {
    return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  } catch {
    throw detached();
  }
}

function detached(): BSONError {
  return new BSONError('invalid-argument', 'The bytes are gone: their buffer was detached');
}

export function copyBytes(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): void {
  if (end - start <= SHORT_COPY) {
    for (let from = start, to = at; from < end; ) target[to++] = source[from++];
  } else {
    target.set(end - start === source.length ? source : source.subarray(start, end), at);
  }
}

/** A copy with an `ArrayBuffer` of its own, which can be transferred without harm to anything else. */
export function copyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const copy = allocateOwn(end - start);
  copyBytes(bytes, start, end, copy, 0);
  return copy;
}

/** A copy that may lie beside others in one `ArrayBuffer`, which is far faster to make. */
export function pooledCopyOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const copy = allocate(end - start);
  copyBytes(bytes, start, end, copy, 0);
  return copy;
}

/** Whether two runs of one length are the same. */
export function isSameRun(
  a: Uint8Array,
  aStart: number,
  b: Uint8Array,
  bStart: number,
  length: number,
): boolean {
  return length > SHORT_COPY && NativeBuffer
    ? isKnownSame(a, aStart, b, bStart, length)
    : commonPrefix(a, aStart, b, bStart, length) === length;
}

/** Orders two runs of bytes as -1, 0 or 1. A run is below a longer one that starts with it. */
export function compareBytes(
  a: Uint8Array,
  aStart: number,
  aEnd: number,
  b: Uint8Array,
  bStart: number,
  bEnd: number,
): number {
  const length = Math.min(aEnd - aStart, bEnd - bStart);
  const same = commonPrefix(a, aStart, b, bStart, length);
  if (same < length) return a[aStart + same] < b[bStart + same] ? -1 : 1;
  return Math.sign(aEnd - aStart - (bEnd - bStart));
}
