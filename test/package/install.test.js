import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { publint } from 'publint';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { sampleDump } from '../../examples/sample-dump.js';
import { examplesIn, pagesOf } from '../support/manual.js';
import { builtRelease, RELEASES } from '../support/releases.js';
import { install, pack, run, TIMEOUT, write } from './packing.js';

// The package as users get it: built from a copy of the source, and installed outside the checkout.

vi.setConfig({ testTimeout: TIMEOUT, hookTimeout: TIMEOUT });

const TOOLS = [
  'jest@30',
  'jest-environment-jsdom@30',
  'expect-type@1',
  'ts-jest@29',
  'typescript@5.9',
  'oldest-typescript@npm:typescript@5.4',
  '@types/node@20',
  'mongodb@6',
  'vite@8',
  '@arethetypeswrong/cli@0.18',
];
const COMPILERS = {
  oldest: 'node_modules/oldest-typescript/bin/tsc',
  newest: resolve('node_modules/typescript/bin/tsc'),
};

const [example] = examplesIn(readFileSync('README.md', 'utf8'));
const printed = [...example.matchAll(/\/\/ → (.*)/g)].map((match) => `${match[1]}\n`).join('');
const asCommonJS = (code) => code.replace(/import (.*) from (.*);/g, 'const $1 = require($2);');

/** Uses each part that is built or loaded in a way of its own, and needs nothing of Node's. */
const TOUR = `import { compileFilter, Document, Long, ObjectId, schema, serializeToBson } from 'bsonobj';
  const id = new ObjectId();
  const doc = Document.from({ _id: id, at: new Date(5), m: new Map([['r', /é/]]), n: Long.ONE.add(1) });
  let copy = doc;
  for (let i = 0; i < 3000; i++) copy = Document.fromJSON(copy.jsonString('canonical'));
  const isRight = copy.woEqual(doc) && id.equals(doc.get('_id')) && compileFilter({ n: 2 })(doc) &&
    serializeToBson({ n: 1 }, { schema: schema.object({ n: schema.double() }) }).jsonString() === '{"n":1.0}';`;

let folder;
let packed;
let app;
const node = (...args) => run(app, process.execPath, ...args);

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'bsonobj-package-'));
  packed = pack(folder);
  app = install(join(folder, 'app'), packed.tarball, ...TOOLS);
});

afterAll(() => rmSync(folder, { recursive: true }));

function expectExampleRuns(project) {
  write(project, { 'example.mjs': example, 'example.cjs': asCommonJS(example) });
  writeFileSync(join(project, 'shops.bson'), sampleDump());
  for (const file of ['example.mjs', 'example.cjs'])
    expect(run(project, process.execPath, file)).toBe(printed);
}

test('the README’s example and the command run', () => {
  expectExampleRuns(app);
  write(app, { 'data.json': '{ n: 1 }' });
  expect(run(app, 'npm', 'exec', '--no', '--', 'bsonobj', 'find', 'data.json')).toBe('{"n":1}\n');
});

test('a git URL installs', () => {
  expectExampleRuns(install(join(folder, 'from-git'), `git+${pathToFileURL(packed.source)}`));
});

test('in Node, import and require give one copy', () => {
  const code = `const required = require('bsonobj');
    Promise.all([import('bsonobj'), require('bsonobj/node').openDocuments('shops.bson').toArray()]).then(
      ([{ Document }, [doc]]) => console.log(Document === required.Document, doc instanceof Document));`;
  expect(node('-e', code)).toBe('true true\n');
});

test('publint and arethetypeswrong have nothing to say', async () => {
  const { messages } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(packed.tarball)).buffer },
  });
  expect(messages).toEqual([]);
  run(app, 'npm', 'exec', '--no', '--', 'attw', packed.tarball);
});

describe.each(['node', 'jsdom'])('Jest, in %s', (environment) => {
  const checks = `import { expect, test } from '@jest/globals';\n${TOUR}
    test('works', () => expect(isRight).toBe(true));
    test('tells values apart', () => {
      for (const [a, b] of [[id, new ObjectId()], [Long.ONE, Long.ZERO], [doc, doc.set('n', 3)]]) {
        expect({ v: a }).not.toEqual({ v: b });
        expect({ v: a }).not.toMatchObject({ v: b });
      }
    });
    test('takes an equality tester', () => {
      expect.addEqualityTesters([(a, b) => (a instanceof Document && b instanceof Document ? a.woEqual(b) : undefined)]);
      expect(Document.from({ doc }).getDocument('doc')).toEqual(doc);
    });`;
  const jest = (...args) => node('node_modules/jest/bin/jest.js', '--env', environment, ...args);

  test('with no configuration', () => {
    write(app, { 'plain.test.js': `require('bsonobj/node');${asCommonJS(checks)}` });
    jest('plain.test.js');
  });

  test('with ts-jest', () => {
    write(app, { 'typed.test.ts': checks });
    jest('--preset', 'ts-jest', 'typed.test.ts');
  });
});

