import { deepStrictEqual } from 'node:assert';
import { jsonBytes, readDocuments, toDriver } from 'bsonobj';
import * as mongodb from 'mongodb';
import { valueAt } from '../collections.js';

// A row has two sides, which take `{ source, target, path }` and must give the same values. `as` turns
// what a side gives into what is compared, and `reset` runs before each call, off the clock.

export const LENGTH = 20_000;
const PAGE = 100;
const COPIED = 5000;
const RAW = { raw: true };

/** The same cursor, with nothing but its public calls. */
const publicCallsOf = (cursor) => ({
  hasNext: () => cursor.hasNext(),
  bufferedCount: () => cursor.bufferedCount(),
  readBufferedDocuments: (count) => cursor.readBufferedDocuments(count),
  close: () => cursor.close(),
});

async function scan(cursor, path) {
  const values = [];
  for await (const doc of readDocuments(cursor)) values.push(doc.getString(path));
  return values;
}

async function scanDecoded({ source, path }) {
  const [names, values] = [path.split('.'), []];
  for await (const doc of source.find()) values.push(valueAt(doc, names));
  return values;
}

const jsonRow = (name, limit, ours) => ({
  name,
  ours: ({ source }) => ours(readDocuments(source.find({}, { ...RAW, limit }))),
  peer: async ({ source }) =>
    Buffer.from(JSON.stringify(await source.find({}, { limit }).toArray())),
  as: (body) => JSON.parse(body),
});
const ofStream = (docs) => jsonBytes(docs, 'plain');
const ofArray = async (docs) => jsonBytes(await docs.toArray(), 'plain');

export const ROWS = [
  {
    name: 'for await, reading one field',
    ours: ({ source, path }) => scan(source.find({}, RAW), path),
    peer: scanDecoded,
  },
  {
    name: 'the same, by public calls only',
    ours: ({ source, path }) => scan(publicCallsOf(source.find({}, RAW)), path),
    peer: scanDecoded,
  },
  jsonRow('a page of 100, as JSON bytes', PAGE, ofStream),
  jsonRow('a page of 100, by toArray', PAGE, ofArray),
  jsonRow('all 20,000, as JSON bytes', 0, ofStream),
  jsonRow('all 20,000, by toArray', 0, ofArray),
  {
    name: 'read 5,000, and insertMany',
    async ours({ source, target }) {
      const docs = await readDocuments(source.find({}, { ...RAW, limit: COPIED })).toArray();
      await target.insertMany(toDriver(docs, mongodb));
    },
    async peer({ source, target }) {
      await target.insertMany(await source.find({}, { limit: COPIED }).toArray());
    },
    reset: ({ target }) => target.drop().catch(() => {}),
    as: (_, { target }) => target.find().toArray(),
  },
];

export async function checkRow({ ours, peer, reset, as = (answer) => answer }, input) {
  const answers = [];
  for (const side of [ours, peer]) {
    await reset?.(input);
    answers.push(await as(await side(input), input));
  }
  if (answers[0].length === 0) throw new Error('There is nothing to compare');
  deepStrictEqual(answers[0], answers[1]);
}
