import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { join, resolve } from 'node:path';

/** The commits that users may have, oldest first. */
export const RELEASES = ['fbd5a7a', 'b3df666', '698cca4', '72ffb72'];

/** Installs what a release depends on and today's package does not, in a folder above the release's. */
function installDropped(release, cache) {
  const { dependencies } = JSON.parse(readFileSync(join(release, 'package.json')));
  const dropped = Object.entries(dependencies)
    .filter(
      ([name]) => ![resolve('.'), cache].some((at) => existsSync(join(at, 'node_modules', name))),
    )
    .map(([name, range]) => `${name}@${range}`);
  if (dropped.length > 0)
    execFileSync('npm', ['install', '--no-save', '--prefix', cache, ...dropped], { cwd: cache });
}

/** The folder of a released commit, built from git history the first time that it is asked for. */
export function builtRelease(commit) {
  const cache = resolve('.releases');
  const folder = join(cache, commit);
  if (existsSync(folder)) return folder;

  mkdirSync(cache, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    const input = execFileSync('git', ['archive', commit], { maxBuffer: 2 ** 28 });
    execFileSync('tar', ['-x'], { cwd: draft, input });
    installDropped(draft, cache);
    symlinkSync(resolve('node_modules'), join(draft, 'node_modules'), 'junction');
    execFileSync('npm', ['run', 'build'], { cwd: draft });
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    // Another test file may have built it meanwhile.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
