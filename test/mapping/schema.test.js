import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Binary,
  BSONRegExp,
  BSONSymbol,
  BSONUndefined,
  Code,
  DBPointer,
  Decimal128,
  Document,
  deserializeBson,
  deserializeJson,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  schema as s,
  serializeToBson,
  Timestamp,
} from '../../src/index.js';
import { int64 } from '../support/arbitraries.js';
import { codeOf, errorOf } from '../support/errors.js';
import { MAPPED_FORMATS } from '../support/formats.js';
import { bytesOf, EVERY_TYPE, hex, ID, nested, raw } from '../support/raw.js';

const text = fc.string({ unit: 'binary' });
// The plain format has no -0.
const double = fc.double().map((value) => value + 0);
const LEAVES = {
  string: text,
  number: fc.oneof(double, fc.integer()),
  int32: fc.integer(),
  double,
  int64,
  long: int64.map((value) => Long.fromBigInt(value)),
  decimal128: fc
    .tuple(int64, fc.integer({ min: -99, max: 99 }))
    .map(([c, e]) => new Decimal128(`${c}E${e}`)),
  boolean: fc.boolean(),
  date: fc.date({ noInvalidDate: true }),
  objectId: fc.uint8Array({ minLength: 12, maxLength: 12 }).map((bytes) => new ObjectId(bytes)),
  timestamp: int64.map((value) => Timestamp.fromBigInt(value)),
  binary: fc.uint8Array().map((bytes) => new Binary(bytes)),
  bytes: fc.uint8Array(),
  regex: fc.constantFrom(/a/i, new BSONRegExp('a', 'x')),
  null: fc.constant(null),
  code: text.map((source) => new Code(source)),
  codeWithScope: fc.constant(new Code('f', { a: 1 })),
  symbol: text.map((value) => new BSONSymbol(value)),
  dbPointer: fc.constant(new DBPointer('c', ID)),
  minKey: fc.constant(new MinKey()),
  maxKey: fc.constant(new MaxKey()),
};

/** Schemas, each with an arbitrary of its values. */
const { object: objectTypes } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3 },
    {
      weight: 5,
      arbitrary: fc.constantFrom(...Object.keys(LEAVES)).map((name) => [s[name](), LEAVES[name]]),
    },
    tie('type').map(([type, values]) => [type.nullable(), fc.option(values)]),
    tie('type').map(([type, values]) => [s.array(type), fc.array(values, { maxLength: 3 })]),
    tie('type').map(([type, values]) => [
      s.record(type),
      fc.dictionary(fc.constantFrom('a', 'b_', '1'), values, { noNullPrototype: true }),
    ]),
    tie('type').map(([type, values]) => [
      s.map(s.lazy(() => type)),
      values.map((value) => new Map([['k', value]])),
    ]),
    tie('object'),
  ),
  object: fc
    .array(fc.tuple(tie('type'), fc.boolean(), fc.boolean()), { maxLength: 4 })
    .map((fields) => {
      const [shape, model, requiredKeys] = [{}, {}, []];
      for (const [i, [[type, values], isOptional, isRenamed]] of fields.entries()) {
        const named = isRenamed ? type.storedAs(`stored${i}`) : type;
        shape[`f${i}`] = isOptional ? named.optional() : named;
        model[`f${i}`] = values;
        if (!isOptional) requiredKeys.push(`f${i}`);
      }
      return [s.object(shape), fc.record(model, { requiredKeys, noNullPrototype: true })];
    }),
}));

