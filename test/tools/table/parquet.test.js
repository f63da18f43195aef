import fc from 'fast-check';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { describe, expect, test, vi } from 'vitest';
import { ParquetEncoder } from '../../../src/tools/table/parquet/encoder.js';
import { layoutOf } from '../../../src/tools/table/parquet/layout.js';
import { loadParquet } from '../../../src/tools/table/parquet/library.js';
import { bytesOf, EVERY_TYPE, raw } from '../../support/raw.js';
import { HARD_CASES } from './hard-cases.js';
import { metadataOf, rowsIn } from './read-rows.js';
import { assertSameValues } from './same-values.js';
import { collection, fromJSON, parquetOf, range, shapeOf } from './tables.js';

const column = (...values) => values.map((v) => bytesOf({ v }));

async function expectExact(docs, size) {
  const { bytes, schema } = await parquetOf(docs, { size });
  assertSameValues(await rowsIn(bytes, schema), docs, schema);
  return { bytes, schema };
}

describe('every value comes back', () => {
  test('from any collection, however it is cut', () =>
    fc.assert(
      fc.asyncProperty(collection, fc.integer({ min: 1, max: 40 }), async (docs, size) => {
        await expectExact(docs, size);
      }),
      { numRuns: 120 },
    ));

  test('of each type', () => expectExact([bytesOf(EVERY_TYPE), bytesOf({})]));

  test.each(Object.keys(HARD_CASES))('from %s', (name) => expectExact(...HARD_CASES[name]()));

  test('with its own type, from maps that were joined', async () => {
    const [docs] = HARD_CASES['ids inside ids, of which one was a map first']();
    const decimal = { kind: 'decimal', precision: 7, scale: 2 };
    expect(layoutOf(shapeOf('parquet', docs)).root.fields).toMatchObject([
      ['by', { kind: 'map', item: { kind: 'map', item: { kind: 'list', item: decimal } } }],
    ]);
  });

  test('with no WebAssembly', async () => {
    const { WebAssembly } = globalThis;
    delete globalThis.WebAssembly;
    try {
      await expectExact(column(raw.string('abc'.repeat(1000))));
    } finally {
      vi.stubGlobal('WebAssembly', WebAssembly);
    }
  });
});

const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const schemaOf = (values, uuid) =>
  layoutOf(shapeOf('parquet', fromJSON(...values.map((value) => `{v: ${value}}`))), uuid);

describe('the column of a path', () => {
  test.each([
    [['true', 'null'], { kind: 'boolean' }],
    [['1'], { kind: 'int32' }],
    [['1', 'Long("9007199254740993")'], { kind: 'int64' }],
    [['1', '0.5', 'Long("4611686018427387904")'], { kind: 'double' }],
    [['Decimal128("1.50")', '-1000'], { kind: 'decimal', precision: 6, scale: 2 }],
    [['Decimal128("0.1")', 'Long("999999999999999999")'], { precision: 19, scale: 1 }],
    [['Decimal128("1E+36")', 'Decimal128("0.1000")'], { precision: 38, scale: 1 }],
    [['Decimal128("0E-6176")', 'Decimal128("0E+6111")'], { precision: 38, scale: 38 }],
    [['Decimal128("0")'], { precision: 1, scale: 0 }],
    [['null'], { kind: 'string' }],
    [['[]'], { kind: 'list', item: { kind: 'string' } }],
    [['{}', '{a: 1}'], { kind: 'struct' }],
    [['ISODate("2020-01-01")'], { kind: 'timestamp' }],
    [['BinData(0, "AA==")'], { kind: 'bytes' }],
    [[`UUID("${UUID}")`], { kind: 'uuid' }],
    [range(300).map((n) => `{k${n}: 1}`), { kind: 'map', item: { kind: 'int32' } }],
    [[`{${range(300).map((n) => `k${n}: 1`)}}`], { kind: 'struct' }],
    [[`{${range(1001).map((n) => `k${n}: 1`)}}`], { kind: 'map' }],
  ])('has its own type, case %#', (values, field) => {
    const { root, notices } = schemaOf(values);
    expect([root.fields[0][1], notices]).toMatchObject([field, []]);
  });

  test.each([
    [['1', '"a"', 'null'], 'v', ['int', 'string'], /holds all/],
    [['"a"', `ObjectId("${'ab'.repeat(12)}")`], 'v', ['string', 'objectId'], /holds all/],
    [['0.5', 'Long("9007199254740993")'], 'v', ['double', 'long'], /would round/],
    [['0.5', 'Decimal128("1")'], 'v', ['double', 'decimal'], /holds all/],
    [['Decimal128("1E+37")', 'Decimal128("0.1")'], 'v', ['decimal'], /38 digits/],
    [['Decimal128("NaN")'], 'v', ['decimal'], /not finite/],
    [['[{a: {}}]'], 'v[].a', ['object'], /always empty/],
    [['{$date: {$numberLong: "9223372036854775807"}}'], 'v', ['date'], /range/],
    [[`LegacyJavaUUID("${UUID}")`], 'v', ['binData'], /byte order/],
    [['BinData(4, "AA==")'], 'v', ['binData'], /no such type/],
    [['/a/'], 'v', ['regex'], /no such type/],
    [range(300).map((n) => `{k${n}: ${n || '"a"'}}`), 'v.*', ['string', 'int'], /holds all/],
    [['['.repeat(40) + ']'.repeat(40)], `v${'[]'.repeat(12)}`, ['array'], /deeply/],
  ])('is Extended JSON, with a notice, case %#', (values, path, types, reason) => {
    const { notices } = schemaOf(values);
    expect(notices).toEqual([expect.stringMatching(reason)]);
    expect(notices[0]).toContain(`Wrote "${path}" (${types.join(', ')}) as Extended JSON text`);
  });

  test.each([
    ['java', '7766554433221100ffeeddccbbaa9988'],
    ['csharp', '33221100554477668899aabbccddeeff'],
    ['python', '00112233445566778899aabbccddeeff'],
  ])('is a UUID for subtype 3 in the order of %s', async (uuid, stored) => {
    const plain = UUID.replaceAll('-', '');
    const docs = column(
      raw.binary(Buffer.from(stored, 'hex'), 3),
      raw.binary(Buffer.from(plain, 'hex'), 4),
    );
    const { bytes, schema } = await parquetOf(docs, { uuid });
    expect(await rowsIn(bytes, schema)).toEqual(range(2).map(() => ({ fields: [{ hex: plain }] })));
  });
});

