import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { BSONType, Decimal128, Document, diff, Long, ObjectId } from '../../../src/index.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, ID, raw } from '../../support/raw.js';

const element = (v) => Document.from({ v }).getField('v');
const missing = Document.EMPTY.getElement('a.b');

test('an element knows its name, type, size and bytes', () => {
  for (const field of Document.wrap(bytesOf(EVERY_TYPE))) {
    const value = EVERY_TYPE[field.name];
    expect([field.type, field.size()]).toEqual([value[0], field.name.length + 2 + value[1].length]);
    expect(hex(field.wrap('x'))).toBe(hex(bytesOf({ x: value })));
    expect(field.isNumber()).toBe(['double', 'int32', 'int64', 'decimal'].includes(field.name));
  }
  expect(inspect(element([1]))).toBe('Element(v: [ 1 ])');
});

test('a missing element says so, and names its path when read', () => {
  expect([missing.name, missing.type, missing.value(), String(missing)]).toEqual([
    '',
    BSONType.eoo,
    undefined,
    'EOO',
  ]);
  for (const read of [
    () => missing.get('string'),
    () => missing.to('string'),
    () => missing.wrap(),
  ]) {
    expect(errorOf(read)).toMatchObject({ code: 'missing-field', path: 'a.b' });
  }
  expect(missing.as('number', 3)).toMatchObject({ value: 3, error: { code: 'missing-field' } });
});

test.each([
  ['42', 'number', 42],
  ['0.1', 'double', 0.1],
  ['1.0', 'int32', 1],
  ['1e23', 'number', 1e23],
  [42, 'string', '42'],
  [-0, 'string', '-0'],
  [42, 'long', Long.fromInt(42)],
  [2 ** 62, 'bigint', 2n ** 62n],
  [2n ** 62n + 1n, 'string', '4611686018427387905'],
  [2n ** 62n, 'double', 2 ** 62],
  [2 ** 60, 'decimal128', new Decimal128('1152921504606846976')],
  [2 ** 60, 'string', '1152921504606846976'],
  [0.1, 'decimal128', new Decimal128('0.1')],
  [new Decimal128('2.50'), 'number', 2.5],
  ['NaN', 'number', Number.NaN],
  [true, 'string', 'true'],
  [true, 'number', 1],
  ['false', 'boolean', false],
  [ID, 'objectId', new ObjectId(ID)],
  [new ObjectId(ID), 'string', ID],
  [new Date(5), 'string', '1970-01-01T00:00:00.005Z'],
  ['1970-01-01T01:00:00+01:00', 'date', new Date(0)],
])('to converts %o to the %s %o, which get refuses', (value, kind, converted) => {
  expect(element(value).to(kind)).toEqual(converted);
  expect(element(value).as(kind, null)).toEqual({ value: converted });
  expect(codeOf(() => element(value).get(kind))).toBe('type-mismatch');
});

test.each([
  ['', 'number'],
  ['007', 'number'],
  ['0x10', 'number'],
  ['9007199254740993', 'number'],
  ['1e999', 'number'],
  [2n ** 53n + 1n, 'number'],
  [1.5, 'int32'],
  [2 ** 31, 'int32'],
  [2 ** 63, 'long'],
  [-0, 'bigint'],
  [2, 'boolean'],
  ['2023-02-30T00:00:00Z', 'date'],
  [null, 'string'],
  [{}, 'array'],
])('to refuses %o as %s, and as gives the fallback', (value, kind) => {
  expect(errorOf(() => element(value).to(kind))).toMatchObject({
    code: 'type-mismatch',
    path: 'v',
  });
  expect(element(value).as(kind, 'none')).toMatchObject({ value: 'none', error: { path: 'v' } });
});

test('trueValue is the server’s truth', () => {
  const truth = (values) => values.map((value) => element(value).trueValue());
  expect([
    ...truth([0, -0, 0n, new Decimal128('0E5'), false, null]),
    missing.trueValue(),
  ]).not.toContain(true);
  expect(truth(['', [], Number.NaN, new Decimal128('1E-999'), true])).not.toContain(false);
});

test('embeddedObject opens documents and arrays only', () => {
  expect(element([5]).embeddedObject().get('0')).toBe(5);
  expect(codeOf(() => element(5).embeddedObject())).toBe('type-mismatch');
});

test('woCompare goes by rank, name and value', () => {
  const [a, b, c] = Document.from({ a: 2, b: 1, 0: 'x' })
    .elems()
    .sort((x, y) => x.woCompare(y));
  expect([a.name, b.name, c.name, a.woCompare(b, false)]).toEqual(['a', 'b', '0', 1]);
  expect([missing.woCompare(missing), missing.woCompare(a)]).toEqual([0, -1]);
});

test('as JSON an element is its value, and nothing else of the buffer', () => {
  const bytes = Buffer.concat([bytesOf({ secret: raw.string('x') }), bytesOf(EVERY_TYPE)]);
  const doc = Document.wrapAt(bytes, bytes.readInt32LE());
  const fields = Object.fromEntries(doc.elems().map((field) => [field.name, field]));
  expect(JSON.stringify(fields)).toBe(JSON.stringify(doc));
  expect(JSON.stringify([fields.objectId, fields.int64, fields.array, missing])).toBe(
    `[{"$oid":"${ID}"},{"$numberLong":"9007199254740993"},[1,"x"],null]`,
  );
  const s = raw.string(Buffer.from('ab\xff and more', 'latin1'));
  const damaged = Document.wrap(bytesOf({ s, d: raw.document({ s }) })).elems();
  expect(damaged.map((field) => errorOf(() => JSON.stringify(field)).path)).toEqual(['s', 'd.s']);
});

test('as JSON a difference has its values', () => {
  const [a, b] = [
    { n: 1, old: [true] },
    { n: 'one', at: new Date(0) },
  ].map(Document.from);
  const differences = JSON.parse(JSON.stringify(diff(a, b)));
  expect(differences.sort((x, y) => x.kind.localeCompare(y.kind))).toEqual([
    { kind: 'added', path: ['at'], after: { $date: '1970-01-01T00:00:00Z' } },
    { kind: 'changed', path: ['n'], before: 1, after: 'one' },
    { kind: 'removed', path: ['old'], before: [true] },
  ]);
});
