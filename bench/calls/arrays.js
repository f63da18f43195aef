import { deserialize, serialize } from 'bson';
import { list } from '../collections.js';

/** One input: a document whose array `a` has `count` doubles. */
const doubles =
  (count) =>
  ({ Document }) => {
    const items = list(count, (index) => index + 0.5);
    const bytes = serialize({ a: items });
    return [{ items, bytes, doc: Document.wrap(bytes), text: JSON.stringify(items) }];
  };

function sumByIndex(array) {
  let sum = 0;
  for (let index = 0; index < array.length; index++) sum += array.get(index);
  return sum;
}

const sumOf = (items) => items.reduce((sum, item) => sum + item, 0);
const asItems = { as: (array) => Array.from(array, (item) => item.value?.() ?? item) };

/** Arrays as values. Where `bson` has no such job, the peer is our own `getArray`. */
export function arrays({ BSONArray, Document }) {
  const stored = {
    as: (each) => [...(each instanceof Uint8Array ? each : Document.from({ a: each }).objdata())],
  };
  // biome-ignore format: a table
  return [
    [doubles(20_000), [
      ['BSONArray#get, each of 20,000, beside getArray',
        ({ doc }) => sumByIndex(doc.getArrayView('a')), ({ doc }) => sumOf(doc.getArray('a')),
        { covers: ['BSONArray#at', 'Document#getArrayView'] }],
      ['BSONArray#[Symbol.iterator], of 20,000, beside getArray',
        ({ doc }) => Array.from(doc.getArrayView('a'), (item) => item.value()), ({ doc }) => doc.getArray('a')],
    ]],
    [doubles(100_000), [
      ['BSONArray#slice, ten of 100,000, beside getArray',
        ({ doc }) => doc.getArrayView('a').slice(5, 15), ({ doc }) => doc.getArray('a').slice(5, 15), asItems],
    ]],
    [doubles(1536), [
      ['BSONArray#toFloat64Array, of 1,536',
        ({ doc }) => doc.getArrayView('a').toFloat64Array(), ({ bytes }) => Float64Array.from(deserialize(bytes).a), asItems],
    ]],
    [doubles(20), [
      ['BSONArray#concat',
        ({ doc }) => doc.getArrayView('a').concat(4), ({ bytes }) => serialize({ a: [...deserialize(bytes).a, 4] }), stored],
      ['BSONArray.from', ({ items }) => BSONArray.from(items), ({ items }) => serialize({ a: items }), stored],
      ['BSONArray.fromJSON', ({ text }) => BSONArray.fromJSON(text), ({ text }) => serialize({ a: JSON.parse(text) }), stored],
      ['BSONArray#jsonString', ({ doc }) => doc.getArrayView('a').jsonString(), ({ bytes }) => JSON.stringify(deserialize(bytes).a)],
      ['BSONArray#toJSON', ({ doc }) => doc.getArrayView('a').toJSON(), ({ bytes }) => deserialize(bytes).a],
    ]],
  ];
}
