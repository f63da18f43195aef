import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BSONRegExp, Code, Document, Double } from '../../../src/index.js';
import { documentBytes } from '../../support/arbitraries.js';
import { codeOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, ID, raw } from '../../support/raw.js';

const FORMATS = ['canonical', 'relaxed', 'strict', 'js', 'shell', 'plain'];
const printed = (value, format) =>
  Document.wrap(bytesOf({ v: value }))
    .jsonString(format)
    .slice(5, -1);

// For each type: the canonical text, then each format in which the text changes from the one before.
const SPELLINGS = {
  double: { canonical: '{"$numberDouble":"1.0"}', relaxed: '1.0', plain: '1' },
  string: { canonical: '"é"' },
  document: { canonical: '{"a":{"$numberInt":"1"}}', relaxed: '{"a":1}' },
  array: { canonical: '[{"$numberInt":"1"},"x"]', relaxed: '[1,"x"]' },
  binary: {
    canonical: '{"$binary":{"base64":"AQID","subType":"80"}}',
    strict: '{"$binary":"AQID","$type":"80"}',
    shell: 'BinData(128, "AQID")',
    plain: '"AQID"',
  },
  undefined: { canonical: '{"$undefined":true}', js: 'undefined', plain: 'null' },
  objectId: { canonical: `{"$oid":"${ID}"}`, shell: `ObjectId("${ID}")`, plain: `"${ID}"` },
  boolean: { canonical: 'true' },
  date: {
    canonical: '{"$date":{"$numberLong":"86400000"}}',
    relaxed: '{"$date":"1970-01-02T00:00:00Z"}',
    strict: '{"$date":"1970-01-02T00:00:00.000Z"}',
    js: 'new Date(86400000)',
    shell: 'ISODate("1970-01-02T00:00:00.000Z")',
    plain: '"1970-01-02T00:00:00.000Z"',
  },
  null: { canonical: 'null' },
  regex: {
    canonical: '{"$regularExpression":{"pattern":"^a","options":"i"}}',
    strict: '{"$regex":"^a","$options":"i"}',
    js: '/^a/i',
    plain: '{"$regularExpression":{"pattern":"^a","options":"i"}}',
  },
  dbPointer: {
    canonical: `{"$dbPointer":{"$ref":"db.c","$id":{"$oid":"${ID}"}}}`,
    shell: `DBPointer("db.c", ObjectId("${ID}"))`,
    plain: `{"$dbPointer":{"$ref":"db.c","$id":{"$oid":"${ID}"}}}`,
  },
  code: { canonical: '{"$code":"f()"}', shell: 'Code("f()")', plain: '"f()"' },
  symbol: { canonical: '{"$symbol":"s"}', shell: 'BSONSymbol("s")', plain: '"s"' },
  codeWithScope: {
    canonical: '{"$code":"g()","$scope":{"x":{"$numberInt":"2"}}}',
    relaxed: '{"$code":"g()","$scope":{"x":2}}',
    shell: 'Code("g()", {"x":2})',
    plain: '{"$code":"g()","$scope":{"x":2}}',
  },
  int32: { canonical: '{"$numberInt":"-7"}', relaxed: '-7' },
  timestamp: {
    canonical: '{"$timestamp":{"t":4000000000,"i":2}}',
    shell: 'Timestamp(4000000000, 2)',
    plain: '{"$timestamp":{"t":4000000000,"i":2}}',
  },
  int64: {
    canonical: '{"$numberLong":"9007199254740993"}',
    relaxed: '9007199254740993',
    strict: '{"$numberLong":"9007199254740993"}',
    shell: 'NumberLong("9007199254740993")',
    plain: '9007199254740993',
  },
  decimal: {
    canonical: '{"$numberDecimal":"1.10"}',
    shell: 'NumberDecimal("1.10")',
    plain: '"1.10"',
  },
  maxKey: { canonical: '{"$maxKey":1}', shell: 'MaxKey()', plain: '{"$maxKey":1}' },
  minKey: { canonical: '{"$minKey":1}', shell: 'MinKey()', plain: '{"$minKey":1}' },
};

test.each(Object.keys(EVERY_TYPE))('%s is spelled as each format has it', (type) => {
  let text;
  for (const format of FORMATS) {
    text = SPELLINGS[type][format] ?? text;
    expect(printed(EVERY_TYPE[type], format), format).toBe(text);
  }
});

describe('numbers', () => {
  const digitsOf = (text) => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  const everyday = fc
    .tuple(fc.double({ min: 1, max: 10, noNaN: true }), fc.integer({ min: -8, max: 16 }))
    .map(([x, e]) => x * 10 ** e);
  const short = fc.tuple(fc.integer(), fc.nat(14)).map(([n, places]) => Number(`${n}e-${places}`));

  test.each(FORMATS)('any double in %s has the fewest digits that give its bits back', (format) => {
    fc.assert(
      fc.property(fc.oneof(fc.double(), short, everyday), (value) => {
        const text = printed(raw.double(value), format).replace(/^{.*:"(.*)"}$/, '$1');
        expect(Number(text)).toBe(format === 'plain' ? value + 0 : value);
        expect(digitsOf(text)).toBe(digitsOf(String(value)));
        if (format !== 'plain') expect(text).toMatch(/[.EIN]/);
      }),
      { numRuns: 10_000 },
    );
  });

  test('any int64 has all of its digits', () => {
    const integers = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.maxSafeInteger());
    fc.assert(fc.property(integers, (value) => printed(raw.int64(value)) === String(value)));
  });

  test('JSON.stringify wraps only what a number would lose', () => {
    const doc = Document.from({ a: 5n, b: 2n ** 53n + 1n, c: -0, d: new Double(2) });
    const large = Document.from({ x: 2 ** 60 });
    expect(Document.fromJSON(JSON.stringify(large)).woEqual(large)).toBe(true);
    expect(JSON.stringify(doc)).toBe(
      '{"a":5,"b":{"$numberLong":"9007199254740993"},"c":{"$numberDouble":"-0.0"},"d":2}',
    );
  });
});

