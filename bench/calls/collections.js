import { Buffer } from 'node:buffer';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as bson from 'bson';
import { Query } from 'mingo';
import { valueAt } from '../collections.js';
import { whole } from './inputs.js';
import {
  decodeDump,
  decodedAt,
  edited,
  haveOneOrder,
  serializeIdAndName,
  setAt,
  sortDecoded,
} from './peer.js';

const { deserialize, EJSON } = bson;

async function gather(documents) {
  const all = [];
  for await (const doc of documents) all.push(doc);
  return all;
}

/** The collection, also as a file in a temporary folder. */
async function onDisk(lib, samples, folder) {
  const [input] = whole(lib, samples);
  const [file, out] = ['in.bson', 'out.jsonl'].map((name) => join(folder, name));
  await writeFile(file, input.dump);
  return [{ ...input, file, out }];
}

/** The collection as two sorted halves. */
function inSortedHalves(lib, samples) {
  const [input] = whole(lib, samples);
  const { docs, path } = input;
  const parts = [docs.slice(0, docs.length >> 1), docs.slice(docs.length >> 1)];
  const halves = parts.map((part) => lib.sortDocuments(part, { [path]: 1 }));
  return [{ ...input, halves, buffers: halves.flat().map((doc) => doc.objdata()) }];
}

/** The collection as an oplog of inserts. */
function asOplog(lib, samples) {
  const [input] = whole(lib, samples);
  const entries = input.buffers.map((bytes, i) =>
    bson.serialize({
      op: 'i',
      ns: 'db.c',
      o: deserialize(bytes),
      ts: new bson.Timestamp({ t: 1, i }),
    }),
  );
  return [{ ...input, entries }];
}

/** Calls that go over a collection. A row includes compiling, once. */
export function overCollections(lib) {
  const {
    compareBy,
    compileFilter,
    compilePaths,
    compileProjection,
    compileSortKey,
    compileUpdate,
    documentsIn,
  } = lib;
  const { openDocuments, readDocuments, sortDocuments, sortOnDisk, writeDocuments } = lib;
  const isAwaited = true;

  function filterDecoded({ buffers, path, label }) {
    const query = new Query({ [path]: label });
    return buffers.map((bytes) => deserialize(bytes)).filter((object) => query.test(object));
  }
  async function writeDecoded({ buffers, out }) {
    await writeFile(
      out,
      buffers.map((bytes) => `${EJSON.stringify(deserialize(bytes))}\n`).join(''),
    );
    return buffers.length;
  }
  const keysOf = ({ buffers, names }) =>
    buffers.map((bytes) => Buffer.from(decodedAt(bytes, names)));
  const each = (docs, call) => docs.map((doc) => call(doc));

  // biome-ignore format: a table
  return [
    [whole, [
      ['sortDocuments', ({ docs, path }) => sortDocuments(docs, { [path]: 1 }), ({ buffers, names }) => sortDecoded(buffers, names)],
      ['compareBy', ({ docs, path }) => docs.slice().sort(compareBy({ [path]: 1 })), ({ buffers, names }) => sortDecoded(buffers, names)],
      ['compileSortKey',
        ({ docs, path }) => each(docs, compileSortKey({ [path]: 1, _id: 1 }, { version: 2 })),
        keysOf, { check: ([ours], [theirs]) => haveOneOrder(ours, theirs) }],
      ['compileFilter', ({ docs, path, label }) => docs.filter(compileFilter({ [path]: label })), filterDecoded],
      ['compileProjection', ({ docs }) => each(docs, compileProjection({ _id: 1, name: 1 })), ({ buffers }) => buffers.map(serializeIdAndName)],
      ['compileUpdate',
        ({ docs, path }) => each(docs, compileUpdate({ $set: { [path]: 'new' } })),
        ({ buffers, names }) => buffers.map((bytes) => edited(bytes, (object) => setAt(object, names, 'new')))],
      ['compilePaths',
        ({ docs, path }) => each(docs, compilePaths(['_id', path])),
        ({ buffers, names }) => buffers.map((bytes) => deserialize(bytes)).map((object) => [object._id, valueAt(object, names)])],
      ['valueKey, to count distinct values',
        ({ docs, path }) => new Set(docs.map((doc) => lib.valueKey(doc.getElement(path)))).size,
        ({ buffers, names }) => new Set(buffers.map((bytes) => EJSON.stringify(decodedAt(bytes, names)))).size],
      ['keyRange', ({ path, label }) => lib.keyRange({ [path]: 1, _id: 1 }, { [path]: { $gte: label } })],
      ['keyRanges', ({ path, label }) => lib.keyRanges({ [path]: 1, _id: 1 }, { [path]: { $in: [label, 1] } })],
      ['Document#mapAll',
        ({ docs, path }) => docs.map((doc) => doc.mapAll(path, () => 'new')),
        ({ buffers, names }) => buffers.map((bytes) => edited(bytes, (object) => setAt(object, names, 'new')))],
      ['jsonBytes',
        ({ docs }) => lib.jsonBytes(docs),
        ({ buffers }) => Buffer.from(EJSON.stringify(buffers.map((bytes) => deserialize(bytes)))), { as: (text) => JSON.parse(text) }],
      ['documentsIn', ({ dump }) => [...documentsIn(dump)], ({ dump }) => [...decodeDump(dump)]],
    ]],
    [inSortedHalves, [
      ['mergeSorted',
        ({ halves, path }) => gather(lib.mergeSorted(halves, { [path]: 1 })),
        ({ buffers, names }) => sortDecoded(buffers, names), { isAwaited }],
    ]],
    [asOplog, [
      ['readChanges',
        async ({ entries }) => (await gather(lib.readChanges(entries.map((bytes) => lib.Document.wrap(bytes))))).map(({ collection }) => collection),
        ({ entries }) => entries.map((bytes) => deserialize(bytes).ns), { isAwaited }],
    ]],
    [onDisk, [
      ['readDocuments', ({ dump }) => gather(readDocuments(dump)), ({ dump }) => [...decodeDump(dump)], { isAwaited }],
      ['openDocuments', ({ file }) => gather(openDocuments(file)), async ({ file }) => [...decodeDump(await readFile(file))], { isAwaited }],
      ['sortOnDisk', ({ docs, path }) => gather(sortOnDisk(docs, { [path]: 1 })), ({ buffers, names }) => sortDecoded(buffers, names), { isAwaited }],
      ['writeDocuments', ({ docs, out }) => writeDocuments(docs, out), writeDecoded, { isAwaited }],
    ]],
  ];
}
