import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import * as bson from 'bson';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  Binary,
  BSONDate,
  BSONRegExp,
  BSONSymbol,
  BSONUndefined,
  Code,
  DBPointer,
  Decimal128,
  Document,
  Double,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
} from '../../../src/index.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, hex, ID, raw, unhex } from '../../support/raw.js';

const UUID = '73ffd264-44b3-4c69-90e8-e7d1dfc035d4';

const VALUES = [
  [() => new ObjectId(ID), `ObjectId("${ID}")`, ID],
  [() => Long.fromInt(-3), 'Long("-3")', '-3'],
  [() => new Timestamp({ t: 1, i: 2 }), 'Timestamp({ t: 1, i: 2 })', '4294967298'],
  [() => new Decimal128('1.10'), 'Decimal128("1.10")', '1.10'],
  [() => new Binary(Uint8Array.of(1), 128), 'Binary("AQ==", 128)', 'AQ=='],
  [() => Binary.fromUUID(UUID), `UUID("${UUID}")`, 'c//SZESzTGmQ6OfR38A11A=='],
  [() => new BSONRegExp('a', 'xi'), 'BSONRegExp("a", "ix")', { pattern: 'a', options: 'ix' }],
  [() => new Code('f'), 'Code("f")', { code: 'f' }],
  [() => new Code('f', { a: 1 }), 'Code("f", { a: 1 })', { code: 'f', scope: { a: 1 } }],
  [() => new BSONSymbol('f'), 'BSONSymbol("f")', 'f'],
  [() => new BSONUndefined(), 'BSONUndefined()', { $undefined: true }],
  [() => new DBPointer('c', ID), `DBPointer("c", ObjectId("${ID}"))`, { namespace: 'c', id: ID }],
  [() => new MinKey(), 'MinKey()', { $minKey: 1 }],
  [() => new MaxKey(), 'MaxKey()', { $maxKey: 1 }],
  [() => new BSONDate(5n), 'BSONDate(5n)', { $date: { $numberLong: '5' } }],
  [() => new Int32(1), 'Int32(1)', 1],
  [() => new Double(1), 'Double(1)', 1],
];

test.each(VALUES)('%s shows as %s, and equals only its like', (make, shown, json) => {
  expect(inspect(make())).toBe(shown);
  expect(JSON.parse(JSON.stringify(make()))).toEqual(json);
  for (const [other] of VALUES) expect(make().equals(other())).toBe(other === make);
  expect(make().equals(null)).toBe(false);
});

test.each([
  ...VALUES.map(([make]) => [make()[Symbol.toStringTag], make]),
  ['Document', () => Document.from({ a: 1 })],
  ['Element', () => Document.from({ a: 1 }).firstElement()],
])('a copy of a %s that would lose its class is an error (case %#)', (name, make) => {
  expect(() => structuredClone({ v: make() })).toThrow(
    new RegExp(`^Symbol\\(bsonobj ${name};.{0,70} could not be cloned`),
  );
  expect(errorOf(() => Document.from({ v: { ...make() } })).message).toMatch(`bsonobj ${name}`);
});

test('values cannot be changed through their properties or the bytes they came from', () => {
  const bytes = unhex(ID);
  const [id, binary] = [new ObjectId(bytes), new Binary(bytes)];
  bytes.fill(0);
  id.toBytes().fill(0);
  expect([id.toHexString(), binary.toHex()]).toEqual([ID, ID]);
  const properties = [
    [binary, 'subtype'],
    [new Int32(1), 'value'],
    [new Code('f'), 'code'],
    [Timestamp.ONE, 't'],
  ];
  for (const [value, name] of properties) expect(Reflect.set(value, name, 9)).toBe(false);
});

test('deep equality tells different values apart', () => {
  expect(new ObjectId()).not.toEqual(new ObjectId());
  expect(Long.ONE).not.toEqual(Long.ZERO);
  expect(new ObjectId(ID)).toEqual(ObjectId.fromHex(ID.toUpperCase()));
});

test.each([
  () => new ObjectId('xyz'),
  () => new ObjectId(new Uint8Array(11)),
  () => new ObjectId(null),
  () => ObjectId.fromHex(undefined),
  () => new Int32(2 ** 31),
  () => new Int32(1.5),
  () => new Double('1'),
  () => new Binary(Uint8Array.of(), 256),
  () => new Binary('text'),
  () => Binary.fromBase64('AQ'),
  () => Binary.fromBase64('A Q='),
  () => Binary.fromBase64('AQ==AQ=='),
  () => Binary.fromHex('0g'),
  () => Binary.fromUUID('73ffd264'),
  () => new Binary(new Uint8Array(16), 3).toUUID(),
  () => new BSONRegExp('a\0'),
  () => new Code('f', []),
  () => new DBPointer('c'),
  () => new Decimal128(1.5),
  () => new BSONDate(2n ** 63n),
])('%s is refused', (action) => {
  expect(errorOf(action).message).not.toBe('');
});

