import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { builtRelease } from '../test/support/releases.js';

/** The folder of this checkout's build, and after it that of the commit to measure against, if any. */
export function buildsOf(against) {
  if (against === undefined) return [resolve('.')];
  // Builds are kept by name, and a name such as HEAD moves.
  const commit = execFileSync('git', ['rev-parse', '--short=7', `${against}^{commit}`]);
  return [resolve('.'), builtRelease(String(commit).trim())];
}

/** The exports of both entries of a build. */
export async function libraryIn(folder) {
  const require = createRequire(join(folder, 'package.json'));
  const load = (entry) => import(pathToFileURL(require.resolve(entry)).href);
  return { ...(await load('bsonobj')), ...(await load('bsonobj/node')) };
}

export const commandIn = (folder) =>
  join(folder, JSON.parse(readFileSync(join(folder, 'package.json'))).bin.bsonobj);
