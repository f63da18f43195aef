import buffers, { type Buffer as BufferType } from 'buffer';

// The only import of `buffer`, so that a bundle holds that package only if it uses this file.

/** Read once: in CommonJS an import by name would call a getter at each use. */
export const { Buffer } = buffers;

/** The same memory as a `Buffer`. */
export function asBuffer(bytes: Uint8Array): BufferType {
  if (bytes instanceof Buffer) return bytes;
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
