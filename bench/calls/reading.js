import { isDeepStrictEqual } from 'node:util';
import * as bson from 'bson';
import { documents, orders } from './inputs.js';
import { decodedAt } from './peer.js';

const { deserialize, EJSON, serialize } = bson;
const skus = (bytes) => deserialize(bytes).items.map(({ sku }) => sku);

/** Finding and reading fields, by `Document` and `Element`. */
export function reading({ Document }) {
  function elementsOf(doc) {
    const elements = [];
    for (const iterator = doc.begin(); iterator.more(); ) elements.push(iterator.next());
    return elements;
  }
  // biome-ignore format: a table
  return [
    [documents, [
      ['Document.wrap', ({ bytes }) => Document.wrap(bytes), ({ bytes }) => deserialize(bytes)],
      ['Document.wrapAt', ({ bytes }) => Document.wrapAt(bytes, 0), ({ bytes }) => deserialize(bytes, { index: 0 })],
      ['Document.adopt', ({ bytes }) => Document.adopt(bytes), ({ bytes }) => deserialize(bytes)],
      ['Document#get', ({ doc, path }) => doc.get(path), ({ bytes, names }) => decodedAt(bytes, names)],
      ['Document#has', ({ doc, path }) => doc.has(path), ({ bytes, names }) => decodedAt(bytes, names) !== undefined],
      ['Document#getString', ({ doc, path }) => doc.getString(path), ({ bytes, names }) => decodedAt(bytes, names)],
      ['Document#getElement', ({ doc, path }) => doc.getElement(path), ({ bytes, names }) => decodedAt(bytes, names)],
      ['Document#getFieldDotted', ({ doc, path }) => doc.getFieldDotted(path), ({ bytes, names }) => decodedAt(bytes, names)],
      ['Document#getField', ({ doc, top }) => doc.getField(top), ({ bytes, top }) => deserialize(bytes)[top]],
      ['Document#hasField', ({ doc, top }) => doc.hasField(top), ({ bytes, top }) => top in deserialize(bytes)],
      ['Document#hasElement', ({ doc, top }) => doc.hasElement(top), ({ bytes, top }) => top in deserialize(bytes)],
      ['Document#getObjectID', ({ doc }) => doc.getObjectID(), ({ bytes }) => deserialize(bytes)._id],
      ['Document#firstElement', ({ doc }) => doc.firstElement(), ({ bytes }) => Object.values(deserialize(bytes))[0]],
      ['Document#nFields', ({ doc }) => doc.nFields(), ({ bytes }) => Object.keys(deserialize(bytes)).length],
      ['Document#getFieldNames', ({ doc }) => doc.getFieldNames(), ({ bytes }) => Object.keys(deserialize(bytes))],
      ['Document#[Symbol.iterator]', ({ doc }) => [...doc], ({ bytes }) => Object.values(deserialize(bytes))],
      ['Document#begin', ({ doc }) => elementsOf(doc), ({ bytes }) => Object.values(deserialize(bytes))],
      ['Document#elems', ({ doc }) => doc.elems(), ({ bytes }) => Object.values(deserialize(bytes))],
      ['Document#vals',
        ({ doc }) => doc.vals('string'),
        ({ bytes }) => Object.values(deserialize(bytes)).filter((value) => typeof value === 'string')],
      ['Document#toObject', ({ doc }) => doc.toObject(), ({ bytes }) => deserialize(bytes)],
      ['Document#objdata', ({ doc }) => doc.objdata(), ({ bytes }) => bytes.subarray(0, bytes.readInt32LE(0))],
      ['Element#woCompare',
        ({ doc, twin, top }) => doc.getField(top).woCompare(twin.getField(top)) === 0,
        ({ bytes, twinBytes, top }) => isDeepStrictEqual(deserialize(bytes)[top], deserialize(twinBytes)[top])],
    ]],
    [orders, [
      ['Document#getNumber', ({ doc }) => doc.getNumber('weight'), ({ bytes }) => deserialize(bytes).weight],
      ['Document#getInt32', ({ doc }) => doc.getInt32('number'), ({ bytes }) => deserialize(bytes).number],
      ['Document#getDouble', ({ doc }) => doc.getDouble('weight'), ({ bytes }) => deserialize(bytes).weight],
      ['Document#getLong', ({ doc }) => doc.getLong('views'), ({ bytes }) => deserialize(bytes).views],
      ['Document#getBigInt', ({ doc }) => doc.getBigInt('views'), ({ bytes }) => deserialize(bytes, { useBigInt64: true }).views],
      ['Document#getDecimal128', ({ doc }) => doc.getDecimal128('total'), ({ bytes }) => deserialize(bytes).total],
      ['Document#getBoolean', ({ doc }) => doc.getBoolean('paid'), ({ bytes }) => deserialize(bytes).paid],
      ['Document#getDate', ({ doc }) => doc.getDate('placed'), ({ bytes }) => deserialize(bytes).placed],
      ['Document#getObjectId', ({ doc }) => doc.getObjectId('_id'), ({ bytes }) => deserialize(bytes)._id],
      ['Document#getTimestamp', ({ doc }) => doc.getTimestamp('seen'), ({ bytes }) => deserialize(bytes).seen],
      ['Document#getBinary', ({ doc }) => doc.getBinary('token'), ({ bytes }) => deserialize(bytes).token],
      ['Document#getBytes', ({ doc }) => doc.getBytes('token'), ({ bytes }) => deserialize(bytes).token.buffer],
      ['Document#getRegex', ({ doc }) => doc.getRegex('pattern'), ({ bytes }) => deserialize(bytes).pattern],
      ['Document#getDocument', ({ doc }) => doc.getDocument('customer'), ({ bytes }) => deserialize(bytes).customer],
      ['Document#getArray', ({ doc }) => doc.getArray('items'), ({ bytes }) => deserialize(bytes).items],
      ['Document#getAll', ({ doc }) => doc.getAll('items.sku'), ({ bytes }) => skus(bytes)],
      ['Document#getFieldsDotted', ({ doc }) => doc.getFieldsDotted('items.sku'), ({ bytes }) => [...new Set(skus(bytes))].sort()],
      ['Document#getFieldDottedOrArray', ({ doc }) => doc.getFieldDottedOrArray('items.sku').element, ({ bytes }) => deserialize(bytes).items],
      ['Document#getFieldUsingIndexNames',
        ({ doc }) => doc.getFieldUsingIndexNames('b', { a: 1, b: 1 }),
        ({ bytes }) => Object.values(deserialize(bytes))[Object.keys({ a: 1, b: 1 }).indexOf('b')]],
      ['Document#getStringField', ({ doc }) => doc.getStringField('status'), ({ bytes }) => deserialize(bytes).status],
      ['Document#getIntField', ({ doc }) => doc.getIntField('number'), ({ bytes }) => deserialize(bytes).number],
      ['Document#getBoolField', ({ doc }) => doc.getBoolField('paid'), ({ bytes }) => deserialize(bytes).paid],
      ['Document#getObjectField', ({ doc }) => doc.getObjectField('customer'), ({ bytes }) => deserialize(bytes).customer],
      ['Document#at', ({ doc }) => doc.getObjectField('items').at(0), ({ bytes }) => deserialize(bytes).items[0]],
      ['Document#jsonString, of UUIDs',
        ({ doc }) => doc.jsonString({ uuid: 'standard' }),
        ({ bytes }) => EJSON.stringify(deserialize(bytes)), { as: (text) => JSON.stringify(EJSON.parse(text).token) }],
      ['Element#value', ({ doc }) => doc.getField('status').value(), ({ bytes }) => deserialize(bytes).status],
      ['Element#get', ({ doc }) => doc.getField('status').get('string'), ({ bytes }) => deserialize(bytes).status],
      ['Element#as', ({ doc }) => doc.getField('status').as('string', '').value, ({ bytes }) => deserialize(bytes).status],
      ['Element#to', ({ doc }) => doc.getField('number').to('string'), ({ bytes }) => String(deserialize(bytes).number)],
      ['Element#trueValue', ({ doc }) => doc.getField('weight').trueValue(), ({ bytes }) => Boolean(deserialize(bytes).weight)],
      ['Element#embeddedObject', ({ doc }) => doc.getField('customer').embeddedObject(), ({ bytes }) => deserialize(bytes).customer],
      ['Element#toJSON', ({ doc }) => JSON.stringify(doc.getField('status')), ({ bytes }) => JSON.stringify(deserialize(bytes).status)],
      ['Element#wrap', ({ doc }) => doc.getField('status').wrap(), ({ bytes }) => serialize({ status: deserialize(bytes).status })],
    ]],
  ];
}