describe('statistics', () => {
  const doubles = (...values) => values.map(raw.double);

  test.each([
    [[raw.int32(3), raw.null, raw.int32(-4)], -4, 3],
    [
      [raw.int64(2n ** 32n), raw.int32(-1), raw.int64(2n ** 32n - 1n), raw.int32(-2)],
      -2n,
      2n ** 32n,
    ],
    [[5n, 2n ** 31n, 1n].map(raw.int64), 1n, 2n ** 31n],
    [[raw.date(5), raw.date(-5)], new Date(-5), new Date(5)],
    [doubles(0, 1), -0, 1],
    [doubles(-Infinity, -0), -Infinity, 0],
    [doubles(1, Number.NaN, 2), undefined, undefined],
    [doubles(Number.NaN, 2), undefined, undefined],
    [[raw.decimal(-25, -1), raw.int32(3)], -2.5, 3],
    [[raw.decimal(-1, 30), raw.decimal(1, 0), raw.decimal(-1, 0)], -1e30, 1],
    [[raw.null], undefined, undefined],
  ])('bound the values of all blocks, case %#', async (values, min, max) => {
    for (const size of [1, 9]) {
      const { bytes } = await parquetOf(column(...values), { size });
      const { statistics } = metadataOf(bytes).row_groups[0].columns[0].meta_data;
      expect([statistics.min_value, statistics.max_value]).toEqual([min, max]);
      expect(statistics.null_count).toBe(BigInt(values.filter((v) => v === raw.null).length));
    }
  });

  test('count the NaNs of a double column', async () => {
    const { bytes } = await parquetOf(column(...doubles(Number.NaN, 1, Number.NaN, Number.NaN)), {
      size: 2,
    });
    // The reader does not know the field yet, so it is found in the footer's Thrift.
    const footer = bytes.subarray(-8 - bytes.readInt32LE(bytes.length - 8));
    const thrift = deserializeTCompactProtocol({
      view: new DataView(new Uint8Array(footer).buffer),
      offset: 0,
    });
    expect(thrift.field_4[0].field_1[0].field_3.field_12.field_9).toBe(3n);
  });

  test('are for each row group, which joins many blocks', async () => {
    const docs = range(15).flatMap((n) => new Array(10_000).fill(bytesOf({ v: raw.int32(n) })));
    const { row_groups } = metadataOf((await parquetOf(docs, { size: 10_000 })).bytes);
    expect(
      row_groups.map((group) => [group.num_rows, group.columns[0].meta_data.statistics]),
    ).toMatchObject([
      [140_000n, { min_value: 0, max_value: 13 }],
      [10_000n, { min_value: 14, max_value: 14 }],
    ]);
  });
});

test('text that repeats has one dictionary for all blocks, and other text has none', async () => {
  const docs = range(4000).map((n) =>
    bytesOf({ few: raw.string(`${n % 4}`.repeat(99)), all: raw.string(`${n}`) }),
  );
  const { bytes } = await expectExact(docs, 2000);
  const [few, all] = metadataOf(bytes).row_groups[0].columns.map((each) => each.meta_data);
  expect(few.total_uncompressed_size).toBeLessThan(4 * 103 + 4000 / 4 + 120);
  expect(all.encodings).not.toContain('RLE_DICTIONARY');
});

test.each([
  ['{a: {z: 1}}', 'a.z'],
  ['{a: {b: ["x"]}}', 'a.b.0'],
  ['{a: []}', 'a'],
  ['{d: Decimal128("0.125")}', 'd'],
  ['{d: 10}', 'd'],
  ['{d: Decimal128("NaN")}', 'd'],
  ['{d: 1, d: 2}', 'd'],
])('%s, which the shape had not seen, is an error', async (text, path) => {
  const [seen, unseen] = fromJSON('{a: {b: [1]}, d: Decimal128("1.25")}', text);
  const encoder = new ParquetEncoder(layoutOf(shapeOf('parquet', [seen])), await loadParquet());
  expect(() => encoder.encode(Buffer.concat([seen, unseen]))).toThrow(
    `no column fits this value (path "${path}")`,
  );
  expect(encoder.encode(seen).rows).toBe(1);
});