describe.each(MAPPED_FORMATS)('in %s', (_, { write, read, stored, input }) => {
  test('generated schemas round-trip their values', () => {
    const cases = objectTypes.chain(([schema, values]) => fc.tuple(fc.constant(schema), values));
    fc.assert(
      fc.property(cases, ([schema, value]) => {
        expect(read(schema, write(value, { schema }))).toEqual(value);
      }),
      { numRuns: 1500 },
    );
  });

  const User = s.object({
    id: s.int32().storedAs('_id'),
    nick: s.string().optional(),
    boss: s.string().nullable(),
    tags: s.array(s.string()).default(['new']),
    seen: s
      .set(s.int32())
      .default(() => new Set())
      .omit(),
  });

  test('fields can be renamed, optional, nullable, defaulted and left out', () => {
    const value = { id: 1, boss: null, seen: new Set([1]), extra: 1 };
    expect(stored(write(value, { schema: User }))).toEqual({ _id: 1, boss: null, tags: ['new'] });
    const [a, b] = [0, 1].map(() => read(User, input({ _id: 1, boss: 'x', seen: [5] })));
    expect(a).toStrictEqual({ id: 1, boss: 'x', tags: ['new'], seen: new Set() });
    expect(a.tags).not.toBe(b.tags);
  });

  test('unnamed fields are skipped, or refused by an option', () => {
    const doc = input({ _id: 1, boss: null, extra: { deep: 1 } });
    expect(Object.keys(read(User, doc))).toEqual(['id', 'boss', 'tags', 'seen']);
    expect(errorOf(() => read(User, doc, { refuseUnknownFields: true }))).toMatchObject({
      code: 'unknown-field',
      path: 'extra',
    });
  });

  test.each([
    [{ boss: null }, 'missing-field', 'users.0._id', /Expected int32, but the field is missing/],
    [
      { _id: 1.5, boss: null },
      'type-mismatch',
      'users.0._id',
      /Expected int32, found (double|number)/,
    ],
    [{ _id: '1', boss: null }, 'type-mismatch', 'users.0._id', /Expected int32, found .*string/],
    [
      { _id: 1, boss: null, nick: null },
      'type-mismatch',
      'users.0.nick',
      /Expected string, found null/,
    ],
    [
      { _id: 1, boss: null, tags: ['a', true] },
      'type-mismatch',
      'users.0.tags.1',
      /Expected string, found bool/,
    ],
    [
      { _id: 1, boss: null, tags: {} },
      'type-mismatch',
      'users.0.tags',
      /Expected array, found object/,
    ],
    [[], 'type-mismatch', 'users.0', /Expected object, found array/],
  ])('%j is refused with its path, both ways', (user, code, path, message) => {
    const schema = s.object({ users: s.array(User) });
    const error = errorOf(() => read(schema, input({ users: [user] })));
    expect([error.code, error.path, error.message]).toEqual([
      code,
      path,
      expect.stringMatching(message),
    ]);
    const value = Array.isArray(user) ? user : { ...user, id: user._id };
    expect(errorOf(() => write({ users: [value] }, { schema })).path).toBe(path);
  });

  test('a type can be recursive, and a cycle is an error', () => {
    const schema = s.object({ children: s.array(s.lazy(() => schema)) });
    const tree = { children: [{ children: [] }] };
    expect(read(schema, write(tree, { schema }))).toEqual(tree);
    tree.children.push(tree);
    expect(errorOf(() => write(tree, { schema }))).toMatchObject({
      code: 'cycle',
      path: 'children.1',
    });
  });

  test('a custom type is stored as another', () => {
    const pair = s.custom({
      stored: s.array(s.double()),
      encode: ({ x, y }) => [x, y],
      decode: ([x, y]) => ({ x, y }),
    });
    const schema = s.record(pair);
    expect(stored(write({ a: { x: 1, y: 2 } }, { schema }))).toEqual({ a: [1, 2] });
    expect(read(schema, input({ a: [3, 4] }))).toEqual({ a: { x: 3, y: 4 } });
  });

  test('a custom type checks its class, and keeps the path of an error in its functions', () => {
    const decode = (doc) => doc.getInt32('y');
    const schema = s.record(
      s.custom({ type: URL, stored: s.document(), encode: () => ({}), decode }),
    );
    expect(errorOf(() => write({ a: null }, { schema }))).toMatchObject({
      code: 'type-mismatch',
      path: 'a',
    });
    expect(errorOf(() => read(schema, input({ a: {} })))).toMatchObject({
      code: 'missing-field',
      path: 'a.y',
    });
  });

  test('an optional item of an array comes back', () => {
    const schema = s.record(s.array(s.string().optional()));
    expect(read(schema, write({ a: ['x', undefined] }, { schema }))).toEqual({
      a: ['x', undefined],
    });
  });

  test('names of Object.prototype are ordinary fields', () => {
    const schema = s.object({ ['__proto__']: s.any().optional(), toString: s.string().optional() });
    expect(stored(write({}, { schema }))).toEqual({});
    const value = read(schema, input(JSON.parse('{"__proto__": {"polluted": 1}}')));
    expect([Object.keys(value), value.polluted]).toEqual([['__proto__'], undefined]);
  });

  test('undefined and whole documents have schemas too', () => {
    const schema = s.object({ u: s.undefined(), d: s.document() });
    const { u, d } = read(
      schema,
      write({ u: new BSONUndefined(), d: Document.from({ a: 1 }) }, { schema }),
    );
    expect([u, d.jsonString()]).toEqual([new BSONUndefined(), '{"a":1}']);
  });
});

