import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareBy, Document, sortDocuments, sortKey } from '../../src/index.js';
import { documentBytes, rawValue } from '../support/arbitraries.js';
import { ASCENDING } from '../support/ascending.js';
import { codeOf, errorOf } from '../support/errors.js';
import { bytesOf, hex, ID, raw } from '../support/raw.js';

const { from } = Document;
const one = (v) => Document.wrap(bytesOf({ v }));
const sorted = (values, spec, options) =>
  sortDocuments(values.map(from), spec, options).map((doc) => doc.toObject());
const indexes = (docs, result) => result.map((doc) => docs.indexOf(doc));

test.each([1, -1])('keys of direction %i follow the server’s order of values', (direction) => {
  // Inside a document, an array is compared whole.
  const key = (value) => sortKey(one(raw.document({ w: value })), { v: direction });
  const keys = ASCENDING.flatMap((group, rank) => group.map((value) => [rank, key(value)]));
  for (const [aRank, a] of keys) {
    expect(keys.map(([, b]) => Buffer.compare(a, b))).toEqual(
      keys.map(([bRank]) => Math.sign((aRank - bRank) * direction) + 0),
    );
  }
});

test('sortKey, compareBy and sortDocuments agree on all types', () => {
  const direction = fc.constantFrom(1, -1);
  const spec = fc.dictionary(fc.constantFrom('a', 'b', 'a.a', 'a.b', 'a.0', 'b.0.a'), direction, {
    minKeys: 1,
    maxKeys: 3,
  });
  const doc = fc
    .oneof(documentBytes, fc.record({ a: rawValue, b: rawValue }).map(bytesOf))
    .map(Document.wrap);
  fc.assert(
    fc.property(
      fc.array(doc, { maxLength: 60, size: 'max' }),
      spec,
      fc.nat(20),
      (all, spec, limit) => {
        const keys = new Map();
        for (const doc of all) {
          try {
            keys.set(doc, sortKey(doc, spec, { version: 2 }));
          } catch (error) {
            expect(error.message).toMatch(/unrelated arrays/);
          }
        }
        const docs = [...keys.keys()];
        const compare = compareBy(spec);
        for (const a of docs.slice(0, 8)) {
          expect(docs.map((b) => compare(a, b))).toEqual(
            docs.map((b) => Buffer.compare(keys.get(a), keys.get(b))),
          );
        }
        const expected = indexes(docs, docs.toSorted(compare));
        expect(indexes(docs, sortDocuments(docs, spec))).toEqual(expected);
        expect(indexes(docs, sortDocuments(docs.values(), spec, { limit }))).toEqual(
          expected.slice(0, limit),
        );
      },
    ),
  );
});

test('a large sort is stable and agrees with Array#sort', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', 'z', 'shared prefix '), maxLength: 5 });
  const rows = fc
    .sample(fc.tuple(text, fc.oneof(fc.nat(3), fc.integer())), 20_000)
    .map(([s, n], i) => ({ s, n, i }));
  const expected = rows.toSorted((a, b) => (a.s < b.s ? -1 : Number(a.s > b.s)) || b.n - a.n);
  expect(sorted(rows, { s: 1, n: -1 })).toEqual(expected);
});

test.each([
  [
    'an array by its smallest item',
    { a: 1 },
    [{ a: [] }, {}, { a: [9, 1] }, { a: 2 }, { a: [[0]] }],
  ],
  ['an array by its largest item', { a: -1 }, [{ a: [1, 9] }, { a: 2 }, { a: null }, { a: [] }]],
  [
    'through arrays',
    { 'a.b': 1 },
    [{ a: [{ b: [] }] }, { a: [{ b: 5 }, 7] }, { a: [{ b: [8, 1] }] }, { a: { b: 2 } }],
  ],
  ['by index', { 'a.1': 1 }, [{ a: [9] }, { a: [9, 1] }, { a: [0, 2] }, { a: [{ 1: 3 }] }]],
  [
    'keys under one array by the same item',
    { 'p.x': 1, 'p.y': 1 },
    [
      { p: { x: 1, y: 5 } },
      {
        p: [
          { x: 1, y: 9 },
          { x: 2, y: 3 },
        ],
      },
      { p: { x: 1, y: 10 } },
    ],
  ],
])('sorts %s', (_, spec, expected) => {
  expect(sorted(expected.toReversed(), spec)).toEqual(expected);
});

test('null, missing and a path into an empty array tie', () => {
  const keys = [{ a: { b: null } }, {}, { a: 1 }, { a: [] }, { a: [[{ b: 1 }]] }].map((doc) =>
    hex(sortKey(from(doc), { 'a.b': 1 })),
  );
  expect(new Set(keys).size).toBe(1);
});

