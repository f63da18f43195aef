import { constants } from 'node:fs';
import { copyFile, link, readdir } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { hasCode } from './file-errors.js';

// Numbered backups, named as `cp --backup=numbered` names them.

const SUFFIX = /\.~([1-9]\d*)~$/;

export function isBackupName(path: string): boolean {
  return SUFFIX.test(path);
}

/** Keeps a file's present contents under the next number, and gives the suffix of that name. */
export async function backUp(path: string): Promise<string> {
  let number = 0n;
  for (const name of await readdir(dirname(path))) {
    const taken = name.replace(SUFFIX, '') === basename(path) ? SUFFIX.exec(name)?.[1] : undefined;
    if (taken !== undefined && BigInt(taken) > number) number = BigInt(taken);
  }
  for (;;) {
    const suffix = `.~${++number}~`;
    try {
      // A link takes no room, but some file systems have none. Neither call replaces a file.
      await link(path, path + suffix).catch(() =>
        copyFile(path, path + suffix, constants.COPYFILE_EXCL),
      );
      return suffix;
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) throw error;
    }
  }
}
