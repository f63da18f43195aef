import { Buffer } from 'node:buffer';
import { open } from 'node:fs/promises';
import { gunzipped } from './gunzip.js';

const CHUNK_SIZE = 0x8_0000;
const SMALL_CHUNK_SIZE = 0x4000;

/** A file's chunks, each in memory of its own. The next is read while the last is in use. */
export async function* readFile(
  path: string | URL,
  chunkSize = CHUNK_SIZE,
): AsyncIterableIterator<Uint8Array> {
  const file = await open(path);
  const read = async (): Promise<Uint8Array> => {
    const buffer = Buffer.allocUnsafeSlow(chunkSize);
    const { bytesRead } = await file.read(buffer, 0, chunkSize, null);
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

/** The chunks of a file that is small, or of which only the start is wanted, gunzipped if need be. */
export function readSmallFile(path: string): AsyncIterable<Uint8Array> {
  return gunzipped(readFile(path, SMALL_CHUNK_SIZE));
}
