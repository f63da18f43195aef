import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Writer } from '../../../src/core/wire/writer.js';
import { Document } from '../../../src/index.js';
import {
  leafColumns,
  namedColumns,
  repeatedHeadings,
} from '../../../src/tools/table/csv/columns.js';
import { RowWriter } from '../../../src/tools/table/csv/row-writer.js';
import { rawValue } from '../../support/arbitraries.js';
import { bytesOf, raw } from '../../support/raw.js';
import { fromJSON, range, shapeOf } from './tables.js';

function table(docs, { paths, ...options } = {}) {
  const columns = paths ? namedColumns(paths) : leafColumns(shapeOf('csv', docs));
  const out = new Writer();
  const rows = new RowWriter(structuredClone(columns), { format: 'csv', ...options }, out);
  rows.addHeadings();
  rows.addBlock(Buffer.concat(docs), 0, Number.POSITIVE_INFINITY);
  return { text: Buffer.from(out.result()).toString(), guarded: rows.takeGuarded().cells };
}

const lines = (...rows) => rows.map((row) => `${row}\r\n`).join('');
const cellsOf = (doc, paths) => parse(table([doc], { paths, rawCells: true }).text)[1];
const textCell = (text, options) =>
  table([bytesOf({ v: raw.string(text) })], options).text.slice(3, -2);

test('the columns are the leaf paths, and a heading that stands twice is named', () => {
  const docs = fromJSON(
    '{a: {x: 1}, b: [1, "x"]}',
    '{c: {}, a: 5, "a.x": 2}',
    '{a: {y: null}, d: ""}',
    '{}',
  );
  expect(table(docs).text).toBe(
    lines('a,a.x,a.y,b,c,a.x,d', ',1,,"[1,""x""]",,,', '5,,,,{},2,', ',,,,,,""', ',,,,,,'),
  );
  expect(repeatedHeadings(leafColumns(shapeOf('csv', docs)))).toEqual(['a.x']);
  expect(table(fromJSON('{}')).text).toBe(lines('""'));
});

