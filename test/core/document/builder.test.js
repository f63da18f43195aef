import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { Builder, Document, Double } from '../../../src/index.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, ID, raw } from '../../support/raw.js';

const json = (builder) => builder.obj().jsonString();

test('there is an append for each type', () => {
  const doc = new Builder()
    .appendDouble('double', 1)
    .appendString('string', 'é')
    .appendDocument('document', { a: 1 })
    .appendArray('array', [1, 'x'])
    .appendBinary('binary', Uint8Array.of(1, 2, 3), 128)
    .appendUndefined('undefined')
    .appendObjectId('objectId', ID)
    .appendBoolean('boolean', true)
    .appendDate('date', 86_400_000)
    .appendNull('null')
    .appendRegex('regex', '^a', 'i')
    .appendDBPointer('dbPointer', 'db.c', ID)
    .appendCode('code', 'f()')
    .appendSymbol('symbol', 's')
    .appendCodeWithScope('codeWithScope', 'g()', { x: 2 })
    .appendInt32('int32', -7)
    .appendTimestamp('timestamp', { t: 4_000_000_000, i: 2 })
    .appendLong('int64', 9007199254740993n)
    .appendDecimal128('decimal', '1.10')
    .appendMaxKey('maxKey')
    .appendMinKey('minKey')
    .obj();
  expect(hex(doc)).toBe(hex(bytesOf(EVERY_TYPE)));
});

test('documents and arrays nest in place', () => {
  const doc = new Builder()
    .object('o', (b) => b.append('skipped', undefined).array('a', () => {}))
    .array('a', (a) =>
      a
        .push(undefined)
        .object((b) => b.append('x', 1))
        .array((b) => b.push(new Double(2))),
    )
    .obj();
  const a = raw.array(raw.null, raw.document({ x: raw.int32(1) }), raw.array(raw.double(2)));
  expect(hex(doc)).toBe(hex(bytesOf({ o: raw.document({ a: raw.array() }), a })));
});

test('elements are copied as bytes', () => {
  const other = Document.from({ sku: new Double(1), list: [1] });
  const builder = new Builder()
    .appendElement(other.getField('sku'))
    .appendElement(other.getField('sku'), 'b')
    .array('c', (a) => a.pushElement(other.getField('sku')))
    .appendArray('d', other.getObjectField('list'))
    .appendElements(other);
  expect(json(builder)).toBe('{"sku":1.0,"b":1.0,"c":[1.0],"d":[1],"sku":1.0,"list":[1]}');
});

test.each([
  [(b) => b.append('x', { y: [1, 2n ** 64n] }), 'x.y.1'],
  [(b) => b.append('x\0', 1), 'x\0'],
  [(b) => b.append(5, 1), '5'],
  [(b) => b.appendInt32('x', 2 ** 31), 'x'],
  [(b) => b.appendLong('x', 1.5), 'x'],
  [(b) => b.appendString('x', 1), 'x'],
  [(b) => b.appendBoolean('x', 1), 'x'],
  [(b) => b.appendObjectId('x', undefined), 'x'],
  [(b) => b.appendDate('x', new Date(Number.NaN)), 'x'],
  [(b) => b.appendCode('x', 5), 'x'],
  [(b) => b.appendDocument('x', []), 'x'],
  [(b) => b.appendArray('x', Document.from({ a: 1 })), 'x'],
  [(b) => b.appendElement(Document.EMPTY.getField('gone')), 'gone'],
  [
    (b) => b.object('x', (o) => o.append('ok', 1).array('y', (a) => a.push(1).push('\ud800'))),
    'x.y.1',
  ],
  [(b) => b.object('x', () => b.append('outer', 1)), 'x'],
  [(b) => b.object('x', (o) => o.obj()), 'x'],
  [(b) => b.object('x', async () => {}), 'x'],
])('%s throws and leaves the builder as it was', (append, path) => {
  const builder = new Builder().append('a', 1);
  expect(errorOf(() => append(builder)).path).toBe(path);
  expect(json(builder.append('b', 2))).toBe('{"a":1,"b":2}');
});

test('a caller’s own error passes through, and a failed push leaves no gap', () => {
  const builder = new Builder();
  expect(() => builder.object('x', (b) => b.append('a', 1).nothing())).toThrow(TypeError);
  builder.array('a', (a) => {
    expect(errorOf(() => a.push(Symbol())).path).toBe('a.0');
    a.push(1);
  });
  expect(hex(builder.obj())).toBe(hex(bytesOf({ a: raw.array(raw.int32(1)) })));
});

test('a nested builder is closed once its function returns', () => {
  let inner;
  new Builder().object('x', (b) => {
    inner = b;
  });
  expect(codeOf(() => inner.append('late', 1))).toBe('invalid-argument');
});

test.each([10, 3_000_000])('no later call changes what obj gave, at %i bytes', (size) => {
  const builder = new Builder().append('a', 'x'.repeat(size));
  const first = builder.obj();
  const second = builder.append('b', 2).obj();
  builder.done();
  const third = builder.reset().append('c', 'y'.repeat(size)).obj();
  builder.reset().append('d', 'z'.repeat(size)).obj();
  expect([first, second, third].map((doc) => doc.getFieldNames())).toEqual([
    ['a'],
    ['a', 'b'],
    ['c'],
  ]);
  expect([first.isOwned(), first.valid(), first.get('a') === 'x'.repeat(size)]).toEqual([
    true,
    true,
    true,
  ]);
});

test('done gives a view that lasts until reset, which reuses its buffer', () => {
  const builder = new Builder().append('a', 1);
  const view = builder.done();
  Document.from({ other: 'work' });
  const longer = builder.append('b', 2).done();
  expect([view.isOwned(), view.jsonString(), longer.jsonString()]).toEqual([
    false,
    '{"a":1}',
    '{"a":1,"b":2}',
  ]);
  expect(builder.reset().append('c', 3).done().objdata().buffer).toBe(longer.objdata().buffer);
  expect(inspect(builder)).toBe('Builder(12 bytes)');
});

test('the limits on size and depth hold exactly', () => {
  expect(new Builder({ maxSize: 12 }).append('a', 1).obj().objsize()).toBe(12);
  expect(codeOf(() => new Builder({ maxSize: 11 }).append('a', 1))).toBe('too-large');
  expect(codeOf(() => new Builder({ maxSize: 12 }).object('a', () => {}))).toBe('too-large');
  expect(codeOf(() => new Builder({ maxSize: 5 }).appendElements(Document.from({ a: 1 })))).toBe(
    'too-large',
  );
  const nest = (b, levels) => (levels > 1 ? b.object('a', (inner) => nest(inner, levels - 1)) : b);
  expect(nest(new Builder(), 1000).obj().valid()).toBe(true);
  expect(codeOf(() => nest(new Builder(), 1001))).toBe('too-deep');
});
