// Random collections, with filters, projections and sorts that meet them. Nothing of the library is used.

import { mutate } from '../fuzz/mutate.js';
import { bytesOf, EVERY_TYPE, ID, raw } from './raw.js';

const { array, document, int32, string } = raw;

// Of one size, alike in their first sixteen bytes, past 255 bytes, not ASCII, and indexes.
const NAMES = [
  ...['a', 'b', 'ab', '0', '1', '10', 'é', '名前'],
  ...[14, 15, 16, 31, 32, 300].flatMap((size) => ['x', 'y'].map((end) => 'n'.repeat(size) + end)),
];
const COMMON = [
  ...[0, 1, 2].map(int32),
  ...['', 'a', 'a\0', 'A', `${'s'.repeat(40)}1`, `${'s'.repeat(40)}2`].map(string),
  ...[raw.double(1), raw.int64(1), raw.decimal(10, -1), raw.null, raw.boolean(true)],
  ...[raw.date(1), raw.objectId(ID), raw.binary([1]), string('t'.repeat(300))],
];
const RARE = [...Object.values(EVERY_TYPE), raw.symbol('a')];

/** `damages` lets some of the collections have a damaged document. */
export function randomSelection(random, damages = true) {
  const pick = (list) => list[random(list.length)];
  const some = (least, most, make) =>
    Array.from({ length: least + random(most - least + 1) }, make);
  const names = [pick(NAMES.slice(0, 3)), pick(NAMES.slice(3, 5)), pick(NAMES), pick(NAMES)];
  const rarity = pick([10, 1000, 1000]);

  const name = () => (random(12) === 0 ? pick(['', ...NAMES]) : pick(names));
  const fields = (depth) => some(0, 4, () => [name(), value(depth - 1)]);
  function value(depth) {
    const kind = depth > 0 ? random(7) : 6;
    if (kind < 2) return document(fields(depth));
    if (kind === 2) return array(...some(0, 3, () => document(fields(depth))));
    // An array's stored names need not be its indexes.
    if (kind === 3)
      return random(6)
        ? array(...some(0, 11, () => value(depth - 2)))
        : [4, bytesOf(fields(depth))];
    return pick(random(rarity) === 0 ? RARE : COMMON);
  }

  const path = (last = []) => some(1, 3, () => pick([...names, ...names, ...last])).join('.');
  const operand = () => (random(8) ? pick(COMMON) : array(pick(COMMON)));
  const operator = (depth) =>
    pick([
      () => [pick(['$eq', '$eq', '$ne', '$lt', '$gte']), operand()],
      () => [pick(['$in', '$nin', '$all']), array(...some(1, 7, operand))],
      () => ['$exists', raw.boolean(random(2))],
      () => ['$size', int32(random(3))],
      () => ['$type', string(pick(['number', 'array', 'object', 'null', 'regex']))],
      () => ['$regex', string('^a')],
      () => (depth > 0 ? ['$not', document([operator(depth - 1)])] : operator(0)),
      () => (depth > 0 ? ['$elemMatch', pick([filter(0), document([operator(0)])])] : operator(0)),
    ])();
  const condition = (depth) =>
    depth > 0 && random(6) === 0
      ? [pick(['$and', '$or', '$nor']), array(...some(1, 2, () => filter(depth - 1)))]
      : [path(['']), random(2) ? operand() : document([operator(depth)])];
  const filter = (depth) => document(some(1, pick([1, 1, 3]), () => condition(depth)));

  const paths = [...new Set(some(1, 3, () => path()))];
  const apart = paths.filter((one) => !paths.some((other) => one.startsWith(`${other}.`)));
  const flag = int32(random(2));
  const leaf = () => (random(20) ? flag : document({ $slice: int32(1) }));

  const docs = some(8, 30, () => bytesOf(fields(3)));
  for (let left = damages ? pick([0, 0, 1, 3]) : 0; left > 0; left--) {
    const at = random(docs.length);
    // Mostly the frame stays sound, so that the damage lies on some path's way.
    if (random(5) === 0) docs[at] = mutate(docs[at], random, false);
    else if (docs[at].length > 5)
      docs[at][4 + random(docs[at].length - 5)] = pick([0, 1, 3, 4, 0x7f, 0xff]);
  }
  return {
    docs,
    filter: filter(2)[1],
    projection: bytesOf(apart.map((each) => [each, leaf()])),
    sort: bytesOf(paths.slice(0, 2).map((each) => [each, int32(pick([1, -1]))])),
    paths,
  };
}

/** What the calls that take runs make of a selection. With `isAlone`, their functions carry no plan. */
export async function outcomesOf(lib, { docs, filter, projection, sort }, isAlone) {
  const { Document, documentsIn, jsonBytes } = lib;
  const hidden = (compiled) => (isAlone ? (doc) => compiled(doc) : compiled);
  const matches = hidden(lib.compileFilter(Document.wrap(filter)));
  const project = hidden(lib.compileProjection(Document.wrap(projection)));
  const dump = Buffer.concat(docs);
  const hexOf = (doc) => Buffer.from(doc.objdata()).toString('hex');

  async function outcome(make) {
    const seen = [];
    try {
      for await (const each of make(seen)) seen.push(typeof each === 'string' ? each : hexOf(each));
    } catch (error) {
      if (error.name !== 'BSONError') throw error;
      seen.push(`!${error.code} ${error.message}`);
    }
    return seen;
  }
  const outcomes = {};
  for (const options of [{ filter: matches }, { project }, { filter: matches, project }]) {
    const name = Object.keys(options).join();
    const read = (more) => lib.readDocuments(dump, { ...options, format: 'bson', ...more });
    outcomes[`documentsIn ${name}`] = await outcome(() => documentsIn(dump, options));
    outcomes[`readDocuments ${name}`] = await outcome(() => read());
    outcomes[`unchecked ${name}`] = await outcome(() => read({ validate: false }));
    outcomes[`onError ${name}`] = await outcome((seen) =>
      read({ onError: (error) => seen.push(error.message) }),
    );
  }
  const framed = docs.filter(
    (doc) => doc.length > 4 && doc.readInt32LE(0) === doc.length && doc.at(-1) === 0,
  );
  const [apart, together] = [framed.map((doc) => Document.wrap(doc)), Buffer.concat(framed)];
  const text = (source) => () => [Buffer.from(jsonBytes(source(), { project })).toString()];
  outcomes['jsonBytes, a walk'] = await outcome(text(() => documentsIn(together)));
  outcomes['jsonBytes, one buffer'] = await outcome(text(() => [...documentsIn(together)]));
  outcomes['jsonBytes, many buffers'] = await outcome(text(() => apart));
  outcomes.sort = await outcome(() =>
    lib.sortDocuments(isAlone ? apart : documentsIn(together), Document.wrap(sort)),
  );
  return outcomes;
}
