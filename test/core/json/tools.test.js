import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { makePrintableBson } from '@mongosh/shell-bson';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Binary, BSONRegExp, compileFilter, Document, writeJSON } from '../../../src/index.js';
import { int64 } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, hex, raw, unhex } from '../../support/raw.js';

// What mongosh, Compass, Robo 3T, Studio 3T and the old tools print.

const U = '00112233-4455-6677-8899-aabbccddeeff';
const ORDERS = {
  java: '7766554433221100ffeeddccbbaa9988',
  csharp: '33221100554477668899aabbccddeeff',
  python: '00112233445566778899aabbccddeeff',
};
const legacy = (order) => raw.binary(unhex(ORDERS[order]), 3);
const read = (text, options) => Document.fromJSON(`{"v": ${text}}`, { lenient: true, ...options });

test.each([
  ...['JUUID', 'LegacyJavaUUID'].map((name) => [`${name}("${U}")`, legacy('java')]),
  ...['NUUID', 'CSUUID', 'LegacyCSharpUUID'].map((name) => [`${name}("${U}")`, legacy('csharp')]),
  ...['LUUID', 'PYUUID', 'LegacyPythonUUID'].map((name) => [`${name}("${U}")`, legacy('python')]),
  [`CSUUID("{${U}}")`, legacy('csharp')],
  [
    'Binary.fromFloat32Array(new Float32Array([ 1, 2 ]))',
    raw.binary(unhex('27000000803f00000040'), 9),
  ],
  ['Binary.fromInt8Array(new Int8Array([ -1, 2 ]))', raw.binary(unhex('0300ff02'), 9)],
  ['Binary.fromPackedBits(new Uint8Array([ 248 ]), 3)', raw.binary(unhex('1003f8'), 9)],
  [`MD5('${ORDERS.python}')`, raw.binary(unhex(ORDERS.python), 5)],
  ['Binary(Buffer.from("6869", "hex"), 128)', raw.binary([0x68, 0x69], 128)],
  ['0x5f', raw.int32(95)],
  ['-0X5F', raw.int32(-95)],
  ['0x7fffffffffffffff', raw.int64(2n ** 63n - 1n)],
  ['NumberInt(0x5f)', raw.int32(95)],
  ['NumberLong(0x5f)', raw.int64(95)],
  ['NumberLong("0x5f")', raw.int64(95)],
  ['BinData(0x5f, "aGk=")', raw.binary([0x68, 0x69], 95)],
  ["Long('5', true)", raw.int64(5)],
  ...['1', '"false"', 'true', '0.5'].map((text) => [`Boolean(${text})`, raw.boolean(true)]),
  ...['0', '""', 'null', '', 'undefined'].map((text) => [`Boolean(${text})`, raw.boolean(false)]),
  ['{"$date": {"$numberLong": 1600000000000}}', raw.date(1.6e12)],
  ['{"$numberLong": 5}', raw.int64(5)],
  ['{"$numberDouble": 5}', raw.double(5)],
  ['{"$binary": "aGk="}', raw.binary([0x68, 0x69])],
  ['2020-09-13T12:26:40.000Z', raw.date(1.6e12)],
  ["{ ['__proto__']: 1 }", raw.document([['__proto__', raw.int32(1)]])],
  ["Dbref('c', 1)", raw.document({ $ref: raw.string('c'), $id: raw.int32(1) })],
])('%s is read, but only leniently', (text, value) => {
  expect(hex(read(text))).toBe(hex(bytesOf({ v: value })));
  expect(codeOf(() => read(text, { lenient: false }))).toBe('invalid-json');
});

test.each([
  ['0x8000000000000000', 'fits 64 bits'],
  ['0x', 'hex digit'],
  ['NumberInt(0x80000000)', 'an integer from'],
  ['JUUID("0011")', 'a UUID'],
  ['Binary.fromInt8Array(new Int8Array([ 128 ]))', 'from -128 to 127'],
  ['Binary.fromInt8Array(new Int8Array([ 1, ... 9 more items ]))', 'shell truncated'],
  ['[ 1, ... 9 more items ]', 'shell truncated'],
  ['[Object]', 'shell truncated'],
  ['/x/g', 'regex flags'],
])('%s is refused', (text, reason) => {
  expect(errorOf(() => read(text)).message).toContain(reason);
});

test.each([
  ['{"$date": "2021-03-05T22:00:00.1234567Z"}', Date.UTC(2021, 2, 5, 22, 0, 0, 123)],
  ['ISODate("1969-12-31T23:59:59.9999Z")', -1],
])('%s is cut to milliseconds only when asked', (text, time) => {
  expect(errorOf(() => read(text)).message).toContain('truncateDates');
  expect(read(text, { truncateDates: true }).get('v')).toEqual(new Date(time));
});

test.each([
  /x/gi,
  /x/di,
  new BSONRegExp('x', 'gi'),
  { $regex: 'x', $options: 'gi' },
  { $in: [/x/gi] },
])('a filter ignores flags that mean nothing to it: %o', (v) => {
  const matches = compileFilter({ v });
  expect(['X', 'X', 'y'].map((v) => matches(Document.from({ v })))).toEqual([true, true, false]);
});

