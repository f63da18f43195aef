import { Buffer } from 'node:buffer';
import { readFileSync, type Stats, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { gunzipped } from './gunzip.js';

const CHUNK_SIZE = 0x8_0000;
/** Such a file is read at once, in this thread: a dump may have many thousands. */
export const SMALL_FILE_SIZE = 0x1_0000;

/** What a path is, or nothing when it cannot be looked at; opening it will say why. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** A file's chunks, each in memory of its own. The next is read while the last is in use. */
export async function* readFile(
  path: string,
  chunkSize = CHUNK_SIZE,
): AsyncIterableIterator<Uint8Array> {
  const info = statOf(path);
  // Some of the system's own files claim to be empty, and are not.
  if (info?.isFile() && info.size > 0 && info.size <= SMALL_FILE_SIZE)
    return yield readFileSync(path);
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
  return gunzipped(readFile(path, SMALL_FILE_SIZE));
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() === true;
}