describe('TypeScript', () => {
  function compile(compiler, options, files) {
    const compilerOptions = { strict: true, target: 'es2022', noEmit: true, ...options };
    write(app, { ...files, 'check.json': { compilerOptions, files: Object.keys(files) } });
    node(COMPILERS[compiler], '-p', 'check.json');
  }

  test.each([
    ['oldest', 'node10', 'commonjs', 'ts'],
    ['oldest', 'node16', 'node16', 'cts'],
    ['oldest', 'nodenext', 'nodenext', 'mts'],
    ['oldest', 'bundler', 'esnext', 'ts'],
    ['newest', 'node16', 'node16', 'cts'],
    ['newest', 'nodenext', 'nodenext', 'mts'],
    ['newest', 'bundler', 'esnext', 'ts'],
  ])('the %s, under %s, with no Node types', (compiler, moduleResolution, module, ending) => {
    const code = `${TOUR}\nimport { openDocuments } from 'bsonobj/node';\nopenDocuments('a').toArray();`;
    compile(compiler, { moduleResolution, module, types: [] }, { [`tour.${ending}`]: code });
  });

  describe.each(Object.keys(COMPILERS))('the %s', (compiler) => {
    const options = {
      module: 'nodenext',
      types: ['node'],
      skipLibCheck: true,
      lib: ['es2023', 'dom'],
    };

    test.each(['types', 'paths'])('infers the types that %s.check.ts states', (name) => {
      compile(compiler, options, {
        'check.mts': readFileSync(`test/${name}.check.ts`, 'utf8').replace(
          "'vitest'",
          "'expect-type'",
        ),
      });
    });

    test('takes the driver and its raw cursor', () => {
      const code = `import * as mongodb from 'mongodb';
        import { Document, type ObjectId, readDocuments, toDriver, useDriver } from 'bsonobj';
        declare const collection: mongodb.Collection;
        useDriver(mongodb);
        const [doc] = await readDocuments(collection.find({}, { raw: true })).toArray();
        declare const ours: mongodb.Collection<{ _id: ObjectId }>;
        await ours.findOne({ _id: doc.getObjectId('_id') });
        await collection.findOne(toDriver({ _id: doc.getObjectId('_id') }, mongodb));
        await collection.updateOne(doc, Document.from({ $set: { n: 1 } }));
        await collection.insertOne(toDriver(doc, mongodb));
        export const { n }: { n: number } = doc.toObject<{ n: number }>();`;
      compile(compiler, options, { 'driver.mts': code });
    });

    test.each(RELEASES)('compiles each example of %s that compiled then', (commit) => {
      const examples = pagesOf(builtRelease(commit)).flatMap(([, text]) => examplesIn(text));
      const files = Object.fromEntries(examples.map((code, i) => [`released/${i}.mts`, code]));
      const faultyWith = (paths) => {
        const compilerOptions = {
          ...options,
          target: 'es2022',
          strict: true,
          noImplicitAny: false,
          noEmit: true,
          paths,
        };
        write(app, { ...files, 'check.json': { compilerOptions, files: Object.keys(files) } });
        const { stdout } = spawnSync(process.execPath, [COMPILERS[compiler], '-p', 'check.json'], {
          cwd: app,
          encoding: 'utf8',
        });
        return stdout.match(/^released\/\d+\.mts\(\d+/gm) ?? [];
      };
      const types = join(builtRelease(commit), 'dist/types');
      const before = faultyWith({
        bsonobj: [`${types}/index.d.ts`],
        'bsonobj/node': [`${types}/node/index.d.ts`],
      });
      expect(before.length).toBeLessThan(examples.length / 2);
      expect(before).toEqual(expect.arrayContaining(faultyWith({})));
    });
  });
});

describe('bundlers', () => {
  const bundleOf = (contents) =>
    buildSync({
      stdin: { contents, resolveDir: app },
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
    }).outputFiles[0].text;

  test.each([
    ['ObjectId', 17_000],
    ['serialize, deserialize', 30_000],
    ['Document', 61_000],
  ])('esbuild puts %s in at most %d bytes, gzipped', (names, size) => {
    expect(gzipSync(bundleOf(`export { ${names} } from 'bsonobj';`)).length).toBeLessThanOrEqual(
      size,
    );
  });

  // With the kernel, which is 8 kB of it, `Document` is past its budget. The row above keeps it from growing.
  test.fails('esbuild puts Document in at most 56000 bytes, gzipped', () => {
    expect(gzipSync(bundleOf("export { Document } from 'bsonobj';")).length).toBeLessThanOrEqual(
      56_000,
    );
  });

  test('esbuild’s bundle runs', () => {
    write(app, { 'bundle.mjs': bundleOf(`${TOUR}\nconsole.log(isRight);`) });
    expect(node('bundle.mjs')).toBe('true\n');
  });

  test('Vite’s bundle runs', () => {
    write(app, {
      'main.js': `${TOUR}\nconsole.log(isRight);`,
      'vite.config.mjs':
        "export default { build: { rollupOptions: { input: 'main.js', output: { entryFileNames: 'main.mjs' } } } };",
    });
    node('node_modules/vite/bin/vite.js', 'build');
    expect(node('dist/main.mjs')).toBe('true\n');
  });
});
