import { fileURLToPath } from 'node:url';
import type { Documents } from '../stream/document-stream.js';
import { expected } from '../wire/errors/bson-error.js';
import { DocumentEncoder, type WriteOptions } from './encode-documents.js';
import { formatFor, isGzipName } from './file-names.js';
import { replaceFile } from './replace-file.js';

/** The part of a Node `Writable` that is needed. */
export interface ByteStream {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
  off(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
}

/**
 * Writes documents as BSON or JSON, no faster than the target takes them, and returns how many.
 *
 * A file is replaced only on success, so it may also be the source; one named `.gz` is packed. A
 * stream is left open.
 *
 * @example
 * await writeDocuments(openDocuments('users.bson'), 'users.json');
 */
export async function writeDocuments(
  docs: Documents,
  target: string | URL | ByteStream,
  options: WriteOptions = {},
): Promise<number> {
  const path = target instanceof URL ? fileURLToPath(target) : target;
  if (typeof path === 'string' ? path === '' : typeof path?.write !== 'function') {
    throw expected('invalid-argument', 'a path or a Node stream', target);
  }
  const format = typeof path === 'string' ? formatFor(path, options.format) : options.format;
  const encoder = new DocumentEncoder({ ...options, format });
  if (typeof path === 'string') await replaceFile(path, encoder.encode(docs), isGzipName(path));
  else await writeToStream(path, encoder.encode(docs));
  return encoder.count;
}

export async function writeToStream(
  stream: ByteStream,
  chunks: AsyncIterable<Uint8Array>,
): Promise<void> {
  let fail: (error: Error) => void = () => {};
  // A stream that is destroyed may never call back.
  const onEnd = (error?: Error): void =>
    fail(error instanceof Error ? error : new Error('The stream closed before all was written'));
  stream.on('error', onEnd);
  stream.on('close', onEnd);
  try {
    for await (const chunk of chunks) {
      await new Promise<void>((resolve, reject) => {
        fail = reject;
        stream.write(chunk, (error) => (error ? reject(error) : resolve()));
      });
    }
  } finally {
    // A failed write is followed by an 'error' event, which must still find a listener.
    await new Promise(setImmediate);
    stream.off('error', onEnd);
    stream.off('close', onEnd);
  }
}
