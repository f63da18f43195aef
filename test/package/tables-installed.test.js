import { mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { documentsIn } from '../../src/index.js';
import { typeScriptOf } from '../../src/tools/table/typescript.js';
import { describeWithFixtures, fixture } from '../support/fixtures.js';
import { bytesOf, EVERY_TYPE, nested, raw } from '../support/raw.js';
import { range, shapeOf } from '../tools/table/tables.js';
import { install, pack, run, TIMEOUT, write } from './packing.js';

// What tables need of the installed package: its types, and its two lazy dependencies.

vi.setConfig({ testTimeout: TIMEOUT, hookTimeout: TIMEOUT });

let folder;
let app;

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'bsonobj-tables-'));
  app = install(join(folder, 'app'), pack(folder).tarball);
});
afterAll(() => rmSync(folder, { recursive: true }));

/** Compiles the printed types with statements about `doc`, a document of the first interface. */
function compile(shapes, statements) {
  const types = typeScriptOf(
    shapes.map(([name, docs]) => ({ name, shape: shapeOf('typescript', docs) })),
  );
  const [, name] = /interface (\w+)/.exec(types);
  write(app, {
    'types.mts': types,
    'use.mts': `import type { Document } from 'bsonobj';
      import type { ${name} } from './types.mjs';
      declare const doc: Document<${name}>;
      ${statements.join('\n')}`,
  });
  const options = ['--strict', '--noEmit', '--noUnusedLocals', '--module', 'nodenext'];
  run(app, resolve('node_modules/.bin/tsc'), ...options, 'use.mts');
}

const wrong = (statement) => `// @ts-expect-error\n${statement}`;

describeWithFixtures('the types of an export accept a right path and reject a wrong one', () => {
  test.each([
    ['accounts', 'products.0', 'string | undefined', 'product'],
    ['books', 'publishedDate', 'Date | undefined', 'title.text'],
    ['countries', 'name.common', 'string', 'name.comon'],
    ['grades', 'scores.0.score', 'number | undefined', 'scores.0.points'],
    ['theaters', 'location.address.street2', 'string | null | undefined', 'location.city'],
  ])('%s', (name, path, type, slip) => {
    const docs = [...documentsIn(fixture(`exports/${name}.bson`))].map((doc) => doc.objdata());
    compile(
      [[`${name}.bson`, docs]],
      [
        `doc.get('${path}') satisfies ${type};`,
        wrong(`doc.get('${path}') satisfies boolean;`),
        wrong(`doc.get('${slip}');`),
      ],
    );
  });
});

test('the types compile for every BSON type, and any name of a field or a collection', () => {
  const names = [
    '',
    '"; export const x = 1; //',
    '*/',
    '\\',
    '\n\u2028',
    '__proto__',
    'new',
    'readonly',
    '1e3',
    '😀',
    '[a]',
  ];
  const fields = [...Object.entries(EVERY_TYPE), ...names.map((name) => [name, raw.int32(1)])];
  const docs = range(200).map((n) =>
    bytesOf([
      ...fields,
      ['empty', raw.document({})],
      ['by', raw.document({ [`u${n}`]: raw.document({ n: raw.int32(n) }) })],
    ]),
  );
  const others = [
    'date',
    'Date',
    'long',
    'record',
    'array',
    'class',
    'string',
    '',
    '9',
    '顧客',
    '*/ {',
  ];
  compile(
    [
      ['document.bson', docs],
      ['deep', [nested(1000), nested(1000, 0x04)]],
      ['wide', range(11_000).map((n) => bytesOf({ [`u${n}`]: raw.date(n) }))],
      ...others.map((name) => [name, docs.slice(0, 1)]),
    ],
    [
      ...names.map((name) => `doc.get([${JSON.stringify(name)}]) satisfies number;`),
      `doc.get('by.anyone.n') satisfies number | undefined;`,
      `doc.get('objectId').toHexString();`,
      wrong(`doc.get('by.anyone.m');`),
      wrong(`doc.get('empty.a');`),
    ],
  );
});

test.each([
  ['mjs', (name) => `await import('${name}')`],
  ['cjs', (name) => `require('${name}')`],
])('from .%s, only writing Parquet needs its packages', (ending, load) => {
  const script = `write.${ending}`;
  write(app, {
    [script]: `(async () => {
      const { Document } = ${load('bsonobj')};
      const { writeDocuments } = ${load('bsonobj/node')};
      await writeDocuments([Document.from({ a: 1 })], process.argv[2]).catch((error) => console.log(error.code));
    })();`,
  });
  const modules = join(app, 'node_modules');
  const packages = readdirSync(modules).filter((name) => name.startsWith('hy'));
  expect(packages).toEqual(expect.arrayContaining(['hyparquet-writer', 'hysnappy']));
  for (const name of packages) renameSync(join(modules, name), join(folder, name));
  try {
    expect(run(app, process.execPath, script, 'out.csv')).toBe('');
    expect(run(app, process.execPath, script, 'out.parquet')).toMatch(/MODULE_NOT_FOUND/);
  } finally {
    for (const name of packages) renameSync(join(folder, name), join(modules, name));
  }
  expect(run(app, process.execPath, script, `${ending}.parquet`)).toBe('');
  expect(statSync(join(app, `${ending}.parquet`)).size).toBeGreaterThan(0);
});
