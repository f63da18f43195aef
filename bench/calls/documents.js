import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import { inspect, isDeepStrictEqual } from 'node:util';
import * as bson from 'bson';
import { documents, forms } from './inputs.js';
import { compareValues, decodedAt, edited, setAt } from './peer.js';

const { deserialize, EJSON, serialize } = bson;

/** The peer has no order of documents, so it only decodes both, and compares their ids. */
const compareDecoded = (a, b) =>
  compareValues(String(deserialize(a)._id), String(deserialize(b)._id));
const NO_ORDER = { differ: 'the peer has no order of documents' };

const isStorable = (value) =>
  value?.constructor !== Object && !Array.isArray(value)
    ? true
    : Object.entries(value).every(([name, item]) => !/^\$|\./.test(name) && isStorable(item));

const withEntries = (bytes, change) =>
  serialize(new Map(change(Object.entries(deserialize(bytes)))));

/** Making, comparing, checking and printing whole documents. */
export function wholeDocuments({ Document }) {
  const target = Buffer.alloc(2 ** 20);
  // biome-ignore format: a table
  return [
    [forms, [
      ['Document.from', ({ mine }) => Document.from(mine), ({ theirs }) => serialize(theirs)],
      ['Document.fromJSON', ({ text }) => Document.fromJSON(text), ({ text }) => serialize(EJSON.parse(text, { relaxed: false }))],
    ]],
    [documents, [
      ['Document#copy', ({ doc }) => doc.copy(), ({ bytes }) => new Uint8Array(bytes)],
      ['Document#writeTo', ({ doc }) => doc.writeTo(target), ({ bytes }) => bytes.copy(target)],
      ['Document#set', ({ doc, path }) => doc.set(path, 'new'), ({ bytes, names }) => edited(bytes, (object) => setAt(object, names, 'new'))],
      ['Document#remove', ({ doc, top }) => doc.remove(top), ({ bytes, top }) => edited(bytes, (object) => delete object[top])],
      ['Document#extractFields',
        ({ doc, path }) => doc.extractFields({ [path]: 1 }),
        ({ bytes, path, names }) => serialize({ [path]: decodedAt(bytes, names) })],
      ['Document#extractFieldsUnDotted',
        ({ doc, top }) => doc.extractFieldsUnDotted({ [top]: 1 }),
        ({ bytes, top }) => serialize({ '': deserialize(bytes)[top] })],
      ['Document#filterFieldsUndotted',
        ({ doc, top }) => doc.filterFieldsUndotted({ [top]: 1 }, true),
        ({ bytes, top }) => serialize({ [top]: deserialize(bytes)[top] })],
      ['Document#replaceFieldNames',
        ({ doc }) => doc.replaceFieldNames({ first: 1 }),
        ({ bytes }) => withEntries(bytes, ([[, value], ...rest]) => [['first', value], ...rest])],
      ['Document#addFields',
        ({ doc }) => doc.addFields({ seen: true }, ['seen']),
        ({ bytes }) => serialize({ ...deserialize(bytes), seen: true })],
      ['Document#clientReadable',
        ({ doc }) => doc.clientReadable(),
        ({ bytes }) => withEntries(bytes, (all) => all.map(([name, value]) => [name, value instanceof bson.MinKey ? { $minElement: 1 } : value]))],
      ['Document.compare', ({ doc, next }) => Document.compare(doc, next), ({ bytes, nextBytes }) => compareDecoded(bytes, nextBytes), NO_ORDER],
      ['Document#woCompare', ({ doc, next }) => doc.woCompare(next), ({ bytes, nextBytes }) => compareDecoded(bytes, nextBytes), NO_ORDER],
      ['Document#woCompare, with a pattern', ({ doc, next }) => doc.woCompare(next, { _id: -1 }), ({ bytes, nextBytes }) => compareDecoded(nextBytes, bytes), NO_ORDER],
      ['Document#lessThan', ({ doc, next }) => doc.lessThan(next), ({ bytes, nextBytes }) => compareDecoded(bytes, nextBytes) < 0, NO_ORDER],
      ['Document#lessThanOrEqual', ({ doc, next }) => doc.lessThanOrEqual(next), ({ bytes, nextBytes }) => compareDecoded(bytes, nextBytes) <= 0, NO_ORDER],
      ['Document#greaterThan', ({ doc, next }) => doc.greaterThan(next), ({ bytes, nextBytes }) => compareDecoded(bytes, nextBytes) > 0, NO_ORDER],
      ['Document#greaterThanOrEqual', ({ doc, next }) => doc.greaterThanOrEqual(next), ({ bytes, nextBytes }) => compareDecoded(bytes, nextBytes) >= 0, NO_ORDER],
      ['Document#equals', ({ doc, twin }) => doc.equals(twin), ({ bytes, twinBytes }) => isDeepStrictEqual(deserialize(bytes), deserialize(twinBytes))],
      ['Document#woEqual', ({ doc, twin }) => doc.woEqual(twin), ({ bytes, twinBytes }) => bytes.equals(twinBytes)],
      ['Document#valid', ({ doc }) => doc.valid(), ({ bytes }) => Boolean(deserialize(bytes))],
      ['Document#validate', ({ doc }) => doc.validate(), ({ bytes }) => deserialize(bytes), { differ: 'it gives nothing' }],
      ['Document#okForStorage', ({ doc }) => doc.okForStorage(), ({ bytes }) => isStorable(deserialize(bytes))],
      ['Document#hash', ({ doc }) => doc.hash(), ({ bytes }) => createHash('md5').update(bytes).digest().readUInt32LE(0), { differ: 'another hash' }],
      ['Document#jsonString', ({ doc }) => doc.jsonString(), ({ bytes }) => EJSON.stringify(deserialize(bytes)), { as: JSON.parse }],
      ['Document#jsonString, shell', ({ doc }) => doc.jsonString('shell'), ({ bytes }) => EJSON.stringify(deserialize(bytes)), { differ: 'the peer has no such format' }],
      ['Document#toString', ({ doc }) => doc.toString(), ({ bytes }) => inspect(deserialize(bytes)), { differ: 'each has its own layout' }],
      ['Document#hexDump', ({ doc }) => doc.hexDump(), ({ bytes }) => bytes.toString('hex').replace(/..(?!$)/g, '$& '), { as: (text) => text.toLowerCase() }],
      ['Document#dump',
        ({ doc }) => doc.dump(),
        ({ bytes }) => Array.from(bytes, (byte, at) => `${at}\t${byte}\t${String.fromCharCode(byte)}`).join('\n'),
        { differ: 'each has its own layout' }],
    ]],
  ];
}
