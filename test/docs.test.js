import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

// Each `js` block runs by itself against the built package, and must print exactly the text of its
// `// →` comments.

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((f) => f.endsWith('.md'))
    .map((f) => `docs/${f}`),
];
let folder;

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'bsonobj-docs-'));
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
    for (const link of links)
      expect(() => readFileSync(resolve(page, '..', link)), link).not.toThrow();
  });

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
