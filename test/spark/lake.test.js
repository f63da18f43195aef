import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Document, documentsIn } from '../../src/index.js';
import { parquetSchemaOf, writeDocuments } from '../../src/node.js';
import { install, TIMEOUT } from '../package/packing.js';
import { READERS, readersIn } from '../package/parquet-readers.js';
import { bsonobj } from '../support/command.js';
import { COLLECTIONS, corpusCases, describeWithFixtures, fixture } from '../support/fixtures.js';
import { bytesOf, EVERY_TYPE, unhex } from '../support/raw.js';
import { filesOf } from '../support/streams.js';
import { assertRebuilds, drifting, HARD_DAYS } from '../tools/table/rebuild.js';
import { fieldsIn, range } from '../tools/table/tables.js';
import { readWithSpark, submit } from './spark.js';

vi.setConfig({ testTimeout: TIMEOUT, hookTimeout: TIMEOUT });

let [app, readers] = [];
beforeAll(async () => {
  app = install(mkdtempSync(join(tmpdir(), 'bsonobj-spark-')), ...READERS);
  readers = await readersIn(app);
});
afterAll(() => rmSync(app, { recursive: true, force: true }));

const wrapped = (docs) => docs.map((bytes) => Document.wrap(bytes));

/** Writes each day as a file of one folder. With `isPinned`, by the schema of the first. */
async function lakeOf(days, isPinned = true) {
  const folder = mkdtempSync(join(app, 'lake-'));
  const schema = isPinned ? await parquetSchemaOf(wrapped(days[0])) : undefined;
  for (const [n, docs] of days.entries())
    await writeDocuments(wrapped(docs), join(folder, `${n}.parquet`), { schema });
  return { folder, docs: days.flat(), columns: schema?.tables[''] };
}

async function expectTables(lakes) {
  const folders = lakes.map(({ folder }) => folder);
  for (const [n, rows] of readWithSpark(app, folders).entries()) {
    const { folder, docs, columns } = lakes[n];
    assertRebuilds(rows, docs, columns);
    assertRebuilds(await readers.DuckDB(join(folder, '*.parquet')), docs, columns);
  }
}

const expectLakes = async (all) => expectTables(await Promise.all(all.map((days) => lakeOf(days))));

test('Spark and DuckDB read drifting days as one table, from which every value is rebuilt', () =>
  expectLakes([...Object.values(HARD_DAYS), [[bytesOf(EVERY_TYPE)]], ...fc.sample(drifting, 60)]));

test('DuckDB reads three days of a growing schema as one table, with every value exact', async () => {
  const days = [
    ['{ n: 1, price: Decimal128("1.25") }'],
    ['{ n: 2, price: Decimal128("2.50"), tags: ["a"] }'],
    [
      '{ n: 2.5, price: Decimal128("2.125"), tags: [], at: ISODate("2026-03-04T09:00:00Z") }',
      '{ n: 3 }',
    ],
  ].map((texts) => texts.map((text) => Document.fromJSON(text, { lenient: true }).objdata()));
  const at = filesOf(
    Object.fromEntries(days.map((docs, n) => [`${n}/db/c.bson`, Buffer.concat(docs)])),
  );
  mkdirSync(at('lake'));
  for (const n of days.keys()) {
    const old = n > 0 ? ['--schema', at('lake.json')] : [];
    writeFileSync(
      at('lake.json'),
      (await bsonobj(['stats', at(`${n}`), '--format', 'schema', ...old])).stdout,
    );
    await bsonobj([
      'find',
      at(`${n}`),
      '--format',
      'parquet',
      '--schema',
      at('lake.json'),
      '--out',
      at(`lake/${n}/`),
    ]);
  }
  const columns = JSON.parse(readFileSync(at('lake.json'))).tables['db.c'];
  expect(columns.map(({ name }) => name)).toEqual(['n', 'price', 'tags', 'at']);
  const sql = `SELECT n, price, tags, "at", _rest FROM read_parquet('${at('lake')}/*/db/c.parquet', union_by_name = true)`;
  assertRebuilds(await readers.DuckDB('', sql), days.flat(), columns);
});

test('without a schema, Spark refuses what the notices say', async () => {
  const names = ['UUIDs', 'names that engines confuse'];
  const lakes = await Promise.all(names.map((name) => lakeOf([HARD_DAYS[name][0]], false)));
  expect(
    readWithSpark(
      app,
      lakes.map(({ folder }) => folder),
    ),
  ).toEqual([
    { error: expect.stringMatching(/UUID/) },
    { error: expect.stringMatching(/COLUMN_ALREADY_EXISTS/) },
  ]);
});

