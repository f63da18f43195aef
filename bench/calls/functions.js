import { Buffer } from 'node:buffer';
import { isDeepStrictEqual } from 'node:util';
import * as bson from 'bson';
import { forms, orders } from './inputs.js';

const { deserialize, EJSON, serialize } = bson;

/** The paths at which two decoded values differ, each with the second one's value. */
function changes(a, b, path = []) {
  if (typeof a !== 'object' || a === null || (a.constructor !== Object && !Array.isArray(a)))
    return isDeepStrictEqual(a, b) ? [] : [[path.join('.'), b]];
  return Object.keys({ ...a, ...b }).flatMap((name) => changes(a[name], b[name], [...path, name]));
}

const pickThree = ({ number, status, paid }) => ({ number, status, paid });

/** The codec, text, differences and schemas. */
export function functions(lib) {
  const {
    BSON,
    calculateObjectSize,
    deserializeBson,
    deserializeJson,
    diff,
    JSONReader,
    jsonTokens,
    lexJSON,
    schema,
  } = lib;
  const {
    serializeToBson,
    serializeToJson,
    serializeToJsonString,
    toDriver,
    updateBetween,
    writeJSON,
  } = lib;
  const { deserialize: decode, serialize: encode } = lib;
  const Three = schema.object({
    number: schema.int32(),
    status: schema.string(),
    paid: schema.boolean(),
  });
  const target = Buffer.alloc(2 ** 20);
  const decoded = { as: deserialize };

  function chunksOf(doc) {
    const chunks = [];
    writeJSON(doc, (chunk) => chunks.push(chunk));
    return chunks;
  }
  function readThree(text) {
    const [reader, three] = [new JSONReader(text), {}];
    for (const name of reader.readObject()) {
      if (name === 'number') three.number = reader.readNumber();
      else if (name === 'status') three.status = reader.readString();
      else if (name === 'paid') three.paid = reader.readBoolean();
      else reader.skipValue();
    }
    return three;
  }
  function readItems(text) {
    const [reader, items] = [new JSONReader(text), []];
    for (const name of reader.readObject())
      if (name === 'items') for (const _ of reader.readArray()) items.push(reader.readValue());
    return items;
  }
  function streamed(library, bytes) {
    const objects = [];
    library.deserializeStream(bytes, 0, 1, objects, 0, {});
    return objects;
  }
  const readers = ['readObject', 'readNumber', 'readString', 'readBoolean', 'skipValue'];

  // biome-ignore format: a table
  return [
    [forms, [
      ['serialize', ({ mine }) => encode(mine), ({ theirs }) => serialize(theirs), decoded],
      ['deserialize', ({ bytes }) => decode(bytes), ({ bytes }) => deserialize(bytes)],
      ['calculateObjectSize', ({ mine }) => calculateObjectSize(mine), ({ theirs }) => bson.calculateObjectSize(theirs)],
      ['BSON.serialize', ({ mine }) => BSON.serialize(mine), ({ theirs }) => serialize(theirs), decoded],
      ['BSON.deserialize', ({ bytes }) => BSON.deserialize(bytes), ({ bytes }) => deserialize(bytes)],
      ['BSON.calculateObjectSize', ({ mine }) => BSON.calculateObjectSize(mine), ({ theirs }) => bson.calculateObjectSize(theirs)],
      ['BSON.serializeWithBufferAndIndex',
        ({ mine }) => BSON.serializeWithBufferAndIndex(mine, target),
        ({ theirs }) => bson.serializeWithBufferAndIndex(theirs, target),
        { expected: ({ theirs }) => serialize(theirs).length }],
      ['BSON.deserializeStream', ({ bytes }) => streamed(BSON, bytes), ({ bytes }) => streamed(bson, bytes)],
      ['toDriver', ({ doc }) => toDriver(doc, bson), ({ bytes }) => deserialize(bytes), { as: (object) => deserialize(serialize(object)) }],
      ['writeJSON',
        ({ doc }) => chunksOf(doc),
        ({ bytes }) => [Buffer.from(EJSON.stringify(deserialize(bytes)))], { as: (chunks) => JSON.parse(Buffer.concat(chunks)) }],
      ['jsonTokens', ({ doc }) => [...jsonTokens(doc)]],
      ['lexJSON', ({ text }) => [...lexJSON(text)]],
      ['JSONReader#readDocument', ({ text }) => new JSONReader(text).readDocument(), ({ text }) => serialize(EJSON.parse(text, { relaxed: false }))],
      ['diff',
        ({ doc, changed }) => diff(doc, changed).map(({ path }) => path.join('.')),
        ({ bytes, changedBytes }) => changes(deserialize(bytes), deserialize(changedBytes)).map(([path]) => path)],
      ['updateBetween',
        ({ doc, changed }) => updateBetween(doc, changed),
        ({ bytes, changedBytes }) => serialize({ $set: Object.fromEntries(changes(deserialize(bytes), deserialize(changedBytes))) })],
      ['serializeToBson', ({ mine }) => serializeToBson(mine), ({ theirs }) => serialize(theirs)],
      ['serializeToJson', ({ mine }) => serializeToJson(mine), ({ theirs }) => JSON.parse(JSON.stringify(theirs))],
      ['serializeToJsonString', ({ mine }) => serializeToJsonString(mine), ({ theirs }) => JSON.stringify(theirs), { as: JSON.parse }],
    ]],
    [orders, [
      ['deserializeBson', ({ doc }) => deserializeBson(Three, doc), ({ bytes }) => pickThree(deserialize(bytes))],
      ['deserializeJson', ({ text }) => deserializeJson(Three, text), ({ text }) => pickThree(JSON.parse(text))],
      ['new JSONReader, for three fields', ({ text }) => readThree(text), ({ text }) => pickThree(JSON.parse(text)), { covers: readers.map((name) => `JSONReader#${name}`) }],
      ['JSONReader#readValue, for an array', ({ text }) => readItems(text), ({ text }) => JSON.parse(text).items, { covers: ['JSONReader#readArray'] }],
    ]],
  ];
}