test('there is a schema for each BSON type, which writes exactly that type', () => {
  const special = { array: s.array(s.any()), decimal: s.decimal128() };
  const schema = s.object(
    Object.fromEntries(Object.keys(EVERY_TYPE).map((name) => [name, special[name] ?? s[name]()])),
  );
  const bytes = bytesOf(EVERY_TYPE);
  expect(hex(serializeToBson(deserializeBson(schema, bytes), { schema }))).toBe(hex(bytes));
  const numbers = s.object({ a: s.int64(), b: s.double() });
  expect(hex(serializeToBson({ a: 1, b: 1 }, { schema: numbers }))).toBe(
    hex(bytesOf({ a: raw.int64(1), b: raw.double(1) })),
  );
});

test('a number of another type is read where nothing is lost', () => {
  const read = (type, v) => deserializeBson(s.record(type), Document.from({ v })).v;
  expect([read(s.double(), 1), read(s.int64(), 1), read(s.int32(), 1n)]).toEqual([1, 1n, 1]);
  expect(codeOf(() => read(s.bytes(), Binary.fromHex('01', 4)))).toBe('type-mismatch');
  expect(codeOf(() => read(s.double(), 2n ** 53n + 1n))).toBe('type-mismatch');
  expect(codeOf(() => read(s.date(), '1970-01-01T00:00:00Z'))).toBe('type-mismatch');
});

test('JSON numbers keep their digits until the schema says what they are', () => {
  expect(deserializeJson(s.decimal128(), '0.10000000000000000000001')).toEqual(
    new Decimal128('0.10000000000000000000001'),
  );
  expect(deserializeJson(s.int64(), '9007199254740993.0')).toBe(9007199254740993n);
  expect(codeOf(() => deserializeJson(s.int32(), '1.00000000000000000001'))).toBe('type-mismatch');
  expect(codeOf(() => deserializeJson(s.double(), '1e999'))).toBe('out-of-range');
  expect(errorOf(() => deserializeJson(s.any(), '{"a":\n?}')).line).toBe(2);
});

test('a skipped field is not read, and damage in a named one is placed', () => {
  const bytes = bytesOf({ bad: raw.string([0xff]), good: raw.int32(1) });
  expect(deserializeBson(s.object({ good: s.int32() }), bytes)).toEqual({ good: 1 });
  expect(errorOf(() => deserializeBson(s.object({ bad: s.string() }), bytes))).toMatchObject({
    path: 'bad',
    offset: 13,
  });
});

test('1,000 levels are read and written, and more refused', () => {
  const schema = s.object({ 0: s.lazy(() => schema).optional() });
  for (const type of [schema, s.any()]) {
    expect(hex(serializeToBson(deserializeBson(type, nested(1000)), { schema: type }))).toBe(
      hex(nested(1000)),
    );
    expect(codeOf(() => deserializeBson(type, nested(1001)))).toBe('too-deep');
  }
});

test.each([
  () => s.object({ a: s.string }),
  () => s.object({ a: s.string().storedAs('b'), b: s.string() }),
  () => s.string().omit(),
  () => serializeToBson({}, { custom: [s.string()] }),
])('%s is refused', (action) => {
  expect(codeOf(action)).toBe('invalid-argument');
});
