import { runInNewContext } from 'node:vm';
import * as bson from 'bson';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Binary,
  BSON,
  BSONDate,
  BSONRegExp,
  BSONSymbol,
  Code,
  calculateObjectSize,
  Document,
  Double,
  deserialize,
  Int32,
  Long,
  serialize,
} from '../../../src/index.js';
import { rawValue } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, raw } from '../../support/raw.js';

const exact = { promoteValues: false };
const read = (value, options) => deserialize(bytesOf({ v: value }), options).v;

describe('serialize', () => {
  class Point {
    x = 1;
    method() {}
  }

  test.each([
    [2 ** 31 - 1, raw.int32(2 ** 31 - 1)],
    [2 ** 31, raw.double(2 ** 31)],
    [-0, raw.double(-0)],
    [-(2n ** 63n), raw.int64(-(2n ** 63n))],
    ['a\0😀', raw.string('a\0😀')],
    ['é'.repeat(5000), raw.string('é'.repeat(5000))],
    [new Date(-1), raw.date(-1)],
    [/a.b/ms, raw.regex('a.b', 'ms')],
    [Buffer.of(1), raw.binary([1])],
    [new Set([1]), raw.array(raw.int32(1))],
    [[undefined], raw.array(raw.null)],
    [
      new Map([
        ['2', 1],
        ['1', 2],
      ]),
      raw.document([
        ['2', raw.int32(1)],
        ['1', raw.int32(2)],
      ]),
    ],
    [{ gone: undefined }, raw.document({})],
    [new Point(), raw.document({ x: raw.int32(1) })],
    [Object.assign(Object.create(null), { x: 1 }), raw.document({ x: raw.int32(1) })],
    [{ toBSON: () => 'mine' }, raw.string('mine')],
    [{ toBSON: 1 }, raw.document({ toBSON: raw.int32(1) })],
    [
      { _bsontype: 'Long', low: 1 },
      raw.document({ _bsontype: raw.string('Long'), low: raw.int32(1) }),
    ],
    [Document.wrap(bytesOf(EVERY_TYPE)), raw.document(EVERY_TYPE)],
    [
      runInNewContext('[new Date(1), /a/, new Map(), new Set(), new Uint8Array(1), {}]'),
      raw.array(
        raw.date(1),
        raw.regex('a'),
        raw.document({}),
        raw.array(),
        raw.binary([0]),
        raw.document({}),
      ),
    ],
  ])('writes case %# as its BSON type', (v, value) => {
    const bytes = serialize({ v });
    expect([Buffer.isBuffer(bytes), hex(bytes)]).toEqual([true, hex(bytesOf({ v: value }))]);
    expect(calculateObjectSize({ v })).toBe(bytes.length);
  });

  test.each([
    [2n ** 64n + 5n, 'out-of-range'],
    [new Date(Number.NaN), 'invalid-value'],
    ['x\ud83d', 'invalid-utf8'],
    [`${'x'.repeat(99)}\ud83d`, 'invalid-utf8'],
    [new RegExp(String.fromCharCode(0)), 'invalid-value'],
    [/a/g, 'invalid-value'],
    [Symbol('s'), 'invalid-value'],
    [() => {}, 'invalid-value'],
    [new Float32Array(1), 'invalid-value'],
    [new URL('file:///'), 'invalid-value'],
    [new Map([[1, 2]]), 'invalid-name'],
  ])('refuses case %# with its path', (value, code) => {
    expect(errorOf(() => serialize({ a: [0, { b: value }] }))).toMatchObject({
      code,
      path: 'a.1.b',
    });
  });

  test.each([[[]], [null], ['text'], [new Date()]])('refuses %o as the whole document', (value) => {
    expect(codeOf(() => serialize(value))).toBe('invalid-value');
  });

  test('writes every NaN as the same bits', () => {
    const withPayload = read([0x01, Buffer.from('120000000000f8ff', 'hex')]);
    expect(hex(serialize({ v: withPayload }))).toBe(
      hex(bytesOf({ v: [0x01, Buffer.from('000000000000f87f', 'hex')] })),
    );
  });

  test('names a cycle where it closes, and allows a value that is merely shared', () => {
    const root = { big: 'x'.repeat(100), list: [] };
    root.list.push({ back: root });
    for (const options of [undefined, { maxSize: 1000 }]) {
      const error = errorOf(() => serialize({ top: root, pad: 1 }, options));
      expect(error).toMatchObject({ code: 'cycle', path: 'top.list.0.back' });
    }
    const set = new Set();
    expect(errorOf(() => serialize({ s: set.add(set) }))).toMatchObject({
      code: 'cycle',
      path: 's.0',
    });
    const shared = { a: 1 };
    expect(deserialize(serialize({ x: shared, y: shared }))).toEqual({ x: shared, y: shared });
  });

  test('a getter or toBSON may itself serialize', () => {
    const value = {
      a: 'before',
      get b() {
        return serialize({ inner: { toBSON: () => serialize({ deep: 1 }).length } });
      },
      c: 'after',
    };
    const b = raw.binary(bytesOf({ inner: raw.int32(15) }));
    expect(hex(serialize(value))).toBe(
      hex(bytesOf({ a: raw.string('before'), b, c: raw.string('after') })),
    );
  });

  test('follows its options', () => {
    const f = () => 1;
    const json = (value, options) => Document.wrap(serialize(value, options)).jsonString();
    expect(json({ a: undefined }, { ignoreUndefined: false })).toBe('{"a":null}');
    expect(json({ f, a: [f] }, { serializeFunctions: false })).toBe('{"a":[null]}');
    expect(json({ f }, { serializeFunctions: true })).toBe('{"f":{"$code":"() => 1"}}');
    expect(json({ '\ud800': 'x\ud83d' }, { replaceInvalidUtf8: true })).toBe(
      '{"\ufffd":"x\ufffd"}',
    );
    expect(json({ r: { $ref: 'c', $id: 1 } }, { checkKeys: true })).toBe(
      '{"r":{"$ref":"c","$id":1}}',
    );
    expect(errorOf(() => json({ a: [{ $b: 1 }] }, { checkKeys: true })).path).toBe('a.0.$b');
    expect(errorOf(() => json({ c: new Code('f', { $x: 1 }) }, { checkKeys: true })).path).toBe(
      'c.$x',
    );
    expect(codeOf(() => json({ 'a.b': 1 }, { checkKeys: true }))).toBe('invalid-name');
    expect(codeOf(() => json({ a: 1 }, { maxSize: 11 }))).toBe('too-large');
    expect(codeOf(() => json({}, { maxSize: 2 ** 32 }))).toBe('invalid-argument');
  });

  test('agrees with the bson package on JSON values', () => {
    fc.assert(
      fc.property(fc.jsonValue(), (v) => {
        const bytes = bson.serialize({ v });
        expect(hex(serialize({ v }))).toBe(hex(bytes));
        expect(deserialize(bytes)).toEqual(bson.deserialize(bytes));
      }),
    );
  });
});

