import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { filesOf, numbered, scratch } from '../../support/streams.js';

const csv = (input, ...args) => bsonobj(['find', '--format', 'csv', ...args], { input });
const lines = (...rows) => rows.map((row) => `${row}\r\n`).join('');

test('the columns are the leaf paths of all the documents', async () => {
  const input = '{a: {x: 1}, b: [1, "x"]} {c: {}, a: 5, "a.x": 2} {a: {y: null}, d: ""} {}';
  expect((await csv(input)).stdout).toBe(
    lines('a,a.x,a.y,b,c,a.x,d', ',1,,"[1,""x""]",,,', '5,,,,{},2,', ',,,,,,""', ',,,,,,'),
  );
});

test('or those of --fields, in their order', async () => {
  const input = '{a: {x: 1}, at: [10, 20], items: [{sku: "A"}, {sku: "B"}], z: true}';
  expect(await csv(input, '--fields', 'z,at.1,a,a.x,items.sku,items[].sku')).toMatchObject({
    stdout: lines(
      'z,at.1,a,a.x,items.sku,items[].sku',
      'true,20,"{""x"":1}",1,"[""A"",""B""]","[""A"",""B""]"',
    ),
    stderr: '',
  });
  expect((await csv(input, '--fields', '{z: 1, "a.x": 1}')).stdout).toBe(lines('z,a.x', 'true,1'));
  for (const fields of ['z,a.x,-_id', '{z: 1, "a.x": 1, _id: 0}'])
    expect((await csv(input, '--fields', fields)).stdout).toBe(lines('z,a.x', 'true,1'));
  expect((await csv(input, '--fields', '-items,-at')).stdout).toBe(lines('a.x,z', '1,true'));
  expect(await csv(input, '--fields', 'zz')).toMatchObject({
    stdout: lines('zz', '""'),
    stderr: expect.stringContaining('"zz"'),
  });
  expect((await csv('', '--fields', 'a,b')).stdout).toBe(lines('a,b'));
});

test('values are as in plain', async () => {
  const uuid = '00112233-4455-6677-8899-aabbccddeeff';
  const input = `{i: ObjectId("${'ab'.repeat(12)}"), d: ISODate("2020-01-02T03:04:05Z"), l: Long("-9007199254740993"), m: Decimal128("-1.50"), u: UUID("${uuid}")}`;
  expect(await csv(input, '--uuid', 'standard')).toMatchObject({
    stdout: lines(
      'i,d,l,m,u',
      `${'ab'.repeat(12)},2020-01-02T03:04:05.000Z,-9007199254740993,-1.50,${uuid}`,
    ),
    stderr: '',
  });
});

test('what would run as a formula gets a quote, and is counted', async () => {
  const input = JSON.stringify({
    '=h': '=1+1',
    b: '+1',
    c: '-1',
    d: '@x',
    e: '\tx',
    f: ' =1',
    g: -1,
    h: 'a=b',
  });
  const guarded = await csv(input);
  expect(parse(guarded.stdout)).toEqual([
    ["'=h", ...'bcdefgh'],
    ["'=1+1", "'+1", "'-1", "'@x", "'\tx", "' =1", '-1', 'a=b'],
  ]);
  expect(guarded.stderr).toMatch(/before 7 cells .*--raw-cells/);
  const raw = await csv(input, '--raw-cells');
  expect([parse(raw.stdout)[1][0], raw.stderr]).toEqual(['=1+1', '']);
});

test.each([
  ['csv', ','],
  ['tsv', '\t'],
])('any text comes back from %s', async (format, delimiter) => {
  const text = fc.string({ unit: fc.constantFrom(...'",;\t\r\n \\aé😀\'=') });
  const rows = fc.sample(fc.tuple(text, text, text), 2000);
  const input = rows.map(([a, b, c]) => JSON.stringify({ a, b, c })).join('\n');
  const file = scratch()(`t.${format}.gz`);
  await bsonobj(['find', '--raw-cells', '--out', file], { input });
  expect(parse(gunzipSync(readFileSync(file)), { delimiter })).toEqual([['a', 'b', 'c'], ...rows]);
});

test.each([
  ['{_id: 7, a: 1, a: 2}', /one cell for "a".*_id: 7/],
  [
    JSON.stringify(Object.fromEntries(Array.from({ length: 17_000 }, (_, i) => [`k${i}`, 1]))),
    /16384 columns.*--fields/,
  ],
])('no value is dropped silently %#', async (input, message) => {
  expect(await csv(input)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

describe('the command', () => {
  const text =
    '{n: 1, items: [{sku: "A"}, {sku: "B", qty: 2}, {qty: 3}]}\n{n: "late", s: "a\\rb"}\n';
  const rowsOf = (bytes) => parquetReadObjects({ file: new Uint8Array(bytes).buffer });

  test('keeps the items of named columns in line, and quotes a return', async () => {
    const args = ['find', '--fields', 'items.sku,items.qty,s', '--format', 'csv'];
    expect((await bsonobj(args, { input: text })).stdout.split('\r\n').slice(1)).toEqual([
      '"[""A"",""B"",null]","[null,2,3]",',
      ',,"a\rb"',
      '',
    ]);
  });

  test('writes every row of a table that is far larger than its documents', async () => {
    const input = Array.from({ length: 4000 }, (_, n) => `{c${n % 2000}: 1}\n`).join('');
    const { stdout } = await bsonobj(['find', '--format', 'csv'], { input });
    expect(
      stdout
        .split('\r\n')
        .map(({ length }) => length)
        .slice(1, -1),
    ).toEqual(Array(4000).fill(2000));
  });

  test('names a heading that stands twice', async () => {
    const { stderr } = await bsonobj(['find', '--format', 'csv'], {
      input: '{"a.b":1,"a":{"b":2}}',
    });
    expect(stderr).toContain('Several columns have the heading "a.b"');
  });

  test('writes the same Parquet from a file and from a pipe, and says each thing once', async () => {
    const input = `${text}{damaged}\n`;
    const args = ['--format', 'parquet', '--skip-bad', '--fields', 'n,nope'];
    const file = await bsonobj(['find', filesOf({ f: input })('f'), ...args]);
    expect(file.bytes).toEqual((await bsonobj(['find', ...args], { input })).bytes);
    expect(await rowsOf(file.bytes)).toEqual([{ n: '{"$numberInt":"1"}' }, { n: '"late"' }]);
    expect(file.stderr.split('\n')).toEqual(
      [/line 3/, /"nope"/, /"n".*Extended JSON/, /Skipped 1 damaged part/, /^$/].map((line) =>
        expect.stringMatching(line),
      ),
    );
  });

  test('prints stats as JSON and as TypeScript, for each collection', async () => {
    const input = archiveOf([
      ['a', numbered(1)],
      ['order.items', numbered(2)],
    ]);
    const stats = async (format) =>
      (await bsonobj(['stats', '--format', format], { input })).stdout;
    expect((await stats('json')).trim().split('\n').map(JSON.parse)).toEqual(
      ['db.a', 'db.order.items'].map((collection) => ({
        collection,
        path: 'n',
        type: 'int',
        count: 1,
        bytes: 7,
      })),
    );
    expect(await stats('typescript')).toBe(
      'export interface A {\n  n: number;\n}\n\nexport interface OrderItems {\n  n: number;\n}\n',
    );
  });
});