describe('a cell', () => {
  test.each(['csv', 'tsv'])('with a return anywhere is quoted in %s', (format) => {
    for (const at of range(12)) {
      const text = `a${'b'.repeat(at)}\r${'c'.repeat(11 - at)}`;
      expect(textCell(text, { format })).toBe(`"${text}"`);
    }
  });

  test.each([
    ['csv', /^$|[",;\t\r\n]/],
    ['tsv', /^$|["\t\r\n]/],
  ])('of %s is quoted only where it must be', (format, special) => {
    const unit = fc.oneof(
      { weight: 8, arbitrary: fc.constantFrom(...'ab+#-é😀') },
      fc.constantFrom(...'",;\t\r\n\v\0'),
    );
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 30 }), (text) => {
        expect(textCell(text, { format, rawCells: true })).toBe(
          special.test(text) ? `"${text.replaceAll('"', '""')}"` : text,
        );
      }),
      { numRuns: 400 },
    );
  });

  test('is guarded when it starts with a sign, after any space', () => {
    const units = range(0x1_0000).map((code) => String.fromCharCode(code));
    const spaces = units.filter((unit) => unit.trim() === '');
    const formulas = [...'=+-@＝＋－＠\t\r', ...spaces.map((space) => `${space}=1`), '=a,b'];
    const harmless = ['a=', ' a', '\u3042=', '\u2013', '＃', '\n'];
    const { text, guarded } = table(
      [...formulas, ...harmless].map((v) => bytesOf({ v: raw.string(v) })),
    );
    expect(parse(text).flat()).toEqual(['v', ...formulas.map((v) => `'${v}`), ...harmless]);
    expect(guarded).toBe(formulas.length);
  });

  test('is guarded when it is a heading or base64, and not when it is a number', () => {
    const doc = bytesOf({
      '=': raw.binary([0xf8]),
      i: raw.int32(-1),
      d: raw.double(-1e-9),
      m: raw.decimal(-1),
    });
    expect(table([doc]).text).toBe(lines("'=,i,d,m", "'+A==,-1,-1e-9,-1"));
  });

  test('reads as the plain format does', () => {
    fc.assert(
      fc.property(rawValue, (v) => {
        const doc = bytesOf({ v });
        const plain = Document.wrap(doc).jsonString({ format: 'plain' }).slice(5, -1);
        const expected = plain.startsWith('"') ? JSON.parse(plain) : plain.replace(/^null$/, '');
        const cell = table([doc], { paths: ['v'], rawCells: true }).text.slice(3, -2);
        expect(cell.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"')).toBe(expected);
      }),
      { numRuns: 400 },
    );
  });
});

describe('named columns', () => {
  test.each([
    [
      '{i: [{a: "A"}, {a: "B", b: 2}, {b: 3}]}',
      'i.a i[].b i.z',
      ['["A","B",null]', '[null,2,3]', ''],
    ],
    ['{i: [1, {a: 1}, [{a: 2}], {a: []}]}', 'i.a', ['[null,1,null,null]']],
    [
      '{o: [{i: [{a: 1}, {b: 2}]}, {}, {i: [{a: 3}]}]}',
      'o.i.a o.i.b',
      ['[1,null,null,3]', '[null,2,null,null]'],
    ],
    ['{i: [{p: [1, 2]}, {}, {p: [3]}]}', 'i.p.1 i.1 i.0.p', ['[2,null,null]', '{}', '[1,2]']],
    ['{a: 1, a: 2, "b[]": 3, c: [4], d: 5}', 'a b[] c[] d[] a', ['1', '3', '[4]', '[5]', '1']],
  ])('of %s', (text, paths, cells) => {
    expect(cellsOf(fromJSON(text)[0], paths.split(' '))).toEqual(cells);
  });

  test('have the values of getAll, and gaps', () => {
    const name = fc.constantFrom('a', 'b', '0', '1');
    const { fields } = fc.letrec((tie) => ({
      fields: fc.array(fc.tuple(name, tie('value')), { minLength: 2, maxLength: 4 }),
      value: fc.oneof(
        { maxDepth: 3, depthSize: 'xlarge' },
        fc.nat(999).map(raw.int32),
        tie('fields').map(raw.document),
        fc.array(tie('value'), { maxLength: 3 }).map((items) => raw.array(...items)),
        fc
          .array(tie('fields'), { maxLength: 3 })
          .map((items) => raw.array(...items.map(raw.document))),
      ),
    }));
    const path = fc.array(name, { minLength: 2, maxLength: 4 }).map((names) => names.join('.'));
    const plain = (value) => Document.from({ value }).jsonString({ format: 'plain' }).slice(9, -1);
    let lists = 0;
    fc.assert(
      fc.property(
        fields.map(bytesOf),
        fc.array(path, { minLength: 30, maxLength: 30 }),
        (bytes, paths) => {
          const doc = Document.wrap(bytes);
          for (const [column, cell] of cellsOf(bytes, paths).entries()) {
            const [direct, all] = [doc.get(paths[column]), doc.getAll(paths[column])];
            if (direct === undefined && all.length > 0) lists++;
            expect(cell.replace(/null,|,null/g, '')).toBe(
              direct !== undefined ? plain(direct) : all.length > 0 ? plain(all) : '',
            );
          }
        },
      ),
      { numRuns: 100 },
    );
    expect(lists).toBeGreaterThan(100);
  });

  test('keep nothing from the document before', () => {
    const docs = fromJSON('{a: 1, i: [{}, {b: 1}]}', '{i: [{b: 2}]}', '{i: []}');
    expect(table(docs, { paths: ['a', 'i.b', 'i.1.b'] }).text).toBe(
      lines('a,i.b,i.1.b', '1,"[null,1]",1', ',[2],', ',,'),
    );
  });
});

test('a block stops when the writer is full', () => {
  const out = new Writer();
  const rows = new RowWriter(namedColumns(range(99).map(String)), { format: 'csv' }, out);
  expect([
    rows.addBlock(Buffer.concat(range(9).map(() => bytesOf({}))), 5, 250),
    out.position,
  ]).toEqual([20, 300]);
});

test.each(['{b: 1}', '{a: 1}', '{a: {x: 1, x: 2}}', '{a: {x: {y: 1}}}'])(
  '%s, which the shape had not seen, is an error',
  (text) => {
    const columns = leafColumns(shapeOf('csv', fromJSON('{a: {x: 1}}')));
    const rows = new RowWriter(columns, { format: 'csv' }, new Writer());
    expect(() => rows.add(fromJSON(text)[0], 0)).toThrow('The input changed');
  },
);
