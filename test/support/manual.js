import { execFile, spawnSync } from 'node:child_process';
import {
  cpSync,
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
import { EJSON, serialize } from 'bson';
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

/** What the example of a page that has `text` in it exports. Its lines from `const client` on are left out. */
export async function importRecipe(page, text) {
  const code = examplesIn(readFileSync(page, 'utf8')).find((each) => each.includes(text));
  const folder = mkdtempSync(resolve('node_modules/.recipe-'));
  const file = join(folder, 'recipe.mjs');
  const library = JSON.stringify(resolve('dist/index.js'));
  writeFileSync(file, code.split('\nconst client')[0].replace("'bsonobj'", library));
  try {
    return await import(file);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const needsServer = (code) => code.includes('MONGODB_URI');
export const sampleShops = () => Array.from(documentsIn(sampleDump()), (doc) => doc.objdata());

/** Answers every query with the sample dump. */
async function startStandIn() {
  return Object.assign(await startServer(), { documents: sampleShops() });
}

/**
 * Runs the manual of the checkout at `root` against today's built package. Each `js` block runs by
 * itself, and must print exactly the text of its `// →` comments. Each line of a `sh` block that
 * calls `bsonobj`, `mkdir` or `head` runs too, and must print its `# →` lines, or nothing on standard error.
 *
 * `only` picks the examples and commands to run, and `start` gives the server at `MONGODB_URI`.
 */
export function testManual(root, { only = () => true, start = startStandIn } = {}) {
  let folder;
  let server;

  beforeAll(async () => {
    server = await start();
    folder = mkdtempSync(join(tmpdir(), 'bsonobj-docs-'));
    writeFileSync(join(folder, 'shops.bson'), sampleDump());
    writeFileSync(join(folder, 'shop.archive'), archiveOf([['shops', ...sampleShops()]]));
    mkdirSync(join(folder, 'dump/shop'), { recursive: true });
    writeFileSync(join(folder, 'dump/shop/shops.bson'), sampleDump());
    const oplog = readFileSync('examples/oplog.jsonl', 'utf8').trim().split('\n');
    const entries = oplog.map((line) => serialize(EJSON.parse(line, { relaxed: false })));
    cpSync(join(folder, 'dump'), join(folder, 'backup'), { recursive: true });
    writeFileSync(join(folder, 'backup/oplog.bson'), entries[0]);
    writeFileSync(join(folder, 'oplog.rs.bson'), Buffer.concat(entries));
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(resolve('.'), join(folder, 'node_modules/bsonobj'), 'junction');
    for (const name of ['bson', 'mongodb', 'mongoose']) {
      symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name), 'junction');
    }
  });

  afterAll(async () => {
    await server.close();
    rmSync(folder, { recursive: true });
  });

  for (const [page, text] of pagesOf(root)) {
    const commands = [...text.matchAll(/^```sh\n(.*?)^```/gms)]
      .flatMap(
        ([, block]) =>
          block.match(/^(?:npx bsonobj|bsonobj|mkdir|\{ head) .*(?:\n# → .*)*/gm) ?? [],
      )
      .filter(only);
    const examples = examplesIn(text).filter(only);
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
        const run = /writeDocuments|writeDump|node:fs|MONGODB_URI/.test(code)
          ? test
          : test.concurrent;
        run(`example ${index + 1} prints what it says`, async ({ expect }) => {
          await server.reset?.();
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
