import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { pagesOf } from './support/manual.js';

const FLAGS = '--ignoreConfig --noEmit --strict --skipLibCheck --allowJs --checkJs --types node';
const TARGET = '--module nodenext --target es2023 --pretty false';

/** What plain JavaScript has no syntax to settle: a parameter's type, and what `catch` caught. */
const NEEDS_ANNOTATION = /\.mjs\(\d+,\d+\): error TS(7006|7031|18046):/;

function project() {
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-docs-types-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/bsonobj'), 'junction');
  for (const name of ['@types', 'bson', 'mongodb', 'mongoose', 'vitest']) {
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  const stats = ['dist/cli.js', 'stats', 'examples/shops.jsonl', '--format', 'typescript'];
  const files = {
    'shops.ts': spawnSync(process.execPath, stats).stdout,
    'env.d.ts': 'declare namespace NodeJS { interface ProcessEnv { MONGODB_URI: string } }',
  };
  for (const [page, text] of pagesOf('.')) {
    for (const { 1: language, 2: code, index } of text.matchAll(/^```(js|ts)\n(.*?)^```/gms)) {
      const line = text.slice(0, index).split('\n').length;
      const checked = code.replace(/^.*\/\/ does not compile$/gm, '// @ts-expect-error\n$&');
      files[`${basename(page)}-${line}.m${language}`] = checked;
    }
  }
  for (const [name, code] of Object.entries(files)) writeFileSync(join(folder, name), code);
  return { folder, names: Object.keys(files) };
}

test('the examples in the manual pass tsc --strict', { timeout: 60_000 }, () => {
  const { folder, names } = project();
  // One known error shows that the compiler got as far as checking types.
  writeFileSync(join(folder, 'wrong.mjs'), "import { nothing } from 'bsonobj';");
  const flags = `${FLAGS} ${TARGET}`.split(' ');
  const { stdout } = spawnSync(
    process.execPath,
    [resolve('node_modules/typescript/bin/tsc'), ...flags, ...names, 'wrong.mjs'],
    { cwd: folder, encoding: 'utf8' },
  );
  const errors = stdout.split('\n').filter((line) => /^\S/.test(line));
  expect(errors.filter((line) => !NEEDS_ANNOTATION.test(line))).toEqual([
    expect.stringMatching(/^wrong\.mjs.*TS2305/),
  ]);
});