describe('deserialize', () => {
  test('with promoteValues false, any value is written back as the same bytes', () => {
    // An object reorders numeric names and merges duplicates, so its names must survive one.
    const survives = (doc, isArray) =>
      (isArray || String(Object.keys(doc.toObject())) === String(doc.getFieldNames())) &&
      doc.elems().every((e) => {
        if (e.type === 0x0f) return survives(e.value().scope);
        return ![3, 4].includes(e.type) || survives(e.embeddedObject(), e.type === 4);
      }) &&
      (isArray || new Set(doc.getFieldNames()).size === doc.nFields());
    fc.assert(
      fc.property(rawValue, (v) => {
        const bytes = bytesOf({ v });
        fc.pre(survives(Document.wrap(bytes)));
        expect(hex(serialize(deserialize(bytes, exact)))).toBe(hex(bytes));
      }),
      { numRuns: 3000 },
    );
  });

  test.each([
    [raw.int64(2n ** 53n), {}, 2 ** 53],
    [raw.int64(-(2n ** 53n) - 1n), {}, Long.fromBigInt(-(2n ** 53n) - 1n)],
    [raw.int64(1), { promoteLongs: false }, Long.ONE],
    [raw.int64(1), { useBigInt64: true }, 1n],
    [raw.int32(1), exact, new Int32(1)],
    [raw.double(1), exact, new Double(1)],
    [raw.symbol('s'), exact, new BSONSymbol('s')],
    [raw.binary([1]), {}, Binary.fromHex('01')],
    [raw.binary([1]), { promoteBuffers: true }, Buffer.of(1)],
    [raw.regex('a.b', 's'), {}, /a.b/s],
    [raw.regex('a'), { bsonRegExp: true }, new BSONRegExp('a')],
    [raw.regex('a/b'), {}, new BSONRegExp('a/b')],
    [raw.regex('(?i'), {}, new BSONRegExp('(?i')],
    [raw.date(2n ** 63n - 1n), {}, new BSONDate(2n ** 63n - 1n)],
    [raw.string('\ufeff\ufffd'), {}, '\ufeff\ufffd'],
    [raw.string([0x61, 0xff]), { replaceInvalidUtf8: true }, 'a\ufffd'],
    [raw.code('f'), {}, new Code('f')],
  ])('reads case %# with %o', (value, options, expected) => {
    expect(read(value, options)).toStrictEqual(expected);
  });

  test('refuses options that contradict each other', () => {
    expect(codeOf(() => read(raw.null, { useBigInt64: true, promoteLongs: false }))).toBe(
      'invalid-argument',
    );
  });

  test('__proto__ is an ordinary own property', () => {
    const bytes = bytesOf([['__proto__', raw.document({ polluted: raw.int32(1) })]]);
    const object = deserialize(bytes);
    expect([Object.keys(object), object.polluted]).toEqual([['__proto__'], undefined]);
    expect(hex(serialize(object))).toBe(hex(bytes));
  });

  test('shares no memory with the input, raw fields aside', () => {
    const bytes = bytesOf(EVERY_TYPE);
    const results = [deserialize(bytes, exact), deserialize(bytes, { promoteBuffers: true })];
    const before = results.map((result) => hex(serialize(result)));
    bytes.fill(0);
    expect(results.map((result) => hex(serialize(result)))).toEqual(before);
  });

  test('fieldsAsRaw means what it means in the bson package', () => {
    const bytes = serialize({
      cursor: { batch: [{ a: 1 }, 2, [{ b: 3 }]] },
      other: [{ c: 4 }],
      constructor: [{}],
    });
    const options = { fieldsAsRaw: { batch: true } };
    const { cursor, other, constructor: inherited } = deserialize(bytes, options);
    expect({ cursor, other }).toEqual({
      cursor: bson.deserialize(bytes, options).cursor,
      other: [{ c: 4 }],
    });
    expect([cursor.batch[0].buffer === bytes.buffer, inherited]).toEqual([true, [{}]]);
  });

  test('evalFunctions makes functions, which see their scope and are cached by their whole source', () => {
    const evaluate = (value, options) => read(value, { evalFunctions: true, ...options });
    const cached = { cacheFunctions: true, cacheFunctionsCrc32: true };
    // "plumless" and "buckeroo" have the same CRC-32, and so have these two sources.
    const [a, b] = ['plumless', 'buckeroo'].map((word) => raw.code(`() => "${word}"`));
    expect([evaluate(a, cached)(), evaluate(b, cached)()]).toEqual(['plumless', 'buckeroo']);
    expect(evaluate(a, cached)).toBe(evaluate(a, cached));
    expect(evaluate(a)).not.toBe(evaluate(a));
    const scoped = [1, 2].map((x) => raw.codeWithScope('() => x', { x: raw.int32(x) }));
    expect(scoped.map((value) => evaluate(value, cached)())).toEqual([1, 2]);
    expect(hex(serialize({ v: evaluate(scoped[0]) }, { serializeFunctions: true }))).toBe(
      hex(bytesOf({ v: scoped[0] })),
    );
    for (const source of ['(', '1']) {
      expect(errorOf(() => evaluate(raw.code(source))).path).toBe('v');
    }
  });
});

