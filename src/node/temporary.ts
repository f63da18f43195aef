import { rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';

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
