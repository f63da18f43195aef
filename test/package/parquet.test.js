import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { Document, documentsIn } from '../../src/index.js';
import { writeDocuments } from '../../src/node.js';
import { layoutOf } from '../../src/tools/table/parquet/layout.js';
import { COLLECTIONS, corpusCases, describeWithFixtures, fixture } from '../support/fixtures.js';
import { bytesOf, EVERY_TYPE, ID, raw, unhex } from '../support/raw.js';
import { HARD_CASES } from '../tools/table/hard-cases.js';
import { assertSameValues } from '../tools/table/same-values.js';
import { collection, fieldsIn, parquetOf, range, shapeOf } from '../tools/table/tables.js';
import { install, TIMEOUT } from './packing.js';
import { READERS, readersIn } from './parquet-readers.js';

vi.setConfig({ testTimeout: TIMEOUT, hookTimeout: TIMEOUT });

let app;
let readers;
let files = 0;
const newFile = (ending = 'parquet') => join(app, `${files++}.${ending}`);
const wrapped = (docs) => docs.map((bytes) => Document.wrap(bytes));
const exportOf = (name) =>
  [...documentsIn(fixture(`exports/${name}.bson`))].map((doc) => doc.objdata());

beforeAll(async () => {
  app = install(mkdtempSync(join(tmpdir(), 'bsonobj-parquet-')), ...READERS);
  readers = await readersIn(app);
});
afterAll(() => rmSync(app, { recursive: true, force: true }));

/** Through `writeDocuments`, or with a `size`, in blocks of that many documents as threads would. */
async function written(docs, size) {
  const file = newFile();
  if (size) writeFileSync(file, (await parquetOf(docs, { size })).bytes);
  else await writeDocuments(wrapped(docs), file);
  return file;
}

describe.each(['DuckDB', 'parquet-wasm'])('%s reads every value', (reader) => {
  async function expectExact(docs, size) {
    const rows = await readers[reader](await written(docs, size));
    assertSameValues(rows, docs, layoutOf(shapeOf('parquet', docs)));
  }

  test('of each type', () => expectExact([bytesOf(EVERY_TYPE), bytesOf({})]));

  test.each(Object.keys(HARD_CASES))('of %s', (name) => expectExact(...HARD_CASES[name]()));

  test('under names that an engine cannot tell apart', () => {
    const fields = ['a', 'A', '', 'a.b', '"', 'list', 'element'].map((name, n) => [
      name,
      raw.int32(n),
    ]);
    return expectExact([bytesOf([...fields, ['inner', raw.document(fields)]])]);
  });

  test('of random collections', () =>
    fc.assert(fc.asyncProperty(collection, fc.nat(8), expectExact), { numRuns: 400 }));

  describeWithFixtures('in the fixtures', () => {
    test.each(COLLECTIONS)('of %s', (name) => expectExact(exportOf(name)));

    test('of each case of the corpus, alone and with the others of its type', async () => {
      const byType = new Map();
      for (const { type, canonical_bson } of corpusCases('valid')) {
        byType.set(type, [...(byType.get(type) ?? []), unhex(canonical_bson)]);
      }
      expect(byType.size).toBeGreaterThan(20);
      for (const docs of byType.values()) {
        await expectExact(docs);
        // A column for each, so that one value that needs text does not make text of all.
        const apart = docs.flatMap((doc, n) =>
          fieldsIn(doc).map(([name, value]) => [`${n} ${name}`, value]),
        );
        await expectExact([bytesOf(apart)]);
      }
    });
  });
});

test('DuckDB finds the types of the manual', async () => {
  const columns = [
    [raw.boolean(true), 'BOOLEAN'],
    [raw.int32(1), 'INTEGER'],
    [raw.int64(1), 'BIGINT'],
    [raw.double(1), 'DOUBLE'],
    [raw.decimal(1999, -2), 'DECIMAL(4,2)'],
    [raw.decimal(1, 30), 'DECIMAL(31,0)'],
    [raw.objectId(ID), 'VARCHAR'],
    [raw.date(0), 'TIMESTAMP WITH TIME ZONE'],
    [raw.binary([1]), 'BLOB'],
    [raw.binary(range(16), 4), 'UUID'],
    [raw.document({ a: raw.array(raw.string('')) }), 'STRUCT(a VARCHAR[])'],
    [raw.document(range(2000).map((n) => [`${n}`, raw.int32(n)])), 'MAP(VARCHAR, INTEGER)'],
    [raw.minKey, 'VARCHAR'],
  ];
  const file = await written([bytesOf(columns.map(([value], n) => [`c${n}`, value]))]);
  const described = await readers.query(`DESCRIBE SELECT * FROM '${file}'`);
  expect(described.map(([, type]) => type)).toEqual(columns.map(([, type]) => type));
});