test('whatever mongosh prints reads back to the same bytes', () => {
  // The CommonJS copy of `bson`, so that the printers stay out of other tests.
  const bson = createRequire(import.meta.url)('bson');
  makePrintableBson(bson);
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string(),
    fc.constant(`a'"\`\n`.repeat(40)),
  );
  const cstring = text.map((value) => value.replaceAll('\0', ''));
  const name = fc.oneof(
    fc.constant('__proto__'),
    cstring.map((value) => `n${value}`),
  );
  const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
  const id = bytes(12).map((data) => new bson.ObjectId(data));
  const uint32 = fc.nat(2 ** 32 - 1);
  const { fields } = fc.letrec((tie) => ({
    fields: fc.array(fc.tuple(name, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
    value: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(text, fc.boolean(), fc.constantFrom(null, new bson.MinKey(), new bson.MaxKey())),
      fc.integer().map((n) => new bson.Int32(n)),
      fc.double().map((n) => new bson.Double(n)),
      int64.map((n) => bson.Long.fromBigInt(n)),
      fc
        .tuple(int64, fc.integer({ min: -6000, max: 6000 }))
        .map(([n, e]) => new bson.Decimal128(`${n}E${e}`)),
      fc.date({ noInvalidDate: true }),
      id,
      fc.tuple(uint32, uint32).map(([t, i]) => new bson.Timestamp({ t, i })),
      fc
        .tuple(fc.uint8Array(), fc.constantFrom(0, 1, 2, 3, 5, 6, 128))
        .map((parts) => new bson.Binary(...parts)),
      bytes(16).map((data) => new bson.UUID(data)),
      fc.int8Array().map((values) => bson.Binary.fromInt8Array(values)),
      fc.float32Array({ noNaN: true }).map((values) => bson.Binary.fromFloat32Array(values)),
      fc
        .tuple(fc.uint8Array(), fc.nat(7))
        .map(([values, padding]) =>
          bson.Binary.fromPackedBits(Uint8Array.of(...values, 128), padding),
        ),
      fc
        .tuple(cstring, fc.constantFrom('', 'i', 'imsux'))
        .map((parts) => new bson.BSONRegExp(...parts)),
      fc.constantFrom(/a\/b[/]/im, /\d+\n/),
      text.map((value) => new bson.BSONSymbol(value)),
      text.map((value) => new bson.Code(value)),
      fc.tuple(text, tie('fields')).map((parts) => new bson.Code(...parts)),
      fc
        .tuple(id, fc.constantFrom(undefined, 'db'))
        .map(([oid, db]) => new bson.DBRef('c', oid, db)),
      id.map((oid) => new bson.DBRef('c', oid, undefined, { more: 'x' })),
      fc.array(tie('value'), { maxLength: 3 }),
      tie('fields'),
    ),
  }));
  const whole = { depth: null, maxArrayLength: null, maxStringLength: null };
  fc.assert(
    fc.property(fields, (value) => {
      const printed = inspect(value, whole);
      expect(hex(Document.fromJSON(printed, { lenient: true })), printed).toBe(
        hex(bson.serialize(value)),
      );
    }),
    { numRuns: 2000 },
  );
});

describe('the option uuid', () => {
  const docOf = (v) => Document.wrap(bytesOf({ v }));
  const standard = docOf(raw.binary(unhex(ORDERS.python), 4));

  test.each([
    ['plain', `"${U}"`],
    ['shell', `UUID("${U}")`],
    ['relaxed', `{"$uuid":"${U}"}`],
  ])('prints subtype 4 in %s', (format, text) => {
    for (const uuid of ['standard', 'java'])
      expect(standard.jsonString({ format, uuid })).toBe(`{"v":${text}}`);
    expect(standard.jsonString({ format })).toBe(standard.jsonString(format));
  });

  test.each(Object.keys(ORDERS))('%s names the byte order of subtype 3', (uuid) => {
    const doc = docOf(legacy(uuid));
    expect(doc.jsonString({ format: 'plain', uuid })).toBe(`{"v":"${U}"}`);
    expect(
      hex(Document.fromJSON(doc.jsonString({ format: 'shell', uuid }), { lenient: true })),
    ).toBe(hex(doc));
    expect(doc.getBinary('v').toUUID(uuid)).toBe(U);
    expect(hex(Document.from({ v: Binary.fromUUID(U, uuid) }))).toBe(hex(doc));
  });

  test('leaves canonical text, other lengths and an unknown order alone', () => {
    for (const [doc, format, uuid] of [
      [standard, 'canonical', 'java'],
      [docOf(raw.binary([1], 4)), 'plain', 'java'],
      [docOf(legacy('java')), 'relaxed', 'standard'],
    ]) {
      expect(doc.jsonString({ format, uuid })).toBe(doc.jsonString(format));
    }
    expect(codeOf(() => standard.jsonString({ uuid: 'ruby' }))).toBe('invalid-argument');
  });
});

test('replaceInvalidUtf8 prints U+FFFD in names, strings and regexes', () => {
  const bytes = bytesOf({ 'a?': raw.string('"b?'), r: raw.regex('?') }).map((b) =>
    b === 0x3f ? 0xff : b,
  );
  const doc = Document.wrap(bytes);
  const text = '{"a\ufffd":"\\"b\ufffd","r":/\ufffd/}';
  const options = { format: 'js', replaceInvalidUtf8: true };
  const chunks = [];
  writeJSON(doc, (chunk) => chunks.push(chunk), options);
  expect([doc.jsonString(options), Buffer.concat(chunks).toString()]).toEqual([text, text]);
  expect(codeOf(() => doc.jsonString('js'))).toBe('invalid-utf8');
});