test('keys in two unrelated arrays are an error', () => {
  expect(errorOf(() => sorted([{ a: [1], b: [2] }], { a: 1, b: 1 })).message).toMatch(
    /"a" and "b"/,
  );
  expect(codeOf(() => sorted([{ p: [{ a: [1], b: [2] }] }], { 'p.a': 1, 'p.b': 1 }))).toBe(
    'invalid-query',
  );
});

test('that error names the document by its _id', () => {
  expect(() => sorted([{ _id: 7, a: [1], b: [2] }], { a: 1, b: 1 })).toThrow(/with _id: 7/);
});

test('a collator orders strings, in arrays and sub-documents too', () => {
  const options = { collator: new Intl.Collator('de') };
  const expected = [
    { s: ['Zug', 'apfel'] },
    { s: 'Äpfel' },
    { s: 'Birne' },
    { s: { t: 'ä' } },
    { s: { t: 'B' } },
  ];
  expect(sorted(expected.toReversed(), { s: 1 }, options)).toEqual(expected);
  expect(sorted(expected.toReversed(), { s: 1 }, { ...options, limit: 2 })).toEqual(
    expected.slice(0, 2),
  );
  expect(compareBy(from({ s: 1 }), options)(from({ s: 'a' }), from({ s: 'B' }))).toBe(-1);
});

test('the input is left as it was', () => {
  const docs = [from({ a: 2 }), from({ a: 1 })];
  expect([indexes(docs, sortDocuments(docs, { a: 1 })), docs[0].get('a')]).toEqual([[1, 0], 2]);
  expect(sortDocuments([], { a: 1 })).toEqual([]);
});

test.each([
  [{ a: 0 }],
  [{ a: 'asc' }],
  [{ a: undefined }],
  [{ 'a..b': 1 }],
  [{ $natural: 1 }],
  [[]],
])('the sort %j is refused', (spec) => expect(codeOf(() => compareBy(spec))).toBe('invalid-query'));

test.each([{ limit: -1 }, { limit: 1.5 }, { collator: 'de' }])(
  'the option %j is refused',
  (options) => {
    expect(codeOf(() => sortDocuments([], { a: 1 }, options))).toBe('invalid-argument');
  },
);

// Users store these keys. The bytes are worked out from docs/sorting.md, and must never change.
describe('sort keys of version 1', () => {
  test.each([
    [raw.minKey, '01'],
    [raw.undefined, '02'],
    [raw.array(), '02'],
    [raw.null, '03'],
    [raw.double(Number.NaN), '04 0000000000000000 80'],
    [raw.double(-Infinity), '04 000fffffffffffff 80'],
    [raw.int32(-1), '04 400fffffffffffff 80'],
    [raw.double(-0), '04 8000000000000000 80'],
    [raw.decimal(100, -2), '04 bff0000000000000 80'],
    [raw.decimal(1, -1), '04 bfb999999999999a 7f 8000 0b 00'],
    [raw.decimal(-1, -1), '04 4046666666666665 81 7fff f4 ff'],
    [raw.int64(2n ** 53n + 1n), '04 c340000000000000 81 8010 5b08145d374b0a5e 00'],
    [raw.decimal(1, 400), '04 fff0000000000000 7f 8191 0b 00'],
    [raw.string('a\0\x01é'), '05 61 0101 0102 c3a9 00'],
    [raw.symbol('a'), '05 61 00'],
    [
      raw.document({ a: raw.null, b: raw.array(raw.boolean(true)) }),
      '06 03 6100 07 6200 0a 3000 01 00 00',
    ],
    [raw.binary([7], 128), '08 00000001 80 07'],
    [raw.binary([7], 2), '08 00000005 02 01000000 07'],
    [raw.objectId(ID), `09 ${ID}`],
    [raw.boolean(false), '0a 00'],
    [raw.date(-1), '0b 7fffffffffffffff'],
    [raw.timestamp(1, 2), '0c 00000001 00000002'],
    [raw.regex('a', 'i'), '0d 6100 6900'],
    [raw.dbPointer('c', ID), `0e 00000002 6300 ${ID}`],
    [raw.code('f'), '0f 66 00'],
    [raw.codeWithScope('f', { a: raw.null }), '10 6600 03 6100 00'],
    [raw.maxKey, '11'],
  ])('case %# has its documented bytes', (value, spaced) => {
    const key = Buffer.from(spaced.replaceAll(' ', ''), 'hex');
    expect(hex(sortKey(one(value), { v: 1 }))).toBe(hex(key));
    expect(hex(sortKey(one(value), { missing: 1, v: -1 }))).toBe(
      `03${hex(key.map((byte) => ~byte))}`,
    );
  });
});
