import assert from 'node:assert';
import { createHash } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import * as bson from 'bson';
import fc from 'fast-check';
import Arithmetic from 'long';
import { expect, test } from 'vitest';
import * as ours from '../../../src/index.js';
import { codeOf } from '../../support/errors.js';
import { bytesOf, hex, ID, raw } from '../../support/raw.js';

// What users of `bson` type without thinking.

const NESTED = bytesOf({ a: raw.document({ b: raw.int32(1) }), c: raw.array(raw.document({})) });
const BAD_TEXT = bytesOf({ s: raw.string('?') }).map((byte) => (byte === 0x3f ? 0xff : byte));

test.each([
  (lib) => lib.ObjectId.createFromHexString(ID).toString('base64'),
  (lib) => lib.ObjectId.createFromBase64('V+GT16nMgbQCdJi1').toString('hex'),
  (lib) => lib.ObjectId.createFromTime(1e9).toString(),
  (lib) =>
    ['hex', 'base64', 'utf8'].map((name) => lib.Binary.createFromBase64('aGk=').toString(name)),
  (lib) => [lib.Binary.createFromHexString('01', 128)].flatMap((b) => [b.sub_type, ...b.buffer]),
  (lib) => [new lib.Int32(255).toString(16), new lib.Double(2.5).toString(2)],
  (lib) => [new lib.Long(-(2n ** 40n) - 5n)].flatMap((n) => [n.low, n.high, n.unsigned]),
  (lib) => ['5', 5, new bson.Long(5)].map((value) => lib.Long.fromValue(value).toString()),
  (lib) => lib.Long.fromString('ff', false, 16).toString(),
  (lib) => [new lib.Timestamp(2n ** 63n + 5n)].flatMap(({ t, i }) => [t, i]),
  (lib) => Arithmetic.fromValue(new lib.Long(1, 2)).toString(),
  (lib) =>
    lib.deserialize(Buffer.concat([Buffer.of(9), NESTED]), {
      index: 1,
      allowObjectSmallerThanBufferSize: true,
    }),
  (lib) =>
    lib.deserialize(Buffer.concat([NESTED, Buffer.of(9)]), {
      allowObjectSmallerThanBufferSize: true,
    }),
  (lib) => lib.deserialize(NESTED, { raw: true }),
  (lib) => lib.deserialize(BAD_TEXT, { validation: { utf8: false } }),
])('answers as bson does: %s', (ask) => {
  expect(ask(ours)).toEqual(ask(bson));
});

test.each([
  () => new ours.Long(-1, -1, true),
  () => new ours.Long(1n, true),
  () => ours.Long.fromBits(-1, -1, true),
  () => ours.Long.fromInt(-1, true),
  () => ours.Long.fromNumber(1e19, true),
  () => ours.Long.fromBigInt(1n, true),
  () => ours.Long.fromString('1', true),
  () => new ours.Binary(Buffer.of(1)).toString('latin9'),
  () => ours.deserialize(NESTED, { validation: { utf8: { a: false } } }),
  () => ours.serialize({}, { index: 4 }),
])('refuses what it cannot honour: %s', (action) => {
  expect(codeOf(action)).toBe('invalid-argument');
});

test.each([
  [`${'1'.repeat(33)}25`, `1.${'1'.repeat(32)}2E+34`],
  [`${'1'.repeat(33)}35`, `1.${'1'.repeat(32)}4E+34`],
  [`-${'1'.repeat(33)}2501`, `-1.${'1'.repeat(32)}3E+36`],
  [`0.${'9'.repeat(40)}`, `1.${'0'.repeat(33)}`],
  ['1.10', '1.10'],
  ['6E-6177', '1E-6176'],
  ['5E-6177', '0E-6176'],
  ['1E-7000', '0E-6176'],
  ['NaN', 'NaN'],
])('fromStringWithRounding(%s) is %s', (text, rounded) => {
  expect(ours.Decimal128.fromStringWithRounding(text).toString()).toBe(rounded);
});

test('md5 is Node’s, at every length around a block', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 200, size: 'max' }), (data) => {
      const bytes = bytesOf({ b: raw.binary(data) });
      expect(ours.Document.wrap(bytes).md5()).toBe(createHash('md5').update(bytes).digest('hex'));
    }),
  );
});

test('values of another realm are read and written', () => {
  const value = runInNewContext(
    '({ d: new Date(5), m: new Map([["a", /x/i]]), b: Uint8Array.of(1) })',
  );
  const bytes = bytesOf({
    d: raw.date(5),
    m: raw.document({ a: raw.regex('x', 'i') }),
    b: raw.binary([1]),
  });
  expect(hex(ours.serialize(value))).toBe(hex(bytes));
  const foreign = runInNewContext('Uint8Array.from(bytes)', {
    bytes: bytesOf({ _id: raw.objectId(ID) }),
  });
  expect(ours.Document.wrap(foreign).get('_id').toHexString()).toBe(ID);
});

test('no two different values pass for equal', () => {
  const { Binary, Code, Decimal128, Document, Double, Int32, Long, ObjectId, Timestamp } = ours;
  const dump = Buffer.concat([{ a: 1 }, { a: 2 }].map((each) => ours.serialize(each)));
  const make = () => [
    ...[ID, '0'.repeat(24)].map(ObjectId.fromHex),
    ...[Long, Timestamp].flatMap((Class) => [new Class(1, 0), new Class(2, 0), new Class(1, 1)]),
    ...[Int32, Double].flatMap((Class) => [new Class(1), new Class(2)]),
    ...['1.0', '1.00'].map(Decimal128.fromString),
    ...[
      ['01', 0],
      ['0102', 0],
      ['01', 128],
    ].map((parts) => Binary.fromHex(...parts)),
    ...[ours.MinKey, ours.MaxKey, ours.BSONUndefined].map((Class) => new Class()),
    new Code('f'),
    new ours.BSONSymbol('f'),
    new ours.BSONDate(1n),
    ...[{}, { b: 1 }, { b: 1n }, { b: 1, c: 1 }].map((each) => Document.from(each)),
    ...ours.documentsIn(dump),
    ...Document.from({ a: 1, b: 1 }),
  ];
  const checks = [
    (a, b) => expect(a).toEqual(b),
    (a, b) => expect(a).toStrictEqual(b),
    (a, b) => expect(a).toMatchObject(b),
    assert.deepEqual,
    assert.deepStrictEqual,
  ];
  const passes = (check, a, b) => {
    try {
      check({ v: a }, { v: b });
      return true;
    } catch {
      return false;
    }
  };
  const [left, right] = [make(), make()];
  const wrong = left.flatMap((a, i) =>
    right.flatMap((b, j) =>
      checks
        .filter((check) => passes(check, a, b) !== (i === j))
        .map((check) => `${i} ${j} ${check}`),
    ),
  );
  expect(wrong).toEqual([]);
});
