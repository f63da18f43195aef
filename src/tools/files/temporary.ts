import { mkdtempSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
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
    if (paths.has(path)) await rm(path, { recursive: true, force: true });
    keep(path);
  };
}

/** Takes back a `removeLater`. */
export function keep(path: string): void {
  paths.delete(path);
  if (paths.size === 0) process.off('exit', removeTemporaries);
}

/** A new folder under the system's own for temporary files, which only its owner can read. */
export function temporaryFolder(
  purpose: string,
  parent = tmpdir(),
): Promise<{ path: string; remove(): Promise<void> }> {
  return inTemporary(parent, async () => {
    const path = mkdtempSync(join(parent, `bsonobj-${purpose}-`));
    return { path, remove: removeLater(path) };
  });
}

/**
 * Runs some work on temporary files under `parent`. An error of the system then names that folder.
 *
 * @param readsOthers The work reads other files too, so only an error about no other file is the folder's.
 */
export async function inTemporary<T>(
  parent: string,
  work: () => Promise<T>,
  readsOthers = false,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!isSystemError(error) || 'isTemporary' in error) throw error;
    if (readsOthers && error.path?.startsWith(parent) === false) throw error;
    const message = error.path === undefined ? `${error.message} '${parent}'` : error.message;
    throw Object.assign(error, { message, path: parent, isTemporary: true });
  }
}
