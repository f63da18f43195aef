import { Buffer } from 'node:buffer';
import { open } from 'node:fs/promises';
import { chunksOf } from '../stream/chunks.js';
import type { DocumentStream } from '../stream/document-stream.js';
import type { ReadOptions } from '../stream/options.js';
import { readDocuments } from '../stream/read-documents.js';
import { unpacked } from './gunzip.js';

const CHUNK_SIZE = 0x8_0000;

/**
 * `readDocuments` for a file, or a stream such as standard input, which may also be gzip. A file is
 * opened when the loop starts, and closed when it ends.
 *
 * @example
 * for await (const doc of openDocuments('users.bson.gz')) console.log(doc.get('name'));
 */
export function openDocuments<T = unknown>(
  file: string | URL | AsyncIterable<Uint8Array>,
  options?: ReadOptions<NoInfer<T>>,
): DocumentStream<T> {
  const isPath = typeof file === 'string' || file instanceof URL;
  const chunks = {
    [Symbol.asyncIterator]: () => unpacked(isPath ? readFile(file) : chunksOf(file)),
  };
  return readDocuments<T>(chunks, options);
}

/** A file's chunks, each in memory of its own. The next is read while the last is in use. */
export async function* readFile(
  path: string | URL,
  chunkSize = CHUNK_SIZE,
): AsyncIterableIterator<Uint8Array> {
  const file = await open(path);
  const read = async (): Promise<Uint8Array> => {
    const { buffer, bytesRead } = await file.read(
      Buffer.allocUnsafeSlow(chunkSize),
      0,
      chunkSize,
      null,
    );
    // A short read is copied, so that its views do not keep a whole buffer alive.
    return bytesRead === chunkSize ? buffer : Buffer.from(buffer.subarray(0, bytesRead));
  };
  try {
    // A read from a pipe can wait for ever, which would hold up closing after an early exit.
    const readsAhead = (await file.stat()).isFile();
    for (let chunk = await read(); chunk.length > 0; ) {
      const next = readsAhead ? read() : undefined;
      // Its error is thrown below, or does not matter when the loop is left first.
      next?.catch(() => {});
      yield chunk;
      chunk = await (next ?? read());
    }
  } finally {
    await file.close();
  }
}
