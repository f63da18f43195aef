import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import {
  Binary,
  BSONDate,
  BSONRegExp,
  BSONUndefined,
  Code,
  DBPointer,
  Decimal128,
  Document,
  documentsIn,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
} from '../../../src/index.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, ID, raw } from '../../support/raw.js';

const { from } = Document;
const every = Document.wrap(bytesOf(EVERY_TYPE));

describe('ownership', () => {
  const fresh = () => new Uint8Array(bytesOf({ a: raw.int32(1) }));

  test('wrap takes any view or buffer, without copying', () => {
    const bytes = fresh();
    const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
    const sources = [
      bytes,
      bytes.buffer,
      new DataView(bytes.buffer),
      new Uint32Array(bytes.buffer),
    ];
    shared.set(bytes);
    const docs = [...sources, shared.buffer].map(Document.wrap);
    bytes[7] = shared[7] = 5;
    expect(docs.map((doc) => doc.get('a'))).toEqual([5, 5, 5, 5, 5]);
    expect(codeOf(() => Document.wrap('text'))).toBe('invalid-argument');
    expect(codeOf(() => Document.wrapAt(bytes, -1))).toBe('invalid-argument');
  });

  test('getOwned copies a view and keeps an owned document; copy always copies', () => {
    const bytes = fresh();
    const [view, owned] = [Document.wrap(bytes), Document.adopt(fresh())];
    const kept = view.getOwned();
    bytes[7] = 5;
    expect([view.isOwned(), kept.isOwned(), kept.get('a')]).toEqual([false, true, 1]);
    expect(owned.getOwned()).toBe(owned);
    expect(owned.copy().objdata().buffer).not.toBe(owned.objdata().buffer);
    expect(every.copy().getDocument('document').isOwned()).toBe(false);
  });

  test('documentsIn gives views of the dump', () => {
    const dump = Buffer.concat([fresh(), Document.EMPTY.objdata()]);
    const docs = [...documentsIn(dump)];
    expect(docs.map((doc) => [doc.objsize(), doc.isEmpty()])).toEqual([
      [12, false],
      [5, true],
    ]);
    expect(docs[1].objdata().byteOffset).toBe(dump.byteOffset + 12);
  });

  test('writeTo copies all or nothing', () => {
    const target = new Uint8Array(14);
    expect(codeOf(() => from({ a: 1 }).writeTo(target, 3))).toBe('too-large');
    expect(target.some(Boolean)).toBe(false);
    expect(from({ a: 1 }).writeTo(target, 2)).toBe(14);
    expect(target.subarray(2)).toEqual(fresh());
  });

  test('fields are not properties', async () => {
    const doc = from(
      new Map([
        ['then', 1],
        ['length', 2],
      ]),
    );
    expect([
      Object.keys(doc).filter((name) => !name.startsWith('_')),
      doc.length,
      await doc,
    ]).toEqual([[], undefined, doc]);
    expect(inspect(doc)).toBe('Document { then: 1, length: 2 }');
  });
});

describe('paths', () => {
  const doc = from({ items: [{ sku: 'a' }, { sku: 'b' }], 'x.y': 1, é: { '': null }, a: 'b' });

  test.each([
    ['items.1.sku', 'b'],
    [['items', 0, 'sku'], 'a'],
    [['x.y'], 1],
    ['é.', null],
    ['x.y', undefined],
    ['items.sku', undefined],
    ['items.2', undefined],
    ['item', undefined],
    ['a.length', undefined],
    ['a\0\x02', undefined],
    ['\ud800', undefined],
  ])('%j gives %j', (path, value) => {
    expect(doc.get(path)).toBe(value);
    expect([doc.has(path), doc.getElement(path).eoo()]).toEqual([
      value !== undefined,
      value === undefined,
    ]);
  });

  test.each([[[]], [5], [[null]]])('%j is no path', (path) => {
    expect(codeOf(() => doc.get(path))).toBe('invalid-path');
  });

  test('of duplicate names a path finds the first, and an object keeps the last', () => {
    const twice = Document.wrap(
      bytesOf([
        ['a', raw.int32(1)],
        ['a', raw.int32(2)],
      ]),
    );
    expect([twice.get('a'), twice.toObject().a, twice.getFieldNames()]).toEqual([1, 2, ['a', 'a']]);
  });

  test('more paths and names than the caches hold all read right', () => {
    const fields = Object.fromEntries(Array.from({ length: 9000 }, (_, i) => [`f${i}`, i]));
    const wide = from(fields);
    expect(Object.keys(fields).every((name) => wide.get(name) === fields[name])).toBe(true);
    expect(wide.toObject()).toEqual(fields);
  });

  test('get gives each type its value', () => {
    expect(every.get('codeWithScope').scope.isOwned()).toBe(true);
    expect(every.get('document').toObject()).toEqual({ a: 1 });
    expect(every.get('codeWithScope').equals(new Code('g()', from({ x: 2 })))).toBe(true);
    const names = ['undefined', 'null', 'dbPointer', 'code', 'symbol', 'int64', 'minKey', 'maxKey'];
    expect(names.map((name) => every.get(name))).toStrictEqual([
      new BSONUndefined(),
      null,
      new DBPointer('db.c', ID),
      new Code('f()'),
      's',
      Long.fromString('9007199254740993'),
      new MinKey(),
      new MaxKey(),
    ]);
  });
});

