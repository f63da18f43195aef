import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Document } from '../../../src/index.js';
import { parquetSchemaOf, writeDocuments, writeDump } from '../../../src/node.js';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { bytesOf, raw } from '../../support/raw.js';
import { filesOf } from '../../support/streams.js';
import { metadataOf, rowsIn } from './read-rows.js';
import { assertRebuilds, drifting, HARD_DAYS } from './rebuild.js';
import { fromJSON, range } from './tables.js';

const wrapped = (docs) => docs.map((bytes) => Document.wrap(bytes));
const schemaWith = (...columns) => ({ version: 1, tables: { '': columns } });
const REST = { name: '_rest', type: 'string' };

/** A column of a schema, as `rowsIn` takes it. */
const fieldOf = ({ type, fields, item, scale }) => ({
  kind: type === 'uuid' ? 'string' : type,
  fields: fields?.map((each) => [each.name, fieldOf(each)]),
  item: item && fieldOf(item),
  scale,
});
const rowsBy = (bytes, columns) =>
  rowsIn(bytes, { root: fieldOf({ type: 'struct', fields: [...columns, REST] }) });
const valuesBy = async (bytes, columns) =>
  (await rowsBy(bytes, columns)).map(({ fields }) => fields);

async function written(docs, options) {
  const [chunks, notices] = [[], []];
  const sink = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
  const onNotice = (text) => notices.push(text);
  await writeDocuments(wrapped(docs), sink, { format: 'parquet', onNotice, ...options });
  return { bytes: Buffer.concat(chunks), notices };
}

async function expectOneTable(days) {
  const schema = JSON.parse(JSON.stringify(await parquetSchemaOf(wrapped(days[0]))));
  const footers = new Set();
  for (const docs of days) {
    const { bytes } = await written(docs, { schema });
    footers.add(JSON.stringify(metadataOf(bytes).schema));
    assertRebuilds(await rowsBy(bytes, schema.tables['']), docs, schema.tables['']);
  }
  expect(footers.size).toBe(1);
}

describe('files of one schema have the same columns, and lose nothing', () => {
  test.each(Object.keys(HARD_DAYS))('%s', (name) => expectOneTable(HARD_DAYS[name]));
  test('random days', () =>
    fc.assert(fc.asyncProperty(drifting, expectOneTable), { numRuns: 120 }));
});

test('a schema leaves room to grow, and gives no column to what was only null or empty', async () => {
  const docs = fromJSON(
    '{ n: 1, d: Decimal128("9.50"), none: null, l: [], o: { e: {}, l: [null] }, a: "x", A: [UUID("00112233-4455-6677-8899-aabbccddeeff")], _rest: true }',
  );
  const schema = await parquetSchemaOf(wrapped(docs));
  expect(schema).toEqual(
    schemaWith(
      { name: 'n', type: 'int64' },
      { name: 'd', type: 'decimal', scale: 2 },
      { name: 'a', type: 'string' },
      { name: 'A_2', field: 'A', type: 'list', item: { type: 'uuid' } },
      { name: '_rest_2', field: '_rest', type: 'boolean' },
    ),
  );
  const { bytes } = await written(docs, { schema });
  expect(metadataOf(bytes).schema[2]).toMatchObject({ precision: 38, scale: 2 });
});

test('_rest has each value by its path, and a notice counts them', async () => {
  const columns = [
    { name: 'l', type: 'list', item: { type: 'struct', fields: [{ name: 'n', type: 'int64' }] } },
    { name: 'm', type: 'map', item: { type: 'int64' } },
  ];
  const twice = [
    ['k', raw.int32(1)],
    ['k', raw.int32(2)],
  ];
  const docs = [
    ...fromJSON('{ l: [{ n: 1 }, { n: 2.5, "x.y": 1 }, { n: "3" }], gone: null }', '{ l: [] }'),
    bytesOf({ l: raw.array(raw.document(twice.map(([, n]) => ['n', n]))), m: raw.document(twice) }),
  ];
  const { bytes, notices } = await written(docs, { schema: schemaWith(...columns) });
  const rows = await valuesBy(bytes, columns);
  expect(rows.map((row) => row[2])).toEqual([
    String.raw`{"l.1.n":{"$numberDouble":"2.5"},"l.1.x\\.y":{"$numberInt":"1"},"l.2.n":"3"}`,
    null,
    '{"l.0.n":{"$numberInt":"2"},"m.k":{"$numberInt":"2"}}',
  ]);
  expect(rows[2].slice(0, 2)).toEqual([[{ fields: [1n] }], { entries: [['k', 1n]] }]);
  expect(notices[0]).toBe('Put 3 values of "l[].n" into _rest');
  expect(notices).toHaveLength(3);
});

