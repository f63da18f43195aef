import { mkdtempSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isSystemError } from './file-errors.js';

const paths = new Set<string>();

export function removeTemporaries(): void {
  for (const path of paths) rmSync(path, { recursive: true, force: true });
}

/**
 * Has a file or folder removed when the process exits, unless `removeNow` or `keep` comes first. Make it
 * synchronously just before: an exit during an `await` would leave it behind.
 */
export function removeLater(path: string): void {
  if (paths.size === 0) process.on('exit', removeTemporaries);
  paths.add(path);
}

export async function removeNow(path: string): Promise<void> {
  if (paths.has(path)) await rm(path, { recursive: true, force: true });
  keep(path);
}

/** Takes back a `removeLater`. */
export function keep(path: string): void {
  paths.delete(path);
  if (paths.size === 0) process.off('exit', removeTemporaries);
}

/** A folder for temporary files, which only its owner can read. It is made when it is first used. */
export class Scratch {
  private readonly purpose: string;
  private readonly parent: string;
  private folder: string | undefined;

  constructor(purpose: string, parent?: string) {
    this.purpose = purpose;
    this.parent = parent ?? tmpdir();
  }

  /**
   * Runs some work in the folder. An error of the system then says that it is about temporary files.
   *
   * @param readsOthers The work reads other files too, so only an error about no other file is the folder's.
   */
  async use<T>(work: (folder: string) => Promise<T>, readsOthers = false): Promise<T> {
    try {
      if (this.folder === undefined) {
        this.folder = mkdtempSync(join(this.parent, `bsonobj-${this.purpose}-`));
        removeLater(this.folder);
      }
      return await work(this.folder);
    } catch (error) {
      if (!isSystemError(error) || 'isTemporary' in error) throw error;
      // Those other files may lie beside the folder, so being under its parent says nothing.
      const own = readsOthers ? this.folder : undefined;
      if (own !== undefined && error.path?.startsWith(own) === false) throw error;
      const path = own ?? this.parent;
      const message = error.path === undefined ? `${error.message} '${path}'` : error.message;
      throw Object.assign(error, { message, path, isTemporary: true });
    }
  }

  /** Call it however the work ends. */
  async remove(): Promise<void> {
    if (this.folder !== undefined) await removeNow(this.folder);
  }
}
