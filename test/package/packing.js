import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { expect } from 'vitest';

export const TIMEOUT = 600_000;

// What npm tells the script that runs these tests would point a nested npm at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|VITEST|NODE_ENV)/.test(name),
  ),
);

/** Runs a command that may fail, with its output going to pipes. */
export function attempt(cwd, command, ...args) {
  return spawnSync(command, args, { cwd, env, encoding: 'utf8' });
}

export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = attempt(cwd, command, ...args);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** Copies the checkout into `folder` as a git repository of its own, and packs that. */
export function pack(folder) {
  const source = join(folder, 'source');
  const left = ['node_modules', 'dist', 'coverage', '.releases', '.git'];
  cpSync('.', source, { recursive: true, filter: (path) => !left.includes(basename(path)) });
  const settings = [
    'user.name=test',
    'user.email=test@example.com',
    'commit.gpgsign=false',
  ].flatMap((each) => ['-c', each]);
  run(source, 'git', 'init', '--quiet');
  run(source, 'git', 'add', '.');
  run(source, 'git', ...settings, 'commit', '--quiet', '-m', 'Copy');
  symlinkSync(resolve('node_modules'), join(source, 'node_modules'), 'junction');
  return {
    source,
    tarball: join(source, run(source, 'npm', 'pack', '--silent').trim().split('\n').at(-1)),
  };
}

export function write(app, files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(app, name)), { recursive: true });
    writeFileSync(
      join(app, name),
      typeof contents === 'string' ? contents : JSON.stringify(contents),
    );
  }
}

/** A new project with those packages. */
export function install(app, ...packages) {
  write(app, { 'package.json': { private: true } });
  run(app, 'npm', 'install', '--prefer-offline', '--no-audit', ...packages);
  return app;
}