test('a legacy UUID is text in the order that is given, and otherwise stays as it is', async () => {
  const docs = fromJSON('{ u: BinData(3, "d2ZVRDMiEQD/7t3Mu6qZiA==") }');
  const schema = await parquetSchemaOf(wrapped(docs), { uuid: 'java' });
  const rowOf = async (uuid) =>
    (await valuesBy((await written(docs, { schema, uuid })).bytes, schema.tables['']))[0];
  expect(await rowOf('java')).toEqual(['00112233-4455-6677-8899-aabbccddeeff', null]);
  expect(await rowOf()).toEqual([null, expect.stringContaining('"subType":"03"')]);
});

describe('a wrong schema is an error that says where', () => {
  const a = { name: 'a', type: 'string' };
  const struct = (...fields) => ({ name: 's', type: 'struct', fields });
  const deep = range(13).reduce((item) => ({ type: 'list', item }), { type: 'string' });
  test.each([
    [{ tables: {} }, /no "version"/],
    [{ version: 2, tables: {} }, /only version 1/],
    [{ version: 1, tables: [] }, /"tables" must be an object/],
    [{ version: 1, tables: { t: {} } }, /table "t": its columns must be an array/],
    [schemaWith(a, 'b'), /column 2 must be an object/],
    [schemaWith({ type: 'string' }), /column 1 needs a "name"/],
    [schemaWith(struct({ ...a, type: 'int' })), /column "s.a" .*"type" must be one of string, /],
    [schemaWith({ ...a, scale: 2 }), /column "a" .*"scale" does not belong/],
    [schemaWith({ ...a, type: 'decimal', scale: 39 }), /from 0 to 38/],
    [schemaWith({ ...a, type: 'list' }), /has no "item"/],
    [schemaWith({ ...a, field: 1 }), /its "field"/],
    [schemaWith(a, { ...a, name: 'A' }), /cannot tell it from "a"/],
    [schemaWith({ ...a, name: '_Rest' }), /cannot tell it from "_rest"/],
    [schemaWith(a, { ...a, name: 'b', field: 'a' }), /another column takes the field "a"/],
    [schemaWith(struct()), /a struct needs a field/],
    [schemaWith({ name: 'l', ...deep }), /too deeply/],
  ])('%j', async (schema, message) => {
    await expect(written([], { schema })).rejects.toThrow(message);
    const at = filesOf({ 's.json': JSON.stringify(schema) });
    const result = await bsonobj(['find', '--schema', at('s.json'), '--out', at('o.parquet')]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect([result.stderr.includes('s.json: '), existsSync(at('o.parquet'))]).toEqual([
      true,
      false,
    ]);
  });

  test.each([
    ['{\n "version": 1,\n "tables": { ]', /line 3/],
    ['', /one JSON object/],
    ['{ "version": 1, "tables": { "t": [], "t": [] } }', /table "t": it is there twice/],
  ])('the file %j', async (text, message) => {
    const at = filesOf({ s: text });
    const result = await bsonobj(['find', '--schema', at('s'), '--out', at('o.parquet')]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  test('and so is a schema for another format', async () => {
    await expect(written([], { schema: schemaWith(), format: 'csv' })).rejects.toThrow(
      /for Parquet/,
    );
    await expect(written([], { schema: 'lake.json' })).rejects.toThrow(/JSON.parse/);
    expect((await bsonobj(['find', '--schema', 'lake.json'])).status).toBe(2);
  });
});

describe('the tables of dumps', () => {
  const [order, later, user] = [{ n: 1 }, { n: 2, note: 'x' }, { name: 'a' }].map((doc) =>
    serialize(doc),
  );
  const ORDERS = [
    { name: 'n', type: 'int64' },
    { name: 'note', type: 'string' },
  ];
  const LAKE = {
    version: 1,
    tables: { 'db.none': [], 'db.orders': ORDERS, 'db.users': [{ name: 'name', type: 'string' }] },
  };
  const files = (more) =>
    filesOf({
      'mon/db/orders.bson': order,
      'mon/db/none.bson': '',
      tue: gzipSync(
        archiveOf([
          ['orders', later],
          ['users', user],
        ]),
      ),
      'lake.json': Buffer.from(`\ufeff${JSON.stringify(LAKE)}`, 'utf16le'),
      ...more,
    });
  const stats = async (...args) =>
    JSON.parse((await bsonobj(['stats', ...args, '--format', 'schema'])).stdout);
  const find = (at, args, options) =>
    bsonobj(['find', '--format', 'parquet', '--schema', at('lake.json'), ...args], options);

  test('stats prints one schema for all its inputs', async () => {
    const at = files({ 'a.bson': order, 'b.bson': later });
    expect(await stats(at('mon'), at('tue'))).toEqual(LAKE);
    expect(await stats(at('a.bson'), at('b.bson'))).toEqual(schemaWith(...ORDERS));
    expect(Object.keys((await stats(at('mon/db'))).tables)).toEqual(['none', 'orders']);
  });

  test('the command and the library write each collection by its own', async () => {
    const at = files();
    expect(await find(at, [at('mon'), '--out', at('its/')])).toMatchObject({
      status: 0,
      stderr: '',
    });
    await writeDump(at('mon'), at('ours'), { format: 'parquet', schema: LAKE });
    const bytes = readFileSync(at('its/db/orders.parquet'));
    expect(bytes).toEqual(readFileSync(at('ours/db/orders.parquet')));
    expect(await valuesBy(bytes, ORDERS)).toEqual([[1n, null, null]]);
    expect(await valuesBy(readFileSync(at('its/db/none.parquet')), [])).toEqual([]);
  });

  test('one file gets the table of its collection, of its path, or of --table', async () => {
    const at = files();
    for (const [args, input] of [
      [[at('mon'), '--collection', 'db.orders']],
      [[at('tue'), '--collection', 'db.orders']],
      [[at('mon/db/orders.bson')]],
      [['--table', 'db.orders'], order],
    ]) {
      const { bytes, stderr } = await find(at, args, { input });
      expect([stderr, (await valuesBy(bytes, ORDERS))[0][2]]).toEqual(['', null]);
    }
    expect((await written([order], { schema: LAKE, table: 'db.orders' })).notices).toEqual([]);
  });

  test('a table is never guessed', async () => {
    const one = JSON.stringify({ version: 1, tables: { 'db.orders': ORDERS } });
    for (const [more, args, message] of [
      [
        { 'mon/db/new.bson': order },
        ['mon', '--out', 'out/'],
        /no table for "db.new"; it has "db.none", /,
      ],
      [{}, ['mon', '--out', 'out'], /no one table .*--table picks one/],
      [{}, ['tue', '--out', 'out'], /no one table/],
      [{}, ['tue', '--table=db.users', '--out', 'lake.json'], /also an input/],
      [{}, ['tue', '--table=users', '--out', 'out'], /no table "users"/],
      [{ 'lake.json': one }, ['tue', '--out', 'out'], /no table for "db.users"/],
    ]) {
      const at = files(more);
      const result = await find(
        at,
        args.map((each) => (each.startsWith('--') ? each : at(each))),
      );
      expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
      expect(readdirSync(at()).sort()).toEqual(['lake.json', 'mon', 'tue']);
    }
  });

  test('a long pipe needs no temporary file', async () => {
    const at = files();
    const input = Buffer.concat(new Array(80).fill(serialize({ note: 'x'.repeat(1e6) })));
    vi.stubEnv('TMPDIR', at('missing'));
    onTestFinished(() => vi.unstubAllEnvs());
    expect((await bsonobj(['find', '--format', 'parquet'], { input })).stderr).toMatch(/TMPDIR/);
    expect((await find(at, ['--table', 'db.orders'], { input })).status).toBe(0);
  });
});

describe('without a schema, a notice says what an engine will not take', () => {
  const said = async (input, ...args) => (await bsonobj(['find', ...args], { input })).stderr;

  test('UUIDs, and names that differ by case', async () => {
    const input =
      '{ o: [{ u: UUID("00112233-4455-6677-8899-aabbccddeeff") }], email: "a" } { Email: "b" }';
    expect((await said(input, '--format', 'parquet')).trim().split('\n')).toEqual([
      expect.stringMatching(/Spark refuses the UUIDs of "o\[\].u"; --schema/),
      expect.stringMatching(/Spark refuses "Email" beside "email".*; --schema/),
    ]);
  });

  test('a file whose name starts with _', async () => {
    const at = filesOf({ 'in/db/_User.bson': serialize({ a: 1 }) });
    expect(await said('', at('in'), '--format', 'parquet', '--out', at('out/'))).toMatch(
      /Spark skips .*_User.parquet/,
    );
  });

  test('an index in --fields, which only CSV takes', async () => {
    const args = ['{ c: [{ n: 7 }] }', '--fields', 'c.0.n'];
    expect(await said(...args)).toMatch(/only CSV and TSV .* ask for "c.n" .*"c": { \$slice/);
    expect(await said(...args, '--format', 'csv')).toBe('');
  });

  test('a UUID that looks like a formula', async () => {
    const input = '{ u: UUID("f8112233-4455-6677-8899-aabbccddeeff") }';
    expect(await said(input, '--format', 'csv')).toMatch(/--uuid standard/);
    expect(await said('{ u: "+1" }', '--format', 'csv')).not.toMatch(/--uuid/);
  });
});

test('the footer names the version, as parquet.thrift asks', async () => {
  const { version } = JSON.parse(readFileSync('package.json'));
  expect(metadataOf((await written([])).bytes).created_by).toBe(`bsonobj version ${version}`);
});

test('a sparse column costs what it has, and not the places around it', {
  timeout: 30_000,
}, async () => {
  const wide = (value) => Object.fromEntries(range(90).map((n) => [`f${n}`, value]));
  const doc = serialize({ items: [wide(wide(1)), ...new Array(1_500_000).fill(null)] });
  // A walk of the places for each column would take 12 billion steps.
  const [group] = metadataOf((await written([doc])).bytes).row_groups;
  expect([group.columns.length, group.columns[8099].meta_data.num_values]).toEqual([
    8100,
    1_500_001n,
  ]);
});

test('a schema grows by tables and columns, and changes none', async () => {
  const at = filesOf({
    'old.json': JSON.stringify({
      version: 1,
      tables: {
        c: [
          { name: 'N', field: 'n', type: 'int64' },
          { name: 'x', field: 'y', type: 'json' },
        ],
      },
    }),
    'wed/db/c.bson': serialize({ X: 'a', n: 2.5 }),
    'wed/db/d.bson': serialize({ n: 2.5 }),
  });
  const { stdout } = await bsonobj([
    'stats',
    at('wed'),
    '--format',
    'schema',
    '--schema',
    at('old.json'),
  ]);
  const old = JSON.parse(readFileSync(at('old.json')));
  const c = [...old.tables.c, { name: 'X_2', field: 'X', type: 'string' }];
  expect(JSON.parse(stdout).tables).toEqual({ c, 'db.d': [{ name: 'n', type: 'double' }] });
  expect(
    (await parquetSchemaOf([Document.from({ X: 'a', n: 2.5 })], { schema: old })).tables,
  ).toEqual({ c });
});