describe('typed getters', () => {
  test.each([
    ['getString', { string: 'é' }],
    ['getInt32', { int32: -7 }],
    ['getDouble', { double: 1 }],
    ['getNumber', { double: 1, int32: -7 }],
    ['getLong', { int64: Long.fromString('9007199254740993') }],
    ['getBigInt', { int32: -7n, int64: 9007199254740993n }],
    ['getDecimal128', { decimal: new Decimal128('1.10') }],
    ['getBoolean', { boolean: true }],
    ['getDate', { date: new Date(86_400_000) }],
    ['getObjectId', { objectId: new ObjectId(ID) }],
    ['getTimestamp', { timestamp: new Timestamp({ t: 4_000_000_000, i: 2 }) }],
    ['getBinary', { binary: Binary.fromHex('010203', 128) }],
    ['getRegex', { regex: /^a/i }],
    ['getDocument', { document: expect.any(Document) }],
    ['getArray', { array: [1, 'x'] }],
  ])('%s takes its own types and no other', (getter, accepted) => {
    for (const name of [...Object.keys(EVERY_TYPE), 'absent']) {
      expect(every[getter](name, undefined)).toEqual(accepted[name]);
      if (name in accepted) continue;
      const code = name === 'absent' ? 'missing-field' : 'type-mismatch';
      expect(errorOf(() => every[getter](name))).toMatchObject({ code, path: name });
    }
  });

  test('an error names the path and the type found', () => {
    expect(() => every.getString('array.0')).toThrow(/Expected string, found int \(path "array.0"/);
  });

  test('a value that would change is refused, or comes as a value class', () => {
    const doc = from({
      safe: 2n ** 53n,
      date: new BSONDate(2n ** 62n),
      regex: new BSONRegExp('a', 'x'),
    });
    expect(doc.getNumber('safe')).toBe(2 ** 53);
    expect(codeOf(() => doc.getDate('date'))).toBe('out-of-range');
    expect([doc.get('date'), doc.getRegex('regex')]).toEqual([
      new BSONDate(2n ** 62n),
      new BSONRegExp('a', 'x'),
    ]);
  });
});

describe('the methods of BSONObj', () => {
  const doc = from({
    _id: 7,
    a: { b: [{ c: 2 }, { c: [1, 2] }] },
    'a.x': 'dot',
    s: 't',
    yes: true,
  });
  const json = (result) => result.jsonString();

  test('find top-level fields', () => {
    expect([
      doc.getField('a.x').value(),
      doc.getObjectID().value(),
      doc.firstElement().name,
    ]).toEqual(['dot', 7, '_id']);
    expect([doc.hasField('a.x'), doc.hasElement('a.b'), doc.nFields()]).toEqual([true, false, 5]);
    expect(every.getObjectField('array').at(1).value()).toBe('x');
    expect(Document.EMPTY.firstElement().eoo()).toBe(true);
    expect(doc.getFieldUsingIndexNames('q', { p: 1, r: 1, q: 1 }).value()).toBe('dot');
    expect(doc.getFieldUsingIndexNames('z', { p: 1 }).eoo()).toBe(true);
  });

  test('follow dotted paths', () => {
    const values = (path) => doc.getFieldsDotted(path).map((element) => element.value());
    expect([doc.getFieldDotted('a.x').value(), doc.getFieldDotted('a.b.0.c').value()]).toEqual([
      'dot',
      2,
    ]);
    expect([values('a.b.c'), values('a.b.0.c'), values('s.x')]).toEqual([[1, 2], [2], []]);
    const { element, rest } = doc.getFieldDottedOrArray('a.b.c.d');
    expect([element.name, rest]).toEqual(['b', 'c.d']);
    expect(doc.getFieldDottedOrArray('s.x').element.eoo()).toBe(true);
  });

  test('give defaults', () => {
    expect([doc.getStringField('s'), doc.getStringField('_id')]).toEqual(['t', '']);
    expect([doc.getBoolField('yes'), doc.getBoolField('_id')]).toEqual([true, false]);
    expect(doc.getObjectField('s').isEmpty()).toBe(true);
    const numbers = [-2.9, 1e30, -(2n ** 40n), new Decimal128(`0.${'9'.repeat(30)}`), '1'];
    expect(numbers.map((n) => from({ n }).getIntField('n'))).toEqual([
      -2,
      2 ** 31 - 1,
      -(2 ** 31),
      0,
      -(2 ** 31),
    ]);
  });

  test('iterate', () => {
    const iterator = from({ a: 1 }).begin();
    expect([iterator.more(), iterator.next().name, iterator.more(), iterator.next().eoo()]).toEqual(
      [true, 'a', false, true],
    );
    expect(every.elems().map((element) => element.name)).toEqual(Object.keys(EVERY_TYPE));
    expect(doc.vals('string')).toEqual(['dot', 't']);
    expect(errorOf(() => doc.vals('string', { strict: true })).path).toBe('_id');
    expect(codeOf(() => doc.vals('text'))).toBe('invalid-argument');
  });

  test('make new documents', () => {
    expect(json(doc.extractFields({ s: 1, no: 1, 'a.b.0': 1 }, true))).toBe(
      '{"s":"t","no":null,"a.b.0":{"c":2}}',
    );
    expect(json(doc.extractFieldsUnDotted({ s: 1, no: 1, _id: 1 }))).toBe('{"":"t","":7}');
    expect(json(doc.filterFieldsUndotted({ s: 1, _id: 1 }, true))).toBe('{"_id":7,"s":"t"}');
    expect(doc.filterFieldsUndotted({ s: 1, _id: 1 }, false).getFieldNames()).toEqual([
      'a',
      'a.x',
      'yes',
    ]);
    expect(json(from({ a: 1, b: 2 }).replaceFieldNames({ z: 1 }))).toBe('{"z":1,"b":2}');
    expect(json(from({ n: 1 }).addFields(doc, ['s']))).toBe('{"n":1,"_id":7,"s":"t"}');
    expect(json(from({ a: new MinKey(), b: new MaxKey(), c: 1 }).clientReadable())).toBe(
      '{"a":{"$minElement":1},"b":{"$maxElement":1},"c":1}',
    );
  });

  test.each([
    [{ a$: [{ b: 1 }] }, true],
    [{ a: [{ $b: 1 }] }, false],
    [{ a: { 'b.c': 1 } }, false],
    [{ r: { $ref: 'c', $id: 1, $db: 'd', more: 1 } }, true],
    [{ r: { $ref: 'c' } }, false],
    [{ r: { $ref: 'c', x: 1, $id: 1 } }, false],
    [{ r: { x: 1, $ref: 'c', $id: 1 } }, false],
    [{ r: { $ref: 'c', $id: 1, x: 1, $db: 'd' } }, false],
  ])('okForStorage of %j is %s', (value, ok) => {
    expect(from(value).okForStorage()).toBe(ok);
  });

  test('hold the server’s sizes', () => {
    const checks = (size) => {
      const large = from({ b: new Uint8Array(size - 13) });
      return [large.okForStorage(), large.isValid(), large.valid()];
    };
    expect(checks(2 ** 24)).toEqual([true, true, true]);
    expect(checks(2 ** 24 + 2 ** 14)).toEqual([false, true, true]);
    expect(checks(2 ** 24 + 2 ** 14 + 1)).toEqual([false, false, true]);
  });

  test('digest and dump the bytes', () => {
    expect(every.md5()).toBe(createHash('md5').update(bytesOf(EVERY_TYPE)).digest('hex'));
    expect(from({ a: null }).hexDump()).toBe('08 00 00 00 0a 61 00 00');
    expect(from({ a: null }).dump().split('\n').slice(4, 6)).toEqual(['4\t10', '5\t97\ta']);
    expect(hex(Document.EMPTY)).toBe('0500000000');
  });
});

test('a pattern of many names finds what a scan for each finds', () => {
  const names = Array.from({ length: 300 }, (_, i) => `${'é'.repeat(i % 3)}${i % 200}`);
  const doc = Document.wrap(
    bytesOf([...names, '', ...names].map((name, i) => [name, raw.int32(i)])),
  );
  const wanted = ['missing', '', 'é', '\0', ...names.toReversed(), '1999', ''];
  expect(doc.extractFieldsUnDotted(wanted).vals('int32')).toEqual(
    wanted.map((name) => [...names, ''].indexOf(name)).filter((index) => index >= 0),
  );
});

test('jsonString indents when either argument asks for it', () => {
  const doc = Document.from({ a: 1 });
  const texts = [
    doc.jsonString('canonical', true),
    doc.jsonString({ format: 'canonical' }, true),
    doc.jsonString({ format: 'canonical', pretty: true }, false),
  ];
  expect(new Set(texts).size).toBe(1);
  expect(doc.jsonString({ format: 'relaxed' }, true)).toBe('{\n  "a": 1\n}');
});
