import { spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { afterAll, beforeAll, expect, test } from 'vitest';

// The package as users get it: built from a copy of the source, and installed outside the checkout.

const TIMEOUT = 600_000;
const example = /^```js\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'))[1];
const printed = [...example.matchAll(/\/\/ → (.*)/g)].map((match) => `${match[1]}\n`).join('');
// What npm tells the script that runs these tests would point a nested npm at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
  ),
);
let folder;
let tarball;

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

function install(name, source) {
  const app = join(folder, name);
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  run(app, 'npm', 'install', '--prefer-offline', '--no-audit', source);
  writeFileSync(join(app, 'example.mjs'), example);
  expect(run(app, process.execPath, 'example.mjs')).toBe(printed);
  return app;
}

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'bsonobj-package-'));
  const source = join(folder, 'source');
  cpSync('.', source, {
    recursive: true,
    filter: (path) =>
      !['node_modules', 'dist', 'coverage', '.releases', '.git'].includes(basename(path)),
  });
  run(source, 'git', 'init', '--quiet');
  run(source, 'git', 'add', '.');
  run(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '--quiet',
    '-m',
    'Copy',
  );
  symlinkSync(resolve('node_modules'), join(source, 'node_modules'), 'junction');
  tarball = join(source, run(source, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
}, TIMEOUT);
afterAll(() => rmSync(folder, { recursive: true }));

test(
  'the tarball works through import, require, tsc with no Node types, and the command',
  () => {
    const app = install('from-tarball', tarball);

    writeFileSync(
      join(app, 'example.cjs'),
      example.replace(/import (.*) from (.*);/, 'const $1 = require($2);'),
    );
    expect(run(app, process.execPath, 'example.cjs')).toBe(printed);

    const more =
      "import { serialize } from 'bsonobj';\nimport { openDocuments } from 'bsonobj/node';\nopenDocuments(serialize({}).toString('hex'));";
    writeFileSync(join(app, 'example.mts'), `${example}\n${more}`);
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2022',
      types: [],
      outDir: 'out',
    };
    writeFileSync(
      join(app, 'tsconfig.json'),
      JSON.stringify({ compilerOptions, files: ['example.mts'] }),
    );
    run(app, process.execPath, resolve('node_modules/typescript/bin/tsc'));
    expect(run(app, process.execPath, 'out/example.mjs')).toBe(printed);

    writeFileSync(join(app, 'data.json'), '{ n: 1 }');
    expect(run(app, 'npm', 'exec', '--no', '--', 'bsonobj', 'find', 'data.json')).toBe('{"n":1}\n');
  },
  TIMEOUT,
);

test(
  'a git URL installs',
  () => {
    install('from-git', `git+${pathToFileURL(join(folder, 'source'))}`);
  },
  TIMEOUT,
);

test('publint has nothing to say', async () => {
  const { messages } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
  });
  expect(messages).toEqual([]);
});
