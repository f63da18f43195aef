import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { draftIn, publish, renamePatiently } from './draft.js';
import { hasCode, isSystemError } from './file-errors.js';
import { removeLater, removeNow } from './temporary.js';

/** Has `fill` write into a draft, which becomes the folder on success. One that is there must be empty. */
export async function makeFolder(
  path: string,
  fill: (draft: string) => Promise<void>,
): Promise<void> {
  const entries = entriesOf(path);
  if (entries !== undefined && entries.length > 0) {
    const reason = `${path}: The folder is not empty; name a new or an empty one`;
    throw new BSONError('invalid-argument', reason);
  }
  // A folder that is there may be a mount point, or someone's working folder, so it is filled and not replaced.
  const parent = entries === undefined ? dirname(resolve(path)) : path;
  const draft = join(draftIn(parent));
  try {
    mkdirSync(draft);
  } catch (error) {
    throw isSystemError(error) ? Object.assign(error, { path }) : error;
  }
  removeLater(draft);
  try {
    await fill(draft);
    publish(draft, () => (entries ? moveAll(draft, path) : renamePatiently(draft, resolve(path))));
  } finally {
    await removeNow(draft);
  }
}

function entriesOf(path: string): string[] | undefined {
  try {
    // macOS puts that file in any folder that has been looked at.
    return readdirSync(path).filter((name) => name !== '.DS_Store');
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  }
}

/** With no `await` in between, no signal is handled halfway. */
function moveAll(from: string, to: string): void {
  const moved: string[] = [];
  try {
    for (const name of readdirSync(from)) {
      renamePatiently(join(from, name), join(to, name));
      moved.push(name);
    }
  } catch (error) {
    for (const name of moved) renameSync(join(to, name), join(from, name));
    throw error;
  }
}