describe('ObjectId', () => {
  afterEach(() => vi.useRealTimers());

  test('is the time, five bytes of the process, and a counter', () => {
    vi.useFakeTimers({ now: 0x9000_0000 * 1000 + 999 });
    const [a, b] = [new ObjectId(), new ObjectId()].map((id) => Buffer.from(id.toBytes()));
    expect(a.readUInt32BE(0)).toBe(0x9000_0000);
    expect(a.subarray(4, 9)).toEqual(b.subarray(4, 9));
    expect(b.readUIntBE(9, 3)).toBe((a.readUIntBE(9, 3) + 1) % 2 ** 24);
  });

  test.each([
    ['00000000', '1970-01-01T00:00:00Z'],
    ['7fffffff', '2038-01-19T03:14:07Z'],
    ['80000000', '2038-01-19T03:14:08Z'],
    ['ffffffff', '2106-02-07T06:28:15Z'],
  ])('reads the time %s as unsigned', (time, date) => {
    const id = new ObjectId(time.padEnd(24, '0'));
    expect(id.getTimestamp()).toEqual(new Date(date));
    expect(ObjectId.fromTime(Date.parse(date) / 1000)).toEqual(id);
    for (const milliseconds of [0, 999])
      expect(ObjectId.fromDate(new Date(Date.parse(date) + milliseconds))).toEqual(id);
  });

  test('fromDate takes a Date of another realm', () => {
    expect(String(ObjectId.fromDate(runInNewContext('new Date(255_500)')))).toBe(
      '000000ff'.padEnd(24, '0'),
    );
  });

  test.each([
    [new Date(-1), 'out-of-range', '1970'],
    [new Date(2 ** 32 * 1000), 'out-of-range', '2106'],
    [new Date(Number.NaN), 'invalid-value', 'invalid'],
    ['2024-01-01', 'invalid-value', 'a Date'],
    [1704067200, 'invalid-value', 'a Date'],
    [undefined, 'invalid-value', 'a Date'],
  ])('fromDate refuses %s', (date, code, words) => {
    expect(errorOf(() => ObjectId.fromDate(date))).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });

  test('knows its hex, its bytes and the driver’s', () => {
    for (const form of [ID, unhex(ID), new bson.ObjectId(ID), new ObjectId(ID)]) {
      expect(ObjectId.isValid(form) && new ObjectId(form).equals(ID)).toBe(true);
    }
    expect([12, 'twelve bytes', {}].some(ObjectId.isValid)).toBe(false);
  });
});

describe('Decimal128', () => {
  test('agrees with the bson package on text and bits', () => {
    const coefficient = fc.bigInt({ min: 1n - 10n ** 34n, max: 10n ** 34n - 1n });
    const exponent = fc.oneof(
      fc.integer({ min: -45, max: 3 }),
      fc.integer({ min: -6176, max: 6111 }),
    );
    fc.assert(
      fc.property(coefficient, exponent, (c, e) => {
        const [, bytes] = raw.decimal(c, e);
        expect(hex(Decimal128.fromString(`${c}E${e}`).toBytes())).toBe(hex(bytes));
        expect(new Decimal128(bytes).toString()).toBe(new bson.Decimal128(bytes).toString());
      }),
    );
  });

  test.each([
    ['1E6112', '1.0E+6112'],
    ['10E-6177', '1E-6176'],
    ['-0E99999', '-0E+6111'],
    [`1${'0'.repeat(35)}`, `1.${'0'.repeat(33)}E+35`],
    ['-inf', '-Infinity'],
    ['nan', 'NaN'],
  ])('trades zeros for exponent: %s', (text, printed) => {
    expect(String(new Decimal128(text))).toBe(printed);
  });

  test.each(['1E6145', '1E-6177', '1'.repeat(35)])('never rounds %s', (text) => {
    expect(codeOf(() => new Decimal128(text))).toBe('out-of-range');
  });
});

describe('Binary', () => {
  test('subtype 2 gains and loses its second length', () => {
    const doc = Document.from({ b: Binary.fromHex('ffff', 2) });
    expect(hex(doc)).toBe(hex(bytesOf({ b: raw.binary([255, 255], 2) })));
    expect(doc.getBinary('b').toHex()).toBe('ffff');
  });

  test('a UUID reads with or without hyphens', () => {
    expect(Binary.fromUUID(UUID.replaceAll('-', '')).toUUID()).toBe(UUID);
  });

  test.each([
    ['int8', [-128, 127], 0, '0300807f'],
    ['float32', [1, -2], 0, '27000000803f000000c0'],
    ['packedBit', [255, 8], 3, '1003ff08'],
  ])('a vector of %s has its header and items', (type, values, padding, data) => {
    expect(Binary.fromVector(type, values, padding).toHex()).toBe(data);
    const vector = Binary.fromHex(data, 9).toVector();
    expect({ ...vector, values: [...vector.values] }).toEqual({ type, values, padding });
  });

  test.each([
    () => Binary.fromVector('int8', [128]),
    () => Binary.fromVector('float32', [1e39]),
    () => Binary.fromVector('packedBit', [1], 1),
    () => Binary.fromVector('int16', []),
    () => Binary.fromHex('0301ff', 9).toVector(),
    () => Binary.fromHex('270000', 9).toVector(),
    () => Binary.fromHex('9900', 9).toVector(),
    () => Binary.fromHex('0300').toVector(),
  ])('%s is refused', (action) => {
    expect(errorOf(action).message).not.toBe('');
  });
});

test('code is equal when its scope is', () => {
  const scope = (n) => ({ a: [new Date(n), /x/, Long.ONE], m: new Map([['s', new Set([1])]]) });
  expect(new Code('f', scope(1)).equals(new Code('f', scope(1)))).toBe(true);
  expect(new Code('f', scope(1)).equals(new Code('f', scope(2)))).toBe(false);
  const stored = (n) => new Code('f', Document.from({ n }));
  expect([stored(1).equals(stored(1)), stored(1).equals(stored(2))]).toEqual([true, false]);
});
