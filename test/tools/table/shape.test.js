import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BSONType } from '../../../src/index.js';
import { statsLines, statsRows } from '../../../src/tools/cli/stats-rows.js';
import { leafColumns } from '../../../src/tools/table/csv/columns.js';
import { layoutOf } from '../../../src/tools/table/parquet/layout.js';
import { typeScriptOf } from '../../../src/tools/table/typescript.js';
import { documentBytes } from '../../support/arbitraries.js';
import { bytesOf, raw } from '../../support/raw.js';
import { fieldsIn, fromJSON, range, shapeOf } from './tables.js';

const one = raw.int32(1);
const sizeOf = (node) => node.children().reduce((sum, child) => sum + sizeOf(child), 1);

describe('stats', () => {
  test('count every element once, however the documents are cut', () => {
    const names = Object.fromEntries(Object.entries(BSONType).map(([name, code]) => [code, name]));
    const totals = (rows) => {
      const sums = {};
      for (const { path, type, count, bytes } of rows) {
        const [counted, sized] = sums[`${path} ${type}`] ?? [0, 0];
        sums[`${path} ${type}`] = [counted + count, sized + bytes];
      }
      return sums;
    };
    const elements = (bytes, pathOf) =>
      fieldsIn(bytes).flatMap(([name, [type, value]]) => {
        const path = pathOf(name);
        const inner = { 3: (each) => `${path}.${each}`, 4: () => `${path}[]` }[type];
        const row = {
          path,
          type: names[type],
          count: 1,
          bytes: Buffer.byteLength(name) + 2 + value.length,
        };
        return [row, ...(inner ? elements(value, inner) : [])];
      });
    fc.assert(
      fc.property(fc.array(documentBytes), fc.integer({ min: 1, max: 4 }), (docs, size) => {
        const rows = statsRows(shapeOf('stats', docs, size));
        expect(rows).toEqual(statsRows(shapeOf('stats', docs)));
        expect(totals(rows)).toEqual(totals(docs.flatMap((doc) => elements(doc, String))));
      }),
    );
  });

  test('list names and types as they first came, with items after fields', () => {
    const docs = fromJSON('{b: [1], a: "x"}', '{a: null, b: {c: true}}');
    expect(statsLines(shapeOf('stats', docs, 1), { collection: 'db.c' })).toEqual(
      [
        '"b","type":"array","count":1,"bytes":15',
        '"b","type":"object","count":1,"bytes":12',
        '"b.c","type":"bool","count":1,"bytes":4',
        '"b[]","type":"int","count":1,"bytes":7',
        '"a","type":"string","count":1,"bytes":9',
        '"a","type":"null","count":1,"bytes":3',
      ].map((rest) => `{"collection":"db.c","path":${rest}}`),
    );
  });

  test.each([7, 5001, 20_000])('keep the first 10,000 paths, in blocks of %i', (size) => {
    const docs = range(6000).map((n) => bytesOf({ [`k${n}`]: raw.document({ a: one }) }));
    const shape = shapeOf('stats', [...docs, ...docs], size);
    expect(statsRows(shape).at(-1)).toEqual({ path: 'k4999.a', type: 'int', count: 2, bytes: 14 });
    expect(shape.uncounted).toBe(2000);
  });

  test('shorten long names and long paths', () => {
    const [a, b] = ['a', 'b'].map((letter) => letter.repeat(200));
    const docs = [1, 2].map((n) => bytesOf({ [a + n]: raw.document({ [b]: one }) }));
    expect(statsRows(shapeOf('stats', docs))).toMatchObject([
      { path: `${a}…`, count: 2 },
      { path: `${a}…${b.slice(1)}`, count: 2 },
    ]);
  });
});

describe('when names are data', () => {
  /** Documents and arrays by turns that the bits of `n` choose. */
  const branching = (n, bits) =>
    bits === 0 ? one : [raw.array, (a) => raw.document({ a })][n & 1](branching(n >> 1, bits - 1));
  const SHAPES = {
    ids: (n) =>
      raw.document({ [`u${n}`]: raw.document({ [`t${n % 3}`]: n % 7 ? one : raw.null }) }),
    'ids of days': (n) => raw.document({ [`u${n % 120}`]: raw.document({ [`d${n % 119}`]: one }) }),
    'long names': (n) => raw.document({ [`${n % 900}`.padEnd(4000)]: one }),
    'documents or arrays': (n) => branching(n, 18),
  };

  test.each(Object.keys(SHAPES))('%s make a small shape, the same for any cutting', (name) => {
    const docs = range({ 'long names': 900, 'documents or arrays': 2000 }[name] ?? 11_000).map(
      (n) =>
        bytesOf({ n: one, v: SHAPES[name](n), ...(n > 800 && { late: raw.document({ a: one }) }) }),
    );
    const [whole, cut] = [undefined, 333].map((size) => shapeOf('parquet', docs, size));
    expect(sizeOf(whole.root)).toBeLessThan(name === 'long names' ? 10 : 10_000);
    expect(typeScriptOf([{ name, shape: cut }])).toBe(typeScriptOf([{ name, shape: whole }]));
    expect(layoutOf(cut)).toEqual(layoutOf(whole));
    expect(layoutOf(cut).root.fields.map(([field]) => field)).toEqual(['n', 'v', 'late']);
  });
});

describe('a table refuses', () => {
  const twice = fromJSON('{_id: 1, a: {b: 1}}', '{a: {b: 1, c: 1, b: 2}, _id: 2}');

  test.each(['csv', 'parquet'])('a name twice, for %s', (purpose) => {
    expect(() => shapeOf(purpose, twice)).toThrow(
      /one cell for "b".* twice in the document with _id: 2$/,
    );
  });

  test('a name twice in an array only where the array is not one cell', () => {
    const docs = fromJSON('{a: [{b: 1, b: 2}]}');
    expect(leafColumns(shapeOf('csv', docs)).headings).toEqual(['a']);
    expect(() => shapeOf('parquet', docs)).toThrow(/twice$/);
  });

  test.each([100, 20_000])('the first fault, in blocks of %i', (size) => {
    const docs = range(16_384).map((n) =>
      bytesOf({ _id: raw.int32(n), [`k${n}`]: raw.document({}) }),
    );
    expect(leafColumns(shapeOf('csv', docs.slice(1), size)).headings).toHaveLength(16_384);
    expect(() => shapeOf('csv', [...docs, ...twice], size)).toThrow(/16384 columns.*_id: 16383$/);
  });
});
