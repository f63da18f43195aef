import * as bson from 'bson';
import { orders, values } from './inputs.js';

const { deserialize, serialize } = bson;

const ofEachType = values(
  ({ Decimal128, Long, ObjectId, Timestamp }, { decimal, hex, low, high, index }) => [
    {
      decimal: new Decimal128(decimal),
      id: new ObjectId(hex),
      long: Long.fromBits(low, high),
      time: new Timestamp({ t: low >>> 0, i: index }),
    },
  ],
);

/** Each row builds a whole document around one call, beside `serialize` of the literal. */
export function building({ Builder }) {
  const reused = new Builder();
  const notWritten = { differ: 'the peer cannot write this type' };
  // biome-ignore format: a table
  return [
    [ofEachType, [
      ['Builder#appendString', ({ hex }) => new Builder().appendString('v', hex).obj(), ({ hex }) => serialize({ v: hex })],
      ['Builder#appendInt32', ({ int }) => new Builder().appendInt32('v', int).obj(), ({ int }) => serialize({ v: int })],
      ['Builder#appendDouble', ({ int }) => new Builder().appendDouble('v', int).obj(), ({ int }) => serialize({ v: new bson.Double(int) })],
      ['Builder#appendLong', ({ a }) => new Builder().appendLong('v', a.long).obj(), ({ x }) => serialize({ v: x.long })],
      ['Builder#appendDecimal128', ({ a }) => new Builder().appendDecimal128('v', a.decimal).obj(), ({ x }) => serialize({ v: x.decimal })],
      ['Builder#appendBoolean', ({ int }) => new Builder().appendBoolean('v', int > 0).obj(), ({ int }) => serialize({ v: int > 0 })],
      ['Builder#appendDate', ({ date }) => new Builder().appendDate('v', date).obj(), ({ date }) => serialize({ v: date })],
      ['Builder#appendObjectId', ({ a }) => new Builder().appendObjectId('v', a.id).obj(), ({ x }) => serialize({ v: x.id })],
      ['Builder#appendTimestamp', ({ a }) => new Builder().appendTimestamp('v', a.time).obj(), ({ x }) => serialize({ v: x.time })],
      ['Builder#appendSymbol', ({ hex }) => new Builder().appendSymbol('v', hex).obj(), ({ hex }) => serialize({ v: new bson.BSONSymbol(hex) })],
      ['Builder#appendDocument', ({ int, hex }) => new Builder().appendDocument('v', { int, hex }).obj(), ({ int, hex }) => serialize({ v: { int, hex } })],
      ['Builder#appendArray', ({ int, hex }) => new Builder().appendArray('v', [int, hex]).obj(), ({ int, hex }) => serialize({ v: [int, hex] })],
      ['Builder#appendBinary', ({ data }) => new Builder().appendBinary('v', data).obj(), ({ data }) => serialize({ v: data })],
      ['Builder#appendRegex', () => new Builder().appendRegex('v', /^a.*z$/i).obj(), () => serialize({ v: /^a.*z$/i })],
      ['Builder#appendCode', ({ hex }) => new Builder().appendCode('v', hex).obj(), ({ hex }) => serialize({ v: new bson.Code(hex) })],
      ['Builder#appendCodeWithScope',
        ({ hex, int }) => new Builder().appendCodeWithScope('v', hex, { int }).obj(),
        ({ hex, int }) => serialize({ v: new bson.Code(hex, { int }) })],
      ['Builder#appendDBPointer',
        ({ a }) => new Builder().appendDBPointer('v', 'shops', a.id).obj(),
        ({ x }) => serialize({ v: new bson.DBRef('shops', x.id) })],
      ['Builder#appendNull', () => new Builder().appendNull('v').obj(), () => serialize({ v: null })],
      ['Builder#appendUndefined', () => new Builder().appendUndefined('v').obj(), () => serialize({ v: null }), notWritten],
      ['Builder#appendMinKey', () => new Builder().appendMinKey('v').obj(), () => serialize({ v: new bson.MinKey() })],
      ['Builder#appendMaxKey', () => new Builder().appendMaxKey('v').obj(), () => serialize({ v: new bson.MaxKey() })],
      ['Builder#array, of two values',
        ({ int, hex }) => new Builder().array('v', (items) => items.push(int).push(hex)).obj(),
        ({ int, hex }) => serialize({ v: [int, hex] }), { covers: ['ArrayBuilder#push'] }],
      ['ArrayBuilder#object',
        ({ int }) => new Builder().array('v', (items) => items.object((fields) => fields.append('int', int))).obj(),
        ({ int }) => serialize({ v: [{ int }] })],
      ['ArrayBuilder#array',
        ({ int }) => new Builder().array('v', (items) => items.array((inner) => inner.push(int))).obj(),
        ({ int }) => serialize({ v: [[int]] })],
      ['Builder#done, after reset',
        ({ hex }) => reused.reset().append('v', hex).done().objsize(),
        ({ hex }) => serialize({ v: hex }).length, { covers: ['Builder#reset'] }],
    ]],
    [orders, [
      ['Builder#appendElement',
        ({ doc }) => new Builder().appendElement(doc.getField('status')).obj(),
        ({ bytes }) => serialize({ status: deserialize(bytes).status })],
      ['ArrayBuilder#pushElement',
        ({ doc }) => new Builder().array('v', (items) => items.pushElement(doc.getField('status'))).obj(),
        ({ bytes }) => serialize({ v: [deserialize(bytes).status] })],
      ['Builder#appendElements',
        ({ doc }) => new Builder().append('v', 1).appendElements(doc).obj(),
        ({ bytes }) => serialize({ v: 1, ...deserialize(bytes) })],
    ]],
  ];
}