describeWithFixtures('by a schema, Spark and DuckDB read', () => {
  test('every export, and every case of the corpus', () => {
    const exports = COLLECTIONS.map((name) =>
      Array.from(documentsIn(fixture(`exports/${name}.bson`)), (doc) => doc.objdata()),
    );
    const byType = new Map();
    for (const { type, canonical_bson } of corpusCases('valid'))
      byType.set(type, [...(byType.get(type) ?? []), unhex(canonical_bson)]);
    expect(byType.size).toBeGreaterThan(20);
    // A column for each too, so that one value that needs text does not make text of all.
    const apart = (docs) =>
      bytesOf(
        docs.flatMap((doc, n) => fieldsIn(doc).map(([name, value]) => [`${n} ${name}`, value])),
      );
    const cases = [...byType.values()].flatMap((docs) => [
      [docs],
      [[apart(docs)]],
      [docs.slice(0, 1), docs],
    ]);
    return expectLakes([...exports.map((docs) => [docs]), ...cases]);
  });
});

/** The command, which says where it runs. The first task to come converts half its input, and then fails. */
const FLAKY = `#!/bin/sh
here=$(dirname "$0")
case "$*" in *--table*db.large*)
  basename "$PWD" >> "$here/executors"
  sleep 1
  if mkdir "$here/failed" 2>/dev/null; then
    "${process.execPath}" "${resolve('dist/cli.js')}" "$@" --limit 500
    exit 1
  fi
esac
exec "${process.execPath}" "${resolve('dist/cli.js')}" "$@"
`;

async function dumpToConvert() {
  const large = range(30_000).map((_id) =>
    serialize({ _id, text: 'x'.repeat(_id % 200), n: _id > 25_000 ? 0.5 : 1 }),
  );
  const docs = { large, 'a%2Fb': large.slice(0, 7), zipped: large.slice(0, 9000), none: [] };
  const at = filesOf({
    ...Object.fromEntries(
      Object.entries(docs).map(([name, all]) =>
        name === 'zipped'
          ? [`dump/db/${name}.bson.gz`, gzipSync(Buffer.concat(all))]
          : [`dump/db/${name}.bson`, Buffer.concat(all)],
      ),
    ),
  });
  writeFileSync(at('flaky'), FLAKY, { mode: 0o755 });
  const { stdout } = await bsonobj([
    'stats',
    at('dump'),
    '--where',
    '{ n: 1 }',
    '--format',
    'schema',
  ]);
  writeFileSync(at('schema.json'), stdout);
  const job = resolve('examples/spark/convert_dump.py');
  const args = [job, 'dump', 'schema.json', 'out', '--command', at('flaky'), '--range-mb', '0.4'];
  return {
    at,
    docs,
    tables: JSON.parse(stdout).tables,
    run: (master) => submit(at(), master, ...args),
  };
}

test('the job gives each document once, on two executors, though a task fails', async () => {
  const { at, docs, tables, run } = await dumpToConvert();
  const { status, stdout, stderr } = run('local-cluster[2,1,1024]');
  expect(status, stdout + stderr.slice(-3000)).toBe(0);
  const [attempts, parts] = [
    String(readFileSync(at('executors')))
      .trim()
      .split('\n'),
    readdirSync(at('out/db/large')),
  ];
  expect(new Set(attempts)).toEqual(new Set(['0', '1']));
  expect(parts.length).toBeGreaterThan(8);
  expect(attempts).toHaveLength(parts.length + 1);
  expect(stdout).toMatch(/large\/part-\d+.parquet: .* of "n" into _rest/);
  expect(readdirSync(at()).filter((name) => name.startsWith('_draft'))).toEqual([]);
  await expectTables(
    Object.keys(docs).map((name) => ({
      folder: at(`out/db/${name}`),
      docs: docs[name],
      columns: tables[`db.${decodeURIComponent(name)}`],
    })),
  );
});

test.each([
  [
    'a damaged file',
    'dump/db/large.bson',
    (old) => old.subarray(0, -9),
    /large.bson is damaged at byte/,
  ],
  [
    'a damaged document',
    'dump/db/large.bson',
    (old, at = old.lastIndexOf('text') - 1) => old.fill(0x77, at, at + 1),
    /large.bson, from byte \d+: bsonobj: .*Unknown type/,
  ],
  ['a collection with no table', 'dump/db/new.bson', () => '', /no table for "db.new"/],
])('the job leaves nothing after %s', async (_, name, change, message) => {
  const { at, run } = await dumpToConvert();
  mkdirSync(at('failed'));
  writeFileSync(at(name), change(existsSync(at(name)) && readFileSync(at(name))));
  const { status, stdout, stderr } = run('local[2]');
  expect([status, stdout + stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(readdirSync(at()).filter((each) => /^out|^_draft/.test(each))).toEqual([]);
});
