import { closeSync, openSync, readdirSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { replaceFile } from './replace-file.js';

// Files in a folder that is itself a draft or scratch. A dump may have many thousands of small ones.

/** How many files are flushed at once, which lets the file system commit them together. */
const FLUSHES = 32;

/** It needs no draft of its own, and is written in this thread. Until `flushFolder`, a crash may lose it. */
export async function writeNewFile(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
  isGzipped: boolean,
): Promise<void> {
  if (isGzipped) return replaceFile(path, chunks, true);
  const fd = openSync(path, 'wx');
  try {
    for await (const chunk of chunks) writeFileSync(fd, chunk);
  } finally {
    closeSync(fd);
  }
}

/** Waits until every file under a folder is on the disk. */
export async function flushFolder(folder: string): Promise<void> {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  async function flushRest(): Promise<void> {
    for (let entry = files.pop(); entry !== undefined; entry = files.pop()) {
      const file = await open(join(entry.parentPath, entry.name), 'r+');
      await file.sync().finally(() => file.close());
    }
  }
  await Promise.all(Array.from({ length: FLUSHES }, flushRest));
}
