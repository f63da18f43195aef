import { execFileSync, spawnSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sampleDump } from '../examples/sample-dump.js';

// Each `js` block runs by itself against the built package, and must print exactly the text of its
// `// →` comments. Each line that starts with `bsonobj` runs too.

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((f) => f.endsWith('.md'))
    .map((f) => `docs/${f}`),
];
let folder;

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'bsonobj-docs-'));
  writeFileSync(join(folder, 'shops.bson'), sampleDump());
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/bsonobj'), 'junction');
  symlinkSync(resolve('node_modules/bson'), join(folder, 'node_modules/bson'), 'junction');
});
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(pages)('%s', (page) => {
  const text = readFileSync(page, 'utf8');
  const examples = [...text.matchAll(/^```js\n(.*?)^```/gms)].map((match, i) => [i + 1, match[1]]);

  test('links only to files that exist', () => {
    const links = [...text.matchAll(/\]\((?!https?:|#)([^)#\s]+)[^)\s]*\)/g)].map(
      (match) => match[1],
    );
    for (const link of links) {
      expect(() => readFileSync(resolve(page, '..', link)), link).not.toThrow();
    }
  });

  const commands = [...text.matchAll(/^bsonobj (find|validate|stats) .*/gm)].map(([line]) => line);
  for (const command of commands) {
    test(`${command} succeeds`, () => {
      const script = `bsonobj() { "$NODE" node_modules/bsonobj/dist/cli.js "$@"; }; ${command}`;
      const { status, stderr } = spawnSync('sh', ['-c', script], {
        cwd: folder,
        env: { ...process.env, NODE: process.execPath },
      });
      expect([status, stderr.toString()]).toEqual([0, '']);
    });
  }

  for (const [number, code] of examples) {
    test(`example ${number} prints what it says`, () => {
      const env = { ...process.env, FORCE_COLOR: '0' };
      const output = execFileSync(process.execPath, ['--input-type=module'], {
        input: code,
        cwd: folder,
        env,
      });
      const expected = [...code.matchAll(/\/\/ → (.*)/g)].map((match) => `${match[1]}\n`);
      expect(output.toString()).toBe(expected.join(''));
    });
  }
});