describe.each([
  ['static', BSON],
  ['instance', new BSON()],
])('the BSON class, %s', (_, classic) => {
  const one = bytesOf({ a: raw.int32(1) });

  test('serializes, leaving functions out unless asked', () => {
    const object = { a: 1, f() {} };
    expect([hex(classic.serialize(object)), classic.calculateObjectSize(object)]).toEqual([
      hex(one),
      12,
    ]);
    expect(classic.serialize(object, false, true, true).length).toBe(
      classic.calculateObjectSize(object, true),
    );
    expect(classic.calculateObjectSize(object, true)).toBeGreaterThan(12);
    expect(codeOf(() => classic.serialize({ $a: 1 }, true))).toBe('invalid-name');
  });

  test('writes into a buffer, all or nothing, and returns the next index', () => {
    const buffer = Buffer.alloc(15);
    expect(codeOf(() => classic.serializeWithBufferAndIndex({ a: 1 }, false, buffer, 4))).toBe(
      'too-large',
    );
    expect(buffer.some(Boolean)).toBe(false);
    expect(classic.serializeWithBufferAndIndex({ a: 1 }, false, buffer, 3)).toBe(15);
    expect(buffer.subarray(3)).toEqual(one);
  });

  test('deserializes one document, an array, or a run', () => {
    expect([classic.deserialize(one), classic.deserialize(one, exact, true)]).toEqual([
      { a: 1 },
      [new Int32(1)],
    ]);
    const data = Buffer.concat([Buffer.of(9), one, one]);
    const documents = ['kept'];
    expect(classic.deserializeStream(data, 1, 2, documents, 1)).toBe(25);
    expect(documents).toEqual(['kept', { a: 1 }, { a: 1 }]);
    expect(errorOf(() => classic.deserializeStream(data, 1, 3, [], 0)).documentNumber).toBe(3);
  });
});

test('the BSON class has the classic constants', () => {
  const values = (prefix, names) => names.split(' ').map((name) => BSON[prefix + name]);
  expect(
    values(
      'BSON_DATA_',
      'NUMBER STRING OBJECT ARRAY BINARY UNDEFINED OID BOOLEAN DATE NULL REGEXP CODE SYMBOL CODE_W_SCOPE INT TIMESTAMP LONG MIN_KEY MAX_KEY',
    ),
  ).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16, 17, 18, 0xff, 0x7f]);
  expect(
    values('BSON_BINARY_SUBTYPE_', 'DEFAULT FUNCTION BYTE_ARRAY UUID MD5 USER_DEFINED'),
  ).toEqual([0, 1, 2, 3, 4, 128]);
});