test('a filter in DuckDB gives the same rows with and without statistics', async () => {
  const GROUP = 0x2_0000;
  // Each is the values of one row group, in turn.
  const COLUMNS = {
    int: [
      [-5, -1],
      [0, null],
      [7, 2 ** 31 - 1],
    ].map((group) => group.map((v) => (v === null ? raw.null : raw.int32(v)))),
    long: [
      [-(2n ** 63n), -1],
      [2n ** 31n, 2n ** 32n],
      [2n ** 53n + 1n, 0],
    ].map((group) => group.map(raw.int64)),
    nan: [[1, Number.NaN], [Number.NaN], [-Infinity, 7]].map((group) => group.map(raw.double)),
    zero: [[-0], [0, 1], [-1, -0]].map((group) => group.map(raw.double)),
    price: [
      [-250, -1],
      [0, 128],
      [700, 255],
    ].map((group) => group.map((v) => raw.decimal(v, -2))),
    wide: [
      [-(10n ** 30n), -1],
      [1, 128],
      [10n ** 30n, -7],
    ].map((group) => group.map((v) => raw.decimal(v))),
    day: [
      [-5, -1],
      [0, 1],
      [7, 1e14],
    ].map((group) => group.map(raw.date)),
  };
  const docs = range(3).flatMap((group) => {
    const pair = range(2).map((n) =>
      bytesOf(Object.entries(COLUMNS).map(([name, groups]) => [name, groups[group].at(-n)])),
    );
    return range(GROUP).map((n) => pair[n & 1]);
  });
  const file = await written(docs, GROUP / 8);
  const bounded = await readers.query(
    `SELECT count(stats_max_value)::INT FROM parquet_metadata('${file}') GROUP BY column_id ORDER BY column_id`,
  );
  expect(bounded.flat()).toEqual([3, 3, 1, 3, 3, 3, 3]);

  // A table that is filled from text has none of the file's statistics.
  const plain = newFile('csv');
  await readers.query(`COPY (SELECT * FROM '${file}') TO '${plain}'`);
  await readers.query(`CREATE TABLE plain AS SELECT * FROM '${file}' LIMIT 0`);
  await readers.query(`COPY plain FROM '${plain}'`);
  const numbers = ['-2.5', '-1', '0', '1', '1.28', '7', '4294967296', '9007199254740993'];
  const doubles = [...numbers, ...['NaN', '-0.0', 'inf', '-inf'].map((v) => `'${v}'::DOUBLE`)];
  const dates = [-5, 0, 1, 7].map((time) => `'${new Date(time).toISOString()}'::TIMESTAMPTZ`);
  for (const name of Object.keys(COLUMNS)) {
    const tests = ({ nan: doubles, zero: doubles, day: dates }[name] ?? numbers).flatMap((value) =>
      ['=', '<>', '<', '<=', '>', '>='].map((operator) => `${operator} ${value}`),
    );
    for (const condition of [...tests, 'IS NULL', 'IS NOT NULL']) {
      const rowsOf = (table) =>
        readers.query(
          `SELECT ${name}::VARCHAR, count(*) FROM ${table} WHERE ${name} ${condition} GROUP BY 1 ORDER BY 1`,
        );
      expect(await rowsOf(`'${file}'`), `${name} ${condition}`).toEqual(await rowsOf('plain'));
    }
  }
});

describeWithFixtures('a file is at most 1.5 times the size of DuckDB’s', () => {
  test.each(COLLECTIONS)('for %s', async (name) => {
    const [docs, lines, theirs] = [exportOf(name), newFile('jsonl'), newFile()];
    await writeDocuments(wrapped(docs), lines, { format: 'plain' });
    await readers.query(
      `COPY (SELECT * FROM read_json('${lines}', sample_size = -1)) TO '${theirs}'`,
    );
    expect(statSync(await written(docs)).size / statSync(theirs).size).toBeLessThanOrEqual(1.5);
  });
});
