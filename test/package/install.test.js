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
import { attempt, install, pack, run, TIMEOUT, write } from './packing.js';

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
  'lodash@4',
  'tsx@4',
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
  write(app, { 'one.json': '{"a":1}' });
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

/** How each loader is started, and a file that it takes. `esm/` is a project of ES modules. */
const LOADERS = [
  ['node', 'main.mjs'],
  ['node', 'main.cjs'],
  ['tsx', 'main.ts'],
  ['tsx', 'main.mts'],
  ['tsx', 'main.cts'],
  ['tsx', 'esm/main.ts'],
  ['tsx', 'esm/main.mts'],
  ['tsx', 'esm/main.cts'],
];

/** Runs code that has the exports of both entries as `lib` and `files`. */
function load(loader, file, body) {
  const code = `import * as lib from 'bsonobj';\nimport * as files from 'bsonobj/node';\n${body}`;
  write(app, {
    'esm/package.json': { type: 'module' },
    [file]: file.endsWith('.cjs') ? asCommonJS(code.replaceAll('* as ', '')) : code,
  });
  const flags = loader === 'tsx' ? ['node_modules/tsx/dist/cli.mjs'] : [];
  return attempt(app, process.execPath, ...flags, file);
}

/** Gives the names of the checks that fail: what each room makes must be of the entry's classes. */
const ONE_COPY = `async function strangers(lib, files) {
  const doc = lib.Document.from({ a: 1 });
  const thrownBy = (action) => { try { action(); } catch (error) { return error; } };
  const checks = {
    query: lib.project(doc, { a: 1 }) instanceof lib.Document,
    error: thrownBy(() => lib.compileFilter({ $nope: 1 })) instanceof lib.BSONError,
    mapping: lib.serializeToBson({ a: 1 }) instanceof lib.Document,
    stream: (await lib.readDocuments('{"a":1}').toArray())[0] instanceof lib.Document,
    node: (await files.openDocuments('one.json').toArray())[0] instanceof lib.Document,
    long: lib.Long.ONE.add(1) instanceof lib.Long,
  };
  return Object.keys(checks).filter((name) => !checks[name]);
}`;

describe('there is one copy', () => {
  test.each(LOADERS)('under %s, in %s, however it is asked for', (loader, file) => {
    const { stdout, stderr } = load(
      loader,
      file,
      `${ONE_COPY}
      (async () => {
        const required = (await import('node:module')).createRequire(process.cwd() + '/');
        const libs = [lib, required('bsonobj'), await import('bsonobj')];
        const found = [];
        for (const each of [files, required('bsonobj/node'), await import('bsonobj/node')])
          found.push(...(await strangers(lib, each)));
        lib.useDriver(required('mongodb'));
        const sent = libs.map((each) => each.project(each.Document.from({ a: 1 }), { a: 1 }).toBSON());
        console.log(JSON.stringify([new Set(libs.map((each) => each.Document)).size, found, sent]));
      })();`,
    );
    expect(stdout, stderr).toBe('[1,[],[{"a":1},{"a":1},{"a":1}]]\n');
  });
});

describe('an uncaught error is short and has its message', () => {
  const ROOMS = [
    ['wire', 'lib.Document.wrap(new Uint8Array(3))', 'Document.wrap'],
    ['kernel', 'lib.Document.wrap(Uint8Array.of(8, 0, 0, 0, 99, 97, 0, 0)).validate()', 'validate'],
    ['values', "new lib.ObjectId('x')", 'new ObjectId'],
    ['order', 'lib.Ordering.make(5)', 'Ordering.make'],
    ['json', `lib.Document.fromJSON('{"a":}')`, 'Document.fromJSON'],
    ['codec', 'lib.serialize({ a: Symbol() })', 'encodeToBytes'],
    ['document', "lib.Document.EMPTY.getString('a')", 'Document.getString'],
    ['query', 'lib.compileFilter({ $nope: 1 })', 'compileFilter'],
    ['mapping', `lib.deserializeJson('{"a":1}', lib.schema.string())`, 'deserializeJson'],
    ['stream', `lib.readDocuments('{"a":}').toArray()`, 'TextSplitter.step'],
    ['node', "files.writeDocuments([1], 'out.bson')", 'DocumentEncoder.add'],
  ];

  describe.each([
    ['node', 'main.mjs'],
    ['node', 'main.cjs'],
    ['tsx', 'esm/main.mts'],
    ['tsx', 'esm/main.cts'],
  ])('under %s, in %s', (loader, file) => {
    test.each(ROOMS)('from %s', (_room, code, frame) => {
      const { status, stdout, stderr } = load(
        loader,
        file,
        `(async () => { try { await ${code}; } catch (error) { console.log(error.message); throw error; } })();`,
      );
      expect(status).toBe(1);
      expect(stdout).toMatch(/\w+ \w+/);
      expect(stderr).toContain(`BSONError: ${stdout}`);
      expect(stderr).toContain(frame);
      expect(Buffer.byteLength(stderr)).toBeLessThan(3000);
    });
  });
});

test('every exported function and class has its own name', () => {
  const { stdout } = load(
    'node',
    'main.mjs',
    `const all = Object.entries({ ...lib, ...files }).filter(([, value]) => typeof value === 'function');
    console.log(all.length > 40, all.filter(([name, value]) => value.name !== name).map(([name]) => name));`,
  );
  expect(stdout).toBe('true []\n');
});

test('lodash clones as docs/values.md says', () => {
  const { stdout, stderr } = load(
    'node',
    'main.mjs',
    `import _ from 'lodash';
    for (const v of [new lib.ObjectId(), lib.Long.ONE, new lib.Code('f'), lib.Document.from({ a: 1 })])
      console.log(_.cloneDeep({ list: [v] }).list[0] === v, _.cloneDeep(v), _.clone(v));`,
  );
  expect(stdout, stderr).toBe(
    `${'true {} {}\n'.repeat(3)}false Document { a: 1 } Document { a: 1 }\n`,
  );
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
    write(app, {
      'plain.test.js': `${asCommonJS(checks)}\n${ONE_COPY}
        test('has one copy', async () => expect(await strangers(require('bsonobj'), require('bsonobj/node'))).toEqual([]));`,
    });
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
    ['ObjectId', 8000],
    ['serialize, deserialize', 33_600],
    ['Document', 70_000],
  ])('esbuild puts %s in at most %d bytes, gzipped', (names, size) => {
    expect(gzipSync(bundleOf(`export { ${names} } from 'bsonobj';`)).length).toBeLessThanOrEqual(
      size,
    );
  });

  test('readChanges is only in a bundle that uses it', () => {
    const others = 'Document, compileUpdate, readDocuments';
    expect(bundleOf(`export { ${others} } from 'bsonobj';`)).not.toContain('applyOps');
    expect(bundleOf("export { readChanges } from 'bsonobj';")).toContain('applyOps');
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
