import * as bson from 'bson';
import { describe, expect, test } from 'vitest';
import {
  Binary,
  BSONDate,
  BSONRegExp,
  BSONSymbol,
  Code,
  Decimal128,
  Document,
  Double,
  deserializeBson,
  deserializeJson,
  Int32,
  Long,
  MinKey,
  ObjectId,
  schema,
  serializeToBson,
  serializeToJson,
  serializeToJsonString,
  Timestamp,
} from '../../src/index.js';
import { codeOf, errorOf } from '../support/errors.js';
import { MAPPED_FORMATS } from '../support/formats.js';
import { ID } from '../support/raw.js';

class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
}

describe.each(MAPPED_FORMATS)('in %s', (_, { write, read, stored, input, isJSON }) => {
  const filled = (Class, fields) => Object.assign(new Class(), fields);
  const written = (value, options) => stored(write(value, options));

  test('initial values show each field’s type', () => {
    const valuesOf = (n) => ({
      text: `${n}`,
      number: n + 0.5,
      whole: n * 2 ** 60,
      flag: n > 0,
      big: BigInt(n) << 60n,
      date: new Date(n),
      regex: new RegExp(n),
      bytes: Uint8Array.of(n),
      buffer: Buffer.of(n),
      id: ObjectId.fromTime(n),
      long: Long.MAX_VALUE.subtract(n),
      decimal: new Decimal128(`${n}.10`),
      binary: Binary.fromHex(`0${n}`),
      int: new Int32(n),
      double: new Double(n),
      time: new Timestamp({ t: n, i: 1 }),
      far: new BSONDate(BigInt(n) << 62n),
      near: new BSONDate(n),
      symbol: new BSONSymbol(`${n}`),
      code: new Code(`${n}`),
      pattern: new BSONRegExp(`${n}`),
      min: new MinKey(),
      dates: [new Date(n)],
      set: new Set([new Date(n)]),
      map: new Map([[`k${n}`, new Point(n, 2)]]),
      record: { at: new Date(n), [`k${n}`]: [n] },
      point: new Point(n, 0),
    });
    class Everything {
      constructor() {
        Object.assign(this, valuesOf(0));
      }
    }
    const value = filled(Everything, valuesOf(1));
    expect(read(Everything, write(value))).toStrictEqual(value);
  });

  test('a Document and the driver’s values are used as they are', () => {
    class Holder {
      doc = Document.EMPTY;
      id = new bson.ObjectId(ID);
    }
    const holder = read(Holder, write(filled(Holder, { doc: Document.from({ a_: 1 }) })));
    expect([holder.doc.jsonString(), holder.doc.isOwned(), holder.id]).toEqual([
      '{"a_":1}',
      true,
      new ObjectId(ID),
    ]);
  });

  test('a missing field keeps its initial value, in nested classes too', () => {
    class Shape {
      name = 'shape';
      origin = new Point(1, 2);
      anything;
    }
    const shape = read(Shape, input({ origin: { y: 5 }, anything: { a: [1] }, unknown: 1 }));
    expect(shape).toStrictEqual(filled(Shape, { origin: new Point(1, 5), anything: { a: [1] } }));
    const refused = errorOf(() =>
      read(Shape, input({ origin: { z: 1 } }), { refuseUnknownFields: true }),
    );
    expect(refused).toMatchObject({ code: 'unknown-field', path: 'origin.z' });
    expect(() => read(Shape, input({ origin: { x: 'one' } }))).toThrow(
      /Expected number, found .*string.*"origin.x"/,
    );
  });

  test('properties with a getter and a setter count, inherited and overridden ones too', () => {
    class Base {
      #a = 1;
      get a() {
        return this.#a;
      }
      set a(value) {
        this.#a = value;
      }
      get b() {
        return 'base';
      }
      set b(_) {}
      get readOnly() {
        return 1;
      }
      set writeOnly(_) {}
    }
    class Derived extends Base {
      #b = 'derived';
      size_ = 3;
      get b() {
        return this.#b;
      }
      set b(value) {
        this.#b = value;
      }
      get size() {
        return this.size_;
      }
      set size(value) {
        this.size_ = value;
      }
    }
    expect(written(new Derived())).toEqual({ a: 1, b: 'derived', size: 3 });
    const back = read(Derived, input({ a: 2, b: 'new', size: 4, readOnly: 9 }));
    expect([back.a, back.b, back.size, back.readOnly]).toEqual([2, 'new', 4, 1]);
  });

  test('a property loses one trailing underscore and gets it back, and a record’s key does not', () => {
    class Reserved {
      class_ = 'a';
      two__ = 'b';
      record = { key_: 1 };
    }
    expect(written(new Reserved())).toEqual({ class: 'a', two_: 'b', record: { key_: 1 } });
    expect(read(Reserved, input({ class: 'x', two_: 'y' }))).toMatchObject({
      class_: 'x',
      two__: 'y',
    });
    expect(codeOf(() => write(filled(Reserved, { class: 'clash' })))).toBe('invalid-name');
  });

  describe('pairs of methods', () => {
    const PARTS = {
      toBson: () => Document.from({ by: 'bson' }),
      toJson: () => ({ by: 'json' }),
      toString: () => 'string',
      toBSON: () => 'usual BSON',
      toJSON: () => 'usual JSON',
    };
    function classWith(...names) {
      class Paired {
        field = 1;
      }
      for (const name of names) {
        if (name.startsWith('to')) Paired.prototype[name] = PARTS[name];
        else Paired[name] = (from) => filled(Paired, { [name]: from.toObject?.() ?? from });
      }
      return Paired;
    }
    const [viaBson, viaJson] = [
      ['fromBson', { by: 'bson' }],
      ['fromJson', { by: 'json' }],
    ];
    const viaString = ['fromString', 'string'];

    test.each([
      [
        'toBson fromBson toJson fromJson toString fromString toBSON toJSON',
        isJSON ? viaJson : viaBson,
      ],
      ['toBson toJson fromJson', viaJson],
      ['fromBson toJson toString fromString toBSON toJSON', viaString],
      ['toBson fromBson toString fromString', isJSON ? viaString : viaBson],
    ])('of %s, the first complete pair wins', (names, [method, form]) => {
      const Paired = classWith(...names.split(' '));
      class Outer {
        inner = new Paired();
      }
      expect(written(new Outer())).toEqual({ inner: form });
      expect(read(Outer, write(new Outer())).inner[method]).toEqual(form);
    });

    test('half a pair does not count, and the usual methods come next', () => {
      for (const Half of [classWith('toBson', 'fromJson', 'toString'), classWith('fromString')]) {
        expect(written(new Half())).toEqual({ field: 1 });
      }
      expect(written({ v: new (classWith('toBSON', 'toJSON'))() })).toEqual({
        v: isJSON ? 'usual JSON' : 'usual BSON',
      });
    });
  });

  test('a class can list its fields, skip some, and give some a schema', () => {
    class Only {
      static bsonMapping = { only: ['a', 'later'] };
      a = 1;
      secret = 2;
    }
    class Described {
      static bsonMapping = {
        skip: ['cache'],
        fields: {
          id: schema.objectId().storedAs('_id'),
          points: schema.array(schema.instance(Point)),
        },
      };
      cache = 'kept';
      points = [];
    }
    expect(written(new Only())).toEqual({ a: 1 });
    expect({ ...read(Only, input({ secret: 9, later: 3 })) }).toEqual({
      a: 1,
      secret: 2,
      later: 3,
    });
    const value = filled(Described, { id: new ObjectId(ID), points: [new Point(1, 2)] });
    expect(Object.keys(written(value))).toEqual(['points', '_id']);
    expect(read(Described, write(value))).toStrictEqual(value);
    expect(errorOf(() => read(Described, input({ cache: 'x' })))).toMatchObject({
      code: 'missing-field',
      path: '_id',
    });
  });

  test('a custom pair handles a type at any depth, and its errors get a path', () => {
    const custom = [
      schema.custom({
        type: URL,
        stored: schema.string(),
        encode: (url) => url.pathname,
        decode: (path) => new URL(path, 'file:///'),
      }),
    ];
    class Page {
      meta = { links: [new URL('file:///')] };
    }
    const page = filled(Page, { meta: { links: [new URL('file:///a'), new URL('file:///b')] } });
    expect(written(page, { custom })).toEqual({ meta: { links: ['/a', '/b'] } });
    expect(read(Page, write(page, { custom }), { custom })).toStrictEqual(page);
    const error = errorOf(() => read(Page, input({ meta: { links: ['http://['] } }), { custom }));
    expect([error.path, error.cause.name]).toEqual(['meta.links.0', 'TypeError']);
  });

  test('input never reaches a prototype or overwrites a method', () => {
    class Target {
      record = {};
      bound = () => 'bound';
      method() {
        return 'method';
      }
    }
    const attack =
      '{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}},"method":1,"bound":1}';
    const target = read(Target, input(JSON.parse(`{"record":${attack},${attack.slice(1)}`)));
    expect([target.method(), target.bound(), target.constructor]).toEqual([
      'method',
      'bound',
      Target,
    ]);
    expect([target.polluted, target.record.polluted, {}.polluted]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(written(new Target())).toEqual({ record: {} });
  });

  test('defaults never overwrite what was read, and items do not share them', () => {
    class Length {
      metres = 1;
      tags = [];
      get millimetres() {
        return this.metres * 1000;
      }
      set millimetres(value) {
        this.metres = value / 1000;
      }
    }
    class Room {
      width = new Length();
      walls = [new Length()];
    }
    const { width, walls } = read(
      Room,
      input({ width: { metres: 5 }, walls: [{ millimetres: 2000 }, {}] }),
    );
    expect([width.metres, ...walls.map((wall) => wall.metres)]).toEqual([5, 2, 1]);
    expect(walls[0].tags).not.toBe(walls[1].tags);
  });

  test('a subclass still skips what its parent skips', () => {
    class Account {
      static bsonMapping = { skip: ['password'] };
      password = 'secret';
    }
    class Admin extends Account {
      static bsonMapping = { fields: { level: schema.int32() } };
      level = 1;
    }
    expect(written(new Admin())).toEqual({ level: 1 });
  });

  test('a cycle through a recursive class is an error, not a stack overflow', () => {
    class Link {
      next;
      static bsonMapping = {
        fields: { next: schema.lazy(() => schema.instance(Link)).optional() },
      };
    }
    const link = new Link();
    link.next = link;
    expect(errorOf(() => write(link))).toMatchObject({ code: 'cycle', path: 'next' });
  });

  test('a cycle is an error', () => {
    const point = new Point(0, []);
    point.y.push(point);
    expect(errorOf(() => write(point))).toMatchObject({ code: 'cycle', path: 'y.0' });
    const endless = () => ({ toBSON: endless, toJSON: endless });
    expect(codeOf(() => write({ v: endless() }))).toBe('cycle');
  });
});

test('whole numbers can all be int64', () => {
  const doc = serializeToBson(
    { a: [1, 2 ** 40, 2 ** 60, 1.5, -0, 1e30] },
    { wholeNumbersAsInt64: true },
  );
  expect(
    doc
      .getObjectField('a')
      .elems()
      .map(({ type }) => type),
  ).toEqual([18, 18, 18, 1, 1, 1]);
  expect(doc.getBigInt('a.2')).toBe(2n ** 60n);
});

test('BSON can go into the caller’s buffer, and be read from bytes', () => {
  const buffer = new Uint8Array(30);
  expect(codeOf(() => serializeToBson(new Point(1, 2), { buffer, offset: 12 }))).toBe('too-large');
  expect(buffer.some(Boolean)).toBe(false);
  const doc = serializeToBson(new Point(1, 2), { buffer, offset: 11 });
  expect([doc.isOwned(), deserializeBson(Point, buffer.subarray(11))]).toEqual([
    false,
    new Point(1, 2),
  ]);
  expect(codeOf(() => serializeToBson(undefined))).toBe('invalid-value');
  expect(codeOf(() => deserializeBson('Point', doc))).toBe('invalid-argument');
});

test('JSON keeps every digit of a bigint of any size', () => {
  class Count {
    n = 0n;
    loose;
  }
  const count = Object.assign(new Count(), {
    n: -(10n ** 400n) - 1n,
    loose: [2n ** 64n + 1n, 1e20, 0.1 + 0.2],
  });
  const text = `{"n":${count.n},"loose":[18446744073709551617,100000000000000000000,0.30000000000000004]}`;
  expect(serializeToJsonString(count)).toBe(text);
  expect(deserializeJson(Count, Buffer.from(text))).toEqual(count);
  expect(deserializeJson(Count, serializeToJson(count)).n).toBe(count.n);
  expect(errorOf(() => serializeToBson(count))).toMatchObject({ code: 'out-of-range', path: 'n' });
});

test('JSON can be any value, pretty, and sent to a sink', () => {
  const value = [new Date(0), new ObjectId(ID), Uint8Array.of(1)];
  const plain = ['1970-01-01T00:00:00.000Z', ID, 'AQ=='];
  const chunks = [];
  serializeToJsonString(value, { pretty: true, chunkSize: 8, sink: (chunk) => chunks.push(chunk) });
  expect([chunks.length > 1, Buffer.concat(chunks).toString()]).toEqual([
    true,
    JSON.stringify(plain, null, 2),
  ]);
  expect([serializeToJson(value), serializeToJsonString('a')]).toEqual([plain, '"a"']);
  expect(deserializeJson(Date, `"${plain[0]}"`)).toEqual(value[0]);
});
