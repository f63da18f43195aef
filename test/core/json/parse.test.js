import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document } from '../../../src/index.js';
import { documentBytes } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, hex, ID, nested, raw, unhex } from '../../support/raw.js';

const lenient = { lenient: true };
const UUID = '73ffd264-44b3-4c69-90e8-e7d1dfc035d4';
const uuid = raw.binary(unhex(UUID.replaceAll('-', '')), 4);
const parsed = (text, options) => hex(Document.fromJSON(`{"v": ${text}}`, options));
const holding = (value) => hex(bytesOf({ v: value }));

test('order, duplicates, types and digits are kept', () => {
  const fields = [
    ['b', raw.int32(1)],
    ['2', raw.double(1)],
    ['1', raw.int64(9007199254740993n)],
    ['b', raw.double(-0)],
  ];
  expect(hex(Document.fromJSON('{"b":1,"2":1.0,"1":9007199254740993,"b":-0.0}'))).toBe(
    hex(bytesOf(fields)),
  );
});

describe.each([
  ['canonical', {}],
  ['shell', lenient],
  ['strict', { lenient: true, legacyRegex: true }],
])('%s text', (format, options) => {
  test('gives generated documents of every type back as the same bytes', () => {
    fc.assert(
      fc.property(documentBytes, fc.boolean(), (bytes, pretty) => {
        const text = Document.wrap(bytes).jsonString(format, pretty);
        expect(hex(Document.fromJSON(pretty ? text : Buffer.from(text), options))).toBe(hex(bytes));
      }),
      { numRuns: 3000 },
    );
  });

  test('carries a wrapper at the deepest level', () => {
    let value = { v: raw.dbPointer('c', ID), w: raw.binary([1]) };
    for (let level = 1; level < 1000; level++) value = { v: raw.document(value) };
    const doc = Document.wrap(bytesOf(value));
    expect(Document.fromJSON(doc.jsonString(format), options).woEqual(doc)).toBe(true);
  });
});

