import * as bson7 from 'bson';
import bson4 from 'bson4';
import * as bson5 from 'bson5';
import * as bson6 from 'bson6';
import fc from 'fast-check';
import PackageLong from 'long';
import { describe, expect, test } from 'vitest';
import {
  Builder,
  Code,
  Document,
  Double,
  deserialize,
  Long,
  ObjectId,
  serialize,
  toDriver,
} from '../../../src/index.js';
import { documentBytes } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, ID, raw } from '../../support/raw.js';

const { undefined: _, dbPointer: __, ...WRITABLE } = EVERY_TYPE;
const ours = Object.values(
  deserialize(bytesOf(EVERY_TYPE), { promoteValues: false, bsonRegExp: true }),
);

describe.each([
  [4, bson4],
  [5, bson5],
  [6, bson6],
  [7, bson7],
])('beside bson %i', (version, bson) => {
  const theirs = {
    id: new bson.ObjectId(ID),
    long: bson.Long.fromString('-9007199254740993'),
    timestamp: new bson.Timestamp({ t: 4e9, i: 1 }),
    decimal: bson.Decimal128.fromString('1.10'),
    int: new bson.Int32(1),
    double: new bson.Double(1),
    binary: new bson.Binary(Buffer.of(1), 2),
    uuid: new bson.UUID('73ffd264-44b3-4c69-90e8-e7d1dfc035d4'),
    regex: new bson.BSONRegExp('a', 'x'),
    symbol: new bson.BSONSymbol('s'),
    code: new bson.Code('f'),
    scoped: new bson.Code('f', { x: 1 }),
    min: new bson.MinKey(),
    max: new bson.MaxKey(),
  };

  test('we write its values as it does, and find them equal to ours', () => {
    const bytes = bson.serialize(theirs);
    expect(hex(serialize(theirs))).toBe(hex(bytes));
    const { scoped: _, ...read } = deserialize(bytes, { promoteValues: false });
    for (const [name, value] of Object.entries(read)) {
      expect(value.equals(theirs[name]), name).toBe(true);
    }
    expect(new Code('f', { x: 1 }).equals(theirs.scoped)).toBe(true);
    const reference = { r: new bson.DBRef('c', theirs.id, 'db', { more: 1 }) };
    expect(hex(serialize(reference))).toBe(hex(bson.serialize(reference)));
  });

  test('typed appends take its values', () => {
    const { id, long, decimal, timestamp } = theirs;
    const builder = new Builder()
      .appendObjectId('id', id)
      .appendLong('long', long)
      .appendDecimal128('decimal', decimal)
      .appendTimestamp('timestamp', timestamp);
    expect(hex(builder.obj())).toBe(hex(bson.serialize({ id, long, decimal, timestamp })));
  });

  test.each([
    ['every type that it has', WRITABLE],
    [
      'numeric names',
      {
        d: raw.document([
          ['b', raw.null],
          ['2', raw.null],
          ['1', raw.null],
        ]),
      },
    ],
    [
      'a top-level numeric name',
      [
        ['b', raw.null],
        ['1', raw.null],
      ],
    ],
    [
      'special names',
      {
        d: raw.document([
          ['_bsontype', raw.string('Long')],
          ['__proto__', raw.null],
        ]),
      },
    ],
    [
      'edge numbers',
      { a: raw.array(raw.double(-0), raw.double(2 ** 40), raw.double(0.5), raw.int64(1)) },
    ],
  ])('toDriver gives it the same bytes for %s', (_, fields) => {
    const bytes = bytesOf(fields);
    expect(hex(bson.serialize(toDriver(Document.wrap(bytes), bson)))).toBe(hex(bytes));
  });

  test.each(['1', '_bsontype', 'toBSON', '__proto__'])(
    'it finds the size of a document that the name %s makes a Map',
    (name) => {
      const long = raw.string('x'.repeat(1000));
      const fields = [
        ['entries', long],
        [name, long],
      ];
      const inner = raw.document(fields);
      const holders = [
        fields,
        { inner },
        { list: raw.array(inner) },
        { f: raw.codeWithScope('f', fields) },
      ];
      for (const bytes of holders.map(bytesOf)) {
        const converted = toDriver(Document.wrap(bytes), bson);
        expect(hex(bson.serialize(converted))).toBe(hex(bytes));
        expect(hex(serialize(converted))).toBe(hex(bytes));
        // It may count one byte more for each field.
        expect([0, 2]).toContain(bson.calculateObjectSize(converted) - bytes.length);
      }
    },
  );

  test('toDriver takes a value, or an object that holds some', () => {
    expect(toDriver(new ObjectId(ID), bson)).toBeInstanceOf(bson.ObjectId);
    const filter = toDriver({ n: { $in: [Long.ONE, 2] } }, bson);
    expect(filter).toEqual({ n: { $in: [bson.Long.fromInt(1), 2] } });
  });

  test('our values handed to it directly give the right bytes or an error that names toDriver', () => {
    const isOurs = (value) => typeof value?.equals === 'function';
    for (const value of [...ours.filter(isOurs), Document.EMPTY]) {
      for (const holder of [{ value }, { list: [value] }, new Map([['value', value]])]) {
        // In a `Map`, `bson` 4 asks nothing for its `toBSON`, but knows our Double as its own.
        if (version === 4 && holder instanceof Map && value instanceof Double)
          expect(hex(bson.serialize(holder))).toBe(hex(bytesOf({ value: EVERY_TYPE.double })));
        else expect(() => bson.serialize(holder)).toThrow(/toDriver/);
      }
    }
    expect(() => bson.serialize(Document.from({ a: 1 }))).toThrow(/toDriver/);
  });
});

