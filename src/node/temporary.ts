import { rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { isSystemError } from './system-error.js';

const paths = new Set<string>();

export function removeTemporaries(): void {
  for (const path of paths) rmSync(path, { recursive: true, force: true });
}

/**
 * Has a file or folder removed when the process exits, or sooner by the function returned. Make it
 * synchronously just before: an exit during an `await` would leave it behind.
 */
export function removeLater(path: string): () => Promise<void> {
  if (paths.size === 0) process.on('exit', removeTemporaries);
  paths.add(path);
  return async () => {
    await rm(path, { recursive: true, force: true });
    paths.delete(path);
    if (paths.size === 0) process.off('exit', removeTemporaries);
  };
}

/** Runs some work on temporary files under `parent`. An error of the system then names that folder. */
export async function inTemporary<T>(parent: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!isSystemError(error) || 'isTemporary' in error) throw error;
    const message = error.path === undefined ? `${error.message} '${parent}'` : error.message;
    throw Object.assign(error, { message, path: parent, isTemporary: true });
  }
}