test('plain JSON reads as JSON.parse reads it', () => {
  const number = fc
    .tuple(fc.bigInt(), fc.nat(), fc.integer({ min: -40, max: 40 }))
    .map(([a, b, e]) => `${a % 10n ** 12n}.${b}e${e}`);
  fc.assert(
    fc.property(number, (text) => parsed(text) === holding(raw.double(Number(text)))),
    { numRuns: 5000 },
  );
  fc.assert(
    fc.property(fc.string({ unit: 'binary', size: 'large' }), (text) => {
      const escaped = text.replace(
        /./gs,
        (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
      );
      expect(parsed(JSON.stringify(text))).toBe(holding(raw.string(text)));
      expect(parsed(`"${escaped}"`)).toBe(holding(raw.string(text)));
    }),
  );
});

test.each([
  ['2147483647', raw.int32(2 ** 31 - 1)],
  ['-2147483649', raw.int64(-(2 ** 31) - 1)],
  ['-9223372036854775808', raw.int64(-(2n ** 63n))],
  ['9223372036854775808', raw.double(2 ** 63)],
  ['-0', raw.double(-0)],
  ['1.2467e+06', raw.double(1246700)],
  ['0e999', raw.double(0)],
  ['"\\/\\b\\f\\n\\r\\t"', raw.string('/\b\f\n\r\t')],
  ['{"$date": "1970-01-01T01:00:00.5+01:00"}', raw.date(500)],
  ['{"$date": "1969-12-31T23:00:00.000000-0100"}', raw.date(0)],
  ['{"$date": "2024-02-29T00:00:00Z"}', raw.date(Date.UTC(2024, 1, 29))],
  [`{"$uuid": "${UUID}"}`, uuid],
  ['{"$scope": {"$oid": 1}, "$code": "f"}', raw.codeWithScope('f', { $oid: raw.int32(1) })],
  ['{"$binary": {"subType": "5", "base64": "AQ=="}}', raw.binary([1], 5)],
  ['{"\\u0024minKey": 1}', raw.minKey],
  [
    '{"$regex": "a", "$options": "i"}',
    raw.document({ $regex: raw.string('a'), $options: raw.string('i') }),
  ],
  ['{"$type": "string"}', raw.document({ $type: raw.string('string') })],
])('%s is read the same, strict or lenient', (text, value) => {
  expect([parsed(text), parsed(text, lenient)]).toEqual([holding(value), holding(value)]);
});

test.each([
  [`ObjectId("${ID}")`, raw.objectId(ID)],
  [`new ObjectID('${ID}')`, raw.objectId(ID)],
  ['ISODate("1970-01-02")', raw.date(86_400_000)],
  ['new Date("1970-01-01 00:01")', raw.date(60_000)],
  ['Date(-5)', raw.date(-5)],
  ['new Date("1409836258000")', raw.date(1409836258000)],
  ['{"$date": 1409836258000}', raw.date(1409836258000)],
  ['{"$date": "1970-01-01T00:00:01"}', raw.date(1000)],
  ['NumberInt("5")', raw.int32(5)],
  ['Int32(5)', raw.int32(5)],
  ['NumberLong(9007199254740993)', raw.int64(9007199254740993n)],
  ["Long('-5')", raw.int64(-5)],
  ['Double(5)', raw.double(5)],
  ['Double(NaN)', raw.double(Number.NaN)],
  ['NumberDecimal(1.10)', raw.decimal(110, -2)],
  ["Decimal128('1E+3')", raw.decimal(1, 3)],
  ['BinData(2, "AQ==")', raw.binary([1], 2)],
  ['HexData(0, "01ff")', raw.binary([1, 255])],
  ["Binary.createFromBase64('AQ==', 128)", raw.binary([1], 128)],
  ["Binary.createFromHexString('01')", raw.binary([1])],
  ['{"$binary": "AQ==", "$type": "80"}', raw.binary([1], 128)],
  ['{"$type": "0", "$binary": "AQ=="}', raw.binary([1])],
  [`UUID("${UUID}")`, uuid],
  ['Timestamp(1, "2")', raw.timestamp(1, 2)],
  ['Timestamp({ i: 2, t: 1 })', raw.timestamp(1, 2)],
  [
    'DBRef("c", 1, "d")',
    raw.document({ $ref: raw.string('c'), $id: raw.int32(1), $db: raw.string('d') }),
  ],
  ["Code('f', { x: 1 })", raw.codeWithScope('f', { x: raw.int32(1) })],
  ['MinKey', raw.minKey],
  ['new MaxKey()', raw.maxKey],
  ['/a\\/[/]/xi', raw.regex('a\\/[/]', 'ix')],
  ["RegExp('a')", raw.regex('a')],
  ['undefined', raw.undefined],
  ['NaN', raw.double(Number.NaN)],
  ['-Infinity', raw.double(-Infinity)],
  ['+1', raw.int32(1)],
  ['.5', raw.double(0.5)],
  ["'it\\'s \"\\x41\"'", raw.string('it\'s "A"')],
  ['"a\\n" +\n `b`', raw.string('a\nb')],
  [
    '{ a.b: 1, $gt: 2, 0: 3, é: 4 }',
    raw.document([
      ['a.b', raw.int32(1)],
      ['$gt', raw.int32(2)],
      ['0', raw.int32(3)],
      ['é', raw.int32(4)],
    ]),
  ],
  ['{a\u00a0: 1\u00a0, b: null\u00a0}', raw.document({ a: raw.int32(1), b: raw.null })],
  ['[1,]', raw.array(raw.int32(1))],
  ['{"$minKey": 1,}', raw.minKey],
  ['/* a */ 1 // b\n', raw.int32(1)],
])('%s needs lenient, and the strict error says so', (text, value) => {
  expect(parsed(text, lenient)).toBe(holding(value));
  expect(errorOf(() => parsed(text)).message).toContain('lenient: true');
});

test.each([
  ['', 'invalid-json', 7],
  ['tru', 'invalid-json', 7],
  ['[1 2]', 'invalid-json', 10],
  ['{"a" 1}', 'invalid-json', 12],
  ['01', 'invalid-json', 7],
  ['1e', 'invalid-json', 9],
  ['0b10', 'invalid-json', 8],
  ['-x', 'invalid-json', 8],
  ['"a\nb"', 'invalid-json', 9],
  ['"\\d"', 'invalid-json', 9],
  ['"\\u12g4"', 'invalid-json', 12],
  ['"😀\\ud83d"', 'invalid-utf8', 10],
  ['"é\ud83d"', 'invalid-utf8', 9],
  ['{"a\\u0000": 1}', 'invalid-name', 8],
  ['1e999', 'out-of-range', 7],
  ['1e-999', 'out-of-range', 7],
  ['{"$numberInt": "2147483648"}', 'out-of-range', 22],
  ['{"$numberInt": "1.5"}', 'invalid-json', 22],
  ['{"$numberLong": "9223372036854775808"}', 'out-of-range', 23],
  ['{"$numberDouble": ""}', 'invalid-json', 25],
  ['{"$timestamp": {"t": 4294967296, "i": 0}}', 'out-of-range', 28],
  ['{"$timestamp": {"t": 1, "t": 1}}', 'invalid-json', 31],
  ['{"$timestamp": {"t": 1}}', 'invalid-json', 29],
  ['{"$date": "2023-02-29T00:00:00Z"}', 'out-of-range', 17],
  ['{"$date": "2023-01-01T24:00:00Z"}', 'out-of-range', 17],
  ['{"$date": "2023-01-01T00:00:00.0001Z"}', 'out-of-range', 17],
  ['{"$date": "01/02/2024"}', 'invalid-json', 17],
  ['{"$oid": "57e193d7a9cc81b4027498bg"}', 'invalid-json', 16],
  [`{"$oid": "${ID}", "x": 1}`, 'invalid-json', 44],
  [`{"x": 1, "$oid": "${ID}"}`, 'invalid-json', 16],
  ['{"$scope": {}}', 'invalid-json', 20],
  ['{"$undefined": false}', 'invalid-json', 22],
])('%j is refused at its place', (text, code, column) => {
  for (const options of [{}, lenient]) {
    expect(errorOf(() => parsed(text, options))).toMatchObject({ code, line: 1, column });
  }
});

test.each([
  'new Date()',
  'ObjectId()',
  'process.exit(1)',
  'constructor("x")',
  '1 + 1',
  '"a" + 1',
  'Date("2024")',
  'ISODate("20240131093000")',
  '{“a”: 1}',
  '{a\u3000: 1}',
  '{"$date": "+300000-01-01T00:00:00.001Z"}',
  'Date(2024, 1)',
  'NumberLong(1.5)',
  'BinData(256, "")',
  '/a/g',
  '/a',
  '/* a',
  '[,]',
  'DBPointer("c", 1)',
  '{"$binary": "AQ==", "more": 1}',
  '"\\01"',
])('%s is refused even when lenient', (text) => {
  expect(errorOf(() => parsed(text, lenient)).line).toBe(1);
});

test.each([
  "ObjectId.fromDate(ISODate('2024-01-01'))",
  "ObjectId.fromDate( new Date('2024-01-01T01:00:00.999+01:00') )",
  'ObjectId.fromDate(new Date(1704067200500))',
  'ObjectId.fromDate({ $date: "2024-01-01T00:00:00Z" })',
  'ObjectId.createFromTime(1704067200)',
  'ObjectId.fromTime(1704067200)',
])('%s is the lowest id of that second', (text) => {
  const id = (1704067200).toString(16).padEnd(24, '0');
  expect(parsed(text, lenient)).toBe(holding(raw.objectId(id)));
  expect(errorOf(() => parsed(text)).message).toContain('lenient');
});

test.each([
  ["ObjectId.fromDate('2024-01-01')", "ISODate('"],
  ['ObjectId.fromDate(new Date())', 'a number'],
  ['ObjectId.fromDate(new Date(-1))', '1970'],
  ["ObjectId.fromDate(ISODate('2106-02-07T06:28:16Z'))", '2106'],
  ['ObjectId.fromDate(new Date(9223372036854775807))', '2106'],
  ['ObjectId.fromDate('.repeat(50_000), 'a date'],
  ['ObjectId.createFromTime(1704067200000)', '4294967295'],
  ['ObjectId.createFromTime(-1)', '4294967295'],
])('an id of a bad time is an error with a place (case %#)', (text, words) => {
  expect(errorOf(() => parsed(text, lenient))).toMatchObject({
    line: 1,
    message: expect.stringContaining(words),
  });
});

test.each([
  'NumberLong(5)',
  'new NumberLong(5)',
  "new NumberLong('5')",
  'new Long(5)',
  "{$numberLong:'5'}",
  "{ '$numberLong': 5 }",
])('%s stays an int64, although an int32 would hold it', (text) => {
  expect(parsed(text, lenient)).toBe(holding(raw.int64(5)));
  expect(parsed(`[${text}]`, lenient)).toBe(holding(raw.array(raw.int64(5))));
});

test('options choose Decimal128 and the old regex wrapper', () => {
  expect(parsed('[1, 1.10, 9223372036854775808]', { useDecimal128: true })).toBe(
    holding(raw.array(raw.int32(1), raw.decimal(110, -2), raw.decimal(2n ** 63n))),
  );
  expect(codeOf(() => parsed(`0.${'1'.repeat(35)}`, { useDecimal128: true }))).toBe('out-of-range');
  expect(parsed('{"$options": "i", "$regex": "a"}', { legacyRegex: true })).toBe(
    holding(raw.regex('a', 'i')),
  );
});

test('the text is one document, after a byte-order mark', () => {
  expect(Document.fromJSON('\ufeff {"$oid": 1}\r\n').get('$oid')).toBe(1);
  expect(Document.fromJSON('{\u00a0a: 1 };', lenient).get('a')).toBe(1);
  for (const text of ['', '[]', '{} {}', '{}x']) {
    expect(codeOf(() => Document.fromJSON(text))).toBe('invalid-json');
  }
});

test('places count lines, and offsets count in the units of the input', () => {
  const text = '\ufeff{"é": 1,\r\n "😀": ?}';
  const place = { line: 2, column: 8 };
  expect(errorOf(() => Document.fromJSON(text))).toMatchObject({
    ...place,
    offset: text.indexOf('?'),
  });
  const bytes = Buffer.from(text);
  expect(errorOf(() => Document.fromJSON(bytes))).toMatchObject({
    ...place,
    offset: bytes.indexOf('?'),
  });
});

test('bytes in another encoding get a message that says so', () => {
  expect(() => Document.fromJSON(Buffer.from('{"a": "é"}', 'latin1'))).toThrow(
    /not valid UTF-8.*column 8/,
  );
  for (const text of ['\ufeff{}', '{}']) {
    expect(() => Document.fromJSON(Buffer.from(text, 'utf16le'))).toThrow(/UTF-16/);
  }
});

test('the limits hold', () => {
  const arrays = (levels) => `{"0":${'['.repeat(levels - 1)}${']'.repeat(levels - 1)}}`;
  const objects = (levels) => `${'{"0":'.repeat(levels - 1)}{}${'}'.repeat(levels - 1)}`;
  expect(hex(Document.fromJSON(arrays(1000)))).toBe(hex(nested(1000, 0x04)));
  expect(hex(Document.fromJSON(objects(1000)))).toBe(hex(nested(1000)));
  for (const text of [arrays(1001), objects(1001)]) {
    expect(codeOf(() => Document.fromJSON(text))).toBe('too-deep');
  }
  for (const open of ['DBRef("c",', 'Code("f",{a:', '{$scope:{a:', '{$code:"f",$scope:{a:']) {
    expect(codeOf(() => parsed(open.repeat(100_000), lenient))).toBe('too-deep');
  }
  for (const open of ['DBPointer("c",', '{$dbPointer:{$id:']) {
    expect(codeOf(() => parsed(open.repeat(100_000), lenient))).toBe('invalid-json');
  }
  expect(Document.fromJSON('{"a":1}', { maxSize: 12 }).objsize()).toBe(12);
  expect(errorOf(() => Document.fromJSON('{"a":1}', { maxSize: 11 }))).toMatchObject({
    code: 'too-large',
    line: 1,
  });
});

test('a long string is read and checked at every position', () => {
  const padded = (at, middle) => `${'a'.repeat(at)}${middle}${'é'.repeat(3000)}`;
  fc.assert(
    fc.property(fc.nat(5000), fc.constantFrom('"', '\\', '\n', '😀', '\ufffd'), (at, middle) => {
      const text = padded(at, middle);
      expect(parsed(JSON.stringify(text))).toBe(holding(raw.string(text)));
      expect(Document.from({ v: text }).jsonString()).toBe(JSON.stringify({ v: text }));
      for (const bad of ['\x1f', '\ud800']) {
        expect(errorOf(() => parsed(`"${padded(at, bad)}"`)).column).toBe(at + 8);
      }
      expect(codeOf(() => Document.from({ v: padded(at, '\udc00') }))).toBe('invalid-utf8');
    }),
  );
});

test.each([0, 2])('long base64 of subtype %i is decoded across its pieces', (subtype) => {
  const data = Buffer.from(fc.sample(fc.nat(255), 60_001));
  const wrapped = (base64) => `{"$binary": {"base64": "${base64}", "subType": "0${subtype}"}}`;
  expect(parsed(wrapped(data.toString('base64')))).toBe(holding(raw.binary(data, subtype)));
  expect(codeOf(() => parsed(wrapped(`${'A'.repeat(32_766)}==AAAA`)))).toBe('invalid-json');
});

test('doubles of 15 to 20 digits are rounded as Number rounds them', () => {
  const digits = fc.tuple(fc.bigInt(10n ** 14n, 10n ** 20n), fc.nat(19)).map(([n, cut]) =>
    String(n)
      .slice(0, 15 + (cut % 6))
      .replace(new RegExp(`^(.{${1 + (cut % 14)}})`), '$1.'),
  );
  // An odd number of halves lies exactly between two doubles.
  const ties = fc.bigInt(2n ** 52n, 2n ** 53n).map((n) => `${n}.5`);
  fc.assert(
    fc.property(
      fc.oneof(digits, ties),
      (text) => Document.fromJSON(`{"v":${text}}`).get('v') === Number(text),
    ),
    { numRuns: 20_000 },
  );
});

test.each(['canonical', 'shell'])(
  'the size limit is on a binary’s bytes, not its %s text',
  (format) => {
    const doc = Document.from({ b: new Uint8Array(20e6) });
    expect(
      Document.fromJSON(doc.jsonString(format), { lenient: true, maxSize: doc.objsize() }).woEqual(
        doc,
      ),
    ).toBe(true);
  },
);