test.each([
  [raw.undefined, 'a.v'],
  [EVERY_TYPE.dbPointer, 'a.v'],
  [raw.date(2n ** 62n), 'a.v'],
  [raw.regex('a', 'q'), 'a.v'],
  [raw.regex('a', 'mi'), 'a.v'],
  [[0x04, bytesOf({ 7: raw.null })], 'a.v.7'],
  [
    raw.document([
      ['x', raw.null],
      ['x', raw.null],
    ]),
    'a.v.x',
  ],
])('toDriver refuses case %#, which the driver cannot write', (v, path) => {
  const doc = Document.wrap(bytesOf({ a: raw.document({ v }) }));
  expect(errorOf(() => toDriver(doc, bson7))).toMatchObject({ code: 'invalid-value', path });
});

test('toDriver needs a module', () => {
  expect(codeOf(() => toDriver({}))).toBe('invalid-argument');
});

test('instances of the long package are int64, when they fit', () => {
  expect(hex(serialize({ v: PackageLong.fromInt(-2) }))).toBe(hex(bytesOf({ v: raw.int64(-2) })));
  expect(errorOf(() => serialize({ v: PackageLong.MAX_UNSIGNED_VALUE }))).toMatchObject({
    code: 'out-of-range',
    path: 'v',
  });
});

test('toDriver gives any document back byte for byte, or names what the driver cannot write', () => {
  let converted = 0;
  fc.assert(
    fc.property(documentBytes, (bytes) => {
      const inside = Buffer.concat([Buffer.of(9), bytes]);
      try {
        const [doc] = toDriver([Document.wrapAt(inside, 1)], bson7);
        expect(hex(bson7.serialize(doc))).toBe(hex(bytes));
        converted++;
      } catch (error) {
        expect([error.reason, error.path]).toEqual([
          expect.stringMatching(
            /^The driver cannot write (a name twice|the deprecated|a date past)/,
          ),
          expect.stringMatching(/^0\b/),
        ]);
      }
    }),
  );
  expect(converted).toBeGreaterThan(200);
});