test('dates agree with Date#toISOString', () => {
  const times = fc.oneof(
    fc.integer({ min: -63e12, max: 254e12 }),
    fc.integer({ min: -8.64e15, max: 8.64e15 }),
  );
  const agrees = (time) => printed(raw.date(time), 'plain') === `"${new Date(time).toISOString()}"`;
  fc.assert(fc.property(times, agrees), { numRuns: 5000 });
  for (let day = 0; day < 146_097; day += 1) {
    if (!agrees(day * 86_400_000)) expect.unreachable(`day ${day}`);
  }
});

test.each(FORMATS)('a date past the range of Date keeps its digits in %s', (format) => {
  expect(printed(raw.date(2n ** 63n - 1n), format)).toBe(
    '{"$date":{"$numberLong":"9223372036854775807"}}',
  );
});

test('strings are escaped as JSON.stringify escapes them', () => {
  const text = fc.string({
    unit: fc.oneof(fc.constantFrom('"', '\\', '\n', '\0', 'é', '😀'), fc.constant('plain')),
    size: 'large',
  });
  fc.assert(fc.property(text, (value) => printed(raw.string(value)) === JSON.stringify(value)));
});

test('order and duplicate names are kept', () => {
  const bytes = bytesOf([
    ['b', raw.int32(1)],
    ['2', raw.null],
    ['b', raw.int32(3)],
  ]);
  expect(Document.wrap(bytes).jsonString()).toBe('{"b":1,"2":null,"b":3}');
});

test('pretty text is laid out as JSON.stringify lays it out', () => {
  // A prefix keeps JSON.parse from reordering or merging names.
  const distinct = (json) => {
    let count = 0;
    return json.replace(/("(?:[^"\\]|\\.)*")(:?)/g, (all, _, colon) =>
      colon ? `"k${count++}":` : all,
    );
  };
  fc.assert(
    fc.property(documentBytes, (bytes) => {
      const doc = Document.wrap(bytes);
      const expected = JSON.stringify(JSON.parse(distinct(doc.jsonString('canonical'))), null, 2);
      expect(distinct(doc.jsonString('canonical', true))).toBe(expected);
    }),
  );
});

test.each(['a/,b:ran(),c:/', 'a\nb', '\\', '*/', '', '[/]', '\u2028', '\x1b[0m'])(
  'the text %j stays text in a regex and in code',
  (text) => {
    const doc = Document.from({ r: new BSONRegExp(text), c: new Code(text) });
    for (const format of ['js', 'shell']) {
      const run = new Function('BSONRegExp', 'Code', `return ${doc.jsonString(format)}`);
      expect(Object.keys(run(String, String))).toEqual(['r', 'c']);
      expect(doc.jsonString(format)).not.toMatch(/\p{Cc}/u);
    }
  },
);

test('an unknown format is refused', () => {
  expect(codeOf(() => Document.EMPTY.jsonString('toString'))).toBe('invalid-argument');
});

describe('toString', () => {
  test('is one line of shell syntax', () => {
    const doc = Document.from({ a: [1, {}], 'b c': 2n, c: new Code('f', { x: 'y\n' }) });
    expect(String(doc)).toBe(
      '{ a: [ 1, {} ], "b c": NumberLong("2"), c: Code("f", { x: "y\\n" }) }',
    );
    expect(doc.getObjectField('a').toString(true)).toBe('[ 1, {} ]');
  });

  test('cuts what is long, unless asked for all', () => {
    const doc = Document.from({
      s: `x${'é'.repeat(5000)}`,
      b: new Uint8Array(5000),
      a: Array(5000).fill(1),
    });
    expect(doc.toString().length).toBeLessThan(2100);
    expect(doc.toString()).not.toContain('\ufffd');
    expect(doc.toString(false, true)).toContain('é'.repeat(5000));
    expect(doc.toString(false, true)).not.toContain('...');
  });

  test('notes damage instead of throwing', () => {
    const bytes = bytesOf({ a: raw.int32(1), b: [0x55, Buffer.of()] });
    expect(String(Document.wrap(bytes))).toBe('{ a: 1<damaged: Unknown type byte 0x55>');
  });
});

test.each(['js', 'shell'])(
  '%s prints a regex past 4,096 characters without compiling it',
  (format) => {
    const textOf = (length) =>
      Document.wrap(bytesOf({ r: raw.regex('a'.repeat(length)) })).jsonString(format);
    expect([4096, 4097].map((length) => textOf(length).includes('/a'))).toEqual([true, false]);
  },
);
