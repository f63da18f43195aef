import { execFile, spawnSync } from 'node:child_process';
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
import { promisify } from 'node:util';
import { documentsIn } from 'bsonobj';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sampleDump } from '../../examples/sample-dump.js';
import { archiveOf } from './archive.js';
import { startServer } from './server.js';

/** The README and the pages of the checkout at `root`, as `[name, text]`. */
export function pagesOf(root) {
  const pages = readdirSync(join(root, 'docs')).filter((file) => file.endsWith('.md'));
  return ['README.md', ...pages.map((file) => `docs/${file}`)].map((name) => [
    name,
    readFileSync(join(root, name), 'utf8'),
  ]);
}

export const examplesIn = (text) => Array.from(text.matchAll(/^```js\n(.*?)^```/gms), (m) => m[1]);

/**
 * Runs the manual of the checkout at `root` against today's built package. Each `js` block runs by
 * itself, and must print exactly the text of its `// →` comments. Each line of a `sh` block that
 * calls `bsonobj`, `mkdir` or `head` runs too, and must print its `# →` lines, or nothing on standard error.
 * A server at `MONGODB_URI` answers every query with the sample dump.
 */
export function testManual(root) {
  let folder;
  let server;

  beforeAll(async () => {
    server = await startServer();
    server.documents = Array.from(documentsIn(sampleDump()), (doc) => doc.objdata());
    folder = mkdtempSync(join(tmpdir(), 'bsonobj-docs-'));
    writeFileSync(join(folder, 'shops.bson'), sampleDump());
    writeFileSync(join(folder, 'shop.archive'), archiveOf([['shops', ...server.documents]]));
    mkdirSync(join(folder, 'dump/shop'), { recursive: true });
    writeFileSync(join(folder, 'dump/shop/shops.bson'), sampleDump());
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(resolve('.'), join(folder, 'node_modules/bsonobj'), 'junction');
    for (const name of ['bson', 'mongodb', 'mongoose']) {
      symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name), 'junction');
    }
  });

  afterAll(() => {
    server.close();
    rmSync(folder, { recursive: true });
  });

  for (const [page, text] of pagesOf(root)) {
    const commands = [...text.matchAll(/^```sh\n(.*?)^```/gms)].flatMap(
      ([, block]) => block.match(/^(?:npx bsonobj|bsonobj|mkdir|\{ head) .*(?:\n# → .*)*/gm) ?? [],
    );
    const examples = examplesIn(text);
    if (commands.length + examples.length === 0) continue;

    describe(page, () => {
      for (const command of commands) {
        test(`${command.split('\n')[0]} says what it should`, () => {
          const script = `bsonobj() { "$NODE" node_modules/bsonobj/dist/cli.js "$@"; }; npx() { "$@"; }; ${command}`;
          const { status, stdout, stderr } = spawnSync('sh', ['-c', script], {
            cwd: folder,
            env: { ...process.env, NODE: process.execPath },
          });
          const said = Array.from(command.matchAll(/^# → (.*)/gm), ([, line]) => `${line}\n`).join(
            '',
          );
          expect([said ? `${stderr}${stdout}` : `${stderr}`, status]).toEqual([
            said,
            /validate damaged/.test(command) ? 1 : 0,
          ]);
        });
      }

      for (const [index, code] of examples.entries()) {
        // Examples that may write files or use the server take turns.
        const run = /writeDocuments|node:fs|MONGODB_URI/.test(code) ? test : test.concurrent;
        run(`example ${index + 1} prints what it says`, async ({ expect }) => {
          const file = join(folder, `example-${index}.mjs`);
          writeFileSync(file, code);
          const { stdout: output } = await promisify(execFile)(process.execPath, [file], {
            cwd: folder,
            env: { ...process.env, FORCE_COLOR: '0', MONGODB_URI: server.url },
          });
          const expected = [...code.matchAll(/\/\/ → (.*)/g)].map((match) => `${match[1]}\n`);
          expect(output.toString()).toBe(expected.join(''));
        });
      }
    });
  }
}
