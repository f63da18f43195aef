import {
  compileFilter,
  compileUpdate,
  Document,
  mergeSorted,
  sortDocuments,
  valueKey,
} from 'bsonobj';
import { openDocuments, sortOnDisk, writeDocuments } from 'bsonobj/node';
import fc from 'fast-check';
import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { rawValue } from '../support/arbitraries.js';
import { bsonobj } from '../support/command.js';
import { bytesOf, hex, raw } from '../support/raw.js';
import { scratch } from '../support/streams.js';
import { startMongod } from './mongod.js';

const { array, document, int32, string } = raw;
const { seed } = fc.readConfigureGlobal();
const docOf = (bytes) => Document.wrap(bytes);
const idsOf = (docs) => docs.map((doc) => (doc instanceof Document ? doc : docOf(doc)).get('_id'));
const rawOf = (object) => [3, Buffer.from(Document.from(object).objdata())];
const numbered = (values) => values.map((v, id) => bytesOf({ _id: int32(id), ...(v && { v }) }));

/** docs/editing.md lists what the server sorts in another order: DBPointers, and a name that is there twice. */
function sortsAsItCompares(bytes) {
  const text = docOf(bytes).jsonString('canonical');
  return !text.includes('$dbPointer') && JSON.stringify(JSON.parse(text)).length === text.length;
}

let server;
let client;
beforeAll(async () => {
  server = await startMongod();
  client = await MongoClient.connect(server.url);
});
afterAll(async () => {
  await client.close();
  await server.stop();
});

describe('on values of all types', () => {
  const values = fc.sample(rawValue, { numRuns: 3000, seed });

  test('valueKey groups as $group does', async () => {
    const stored = numbered([undefined, ...values]);
    await server.fill('c', stored);
    const pipeline = [{ $group: { _id: '$v', ids: { $push: '$_id' } } }, { $unset: '_id' }];
    const theirs = await client.db('test').collection('c').aggregate(pipeline).toArray();
    const inOrder = (groups) => groups.map((ids) => ids.sort((a, b) => a - b).join()).sort();

    for (const read of [(doc) => doc.getElement('v'), (doc) => doc.get('v')]) {
      const groups = new Map();
      for (const doc of stored.map(docOf)) {
        const key = valueKey(read(doc));
        groups.set(key, [...(groups.get(key) ?? []), doc.get('_id')]);
      }
      expect(inOrder([...groups.values()])).toEqual(inOrder(theirs.map(({ ids }) => ids)));
    }
    expect(theirs.filter(({ ids }) => ids.length > 1).length).toBeGreaterThan(50);
  });

  test.each([1, -1])(
    'mergeSorted orders a cursor, a file and an array as one sort does: %i',
    async (v) => {
      const stored = numbered(values).filter(sortsAsItCompares);
      const sort = { v, _id: 1 };
      const parts = [];
      for (const part of [0, 1, 2]) {
        await server.fill(
          `part${part}`,
          stored.filter((_, n) => n % 3 === part),
        );
        parts.push(await server.find(`part${part}`, { sort: rawOf(sort) }));
      }
      await server.fill('c', stored);
      const file = scratch()('part.bson');
      await writeDocuments(parts[1].map(docOf), file);
      const cursor = client
        .db('test')
        .collection('part0')
        .find({}, { raw: true, sort, batchSize: 70 });

      const merged = await mergeSorted(
        [cursor, openDocuments(file), parts[2].map(docOf)],
        sort,
      ).toArray();
      expect(merged.map(hex)).toEqual((await server.find('c', { sort: rawOf(sort) })).map(hex));
    },
  );

  test('mergeSorted closes a cursor when another source fails to start', async () => {
    await server.fill('c', numbered(values.slice(0, 50)));
    const cursor = client.db('test').collection('c').find({}, { raw: true, batchSize: 2 });
    const merged = mergeSorted([openDocuments('no such file'), cursor], { _id: 1 });
    await expect(merged.toArray()).rejects.toMatchObject({ code: 'ENOENT' });
    expect(cursor.killed).toBe(true);
  });

  test('mergeSorted gives the error at once beside a tailable cursor that has nothing', async () => {
    const log = await client.db().createCollection('log', { capped: true, size: 4096 });
    await log.insertOne({ n: 1 });
    const idle = log.find({ n: 2 }, { raw: true, tailable: true, awaitData: true });
    const merged = mergeSorted([idle, openDocuments('no such file')], { _id: 1 });
    await expect(merged.toArray()).rejects.toMatchObject({ code: 'ENOENT' });
    expect(idle.closed).toBe(true);
  });
});

describe.each([
  { locale: 'simple' },
  { locale: 'en' },
  { locale: 'en', strength: 1 },
  { locale: 'en', strength: 2 },
  { locale: 'en', strength: 1, caseLevel: true },
  { locale: 'en', caseFirst: 'upper' },
  { locale: 'en_US', numericOrdering: true },
  { locale: 'en', alternate: 'shifted' },
  { locale: 'sv', strength: 1 },
  { locale: 'da' },
  { locale: 'fr_CA', backwards: true },
  { locale: 'de@collation=phonebook', strength: 1 },
  { locale: 'es@collation=traditional' },
  { locale: 'tr', strength: 2 },
])('with the collation %o', (collation) => {
  const text = fc.string({ unit: fc.constantFrom(...'aAbcChäÄåeéèEiIıoôözß -120'), maxLength: 3 });
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      { weight: 6, arbitrary: text.map(string) },
      fc.constantFrom(int32(1), raw.null, raw.code('A')),
      tie('value').map((x) => document({ x })),
      fc.array(tie('value'), { maxLength: 2 }).map((items) => array(...items)),
    ),
  }));
  const stored = numbered(fc.sample(value, { numRuns: 500, seed }));
  const docs = stored.map(docOf);
  const find = (fields) => server.find('c', { ...fields, collation: rawOf(collation) });
  beforeAll(() => server.fill('c', stored));

  test('sorts and merges give the server’s order', async () => {
    const sort = { v: 1, _id: 1 };
    const sorted = await find({ sort: rawOf(sort) });
    const halves = [0, 1].map((half) => sorted.filter((_, n) => n % 2 === half).map(docOf));
    const file = scratch()('c.bson');
    await writeDocuments(docs, file);
    const flags = ['--sort', JSON.stringify(sort), '--collation', JSON.stringify(collation)];
    const { bytes } = await bsonobj(['find', file, ...flags, '--format', 'bson']);

    expect(bytes.equals(Buffer.concat(sorted))).toBe(true);
    for (const own of [
      sortDocuments(docs, sort, { collation }),
      await sortOnDisk(docs, sort, { collation, memory: 4000 }).toArray(),
      await mergeSorted(halves, sort, { collation }).toArray(),
    ])
      expect(idsOf(own)).toEqual(idsOf(sorted));
  });

  test('filters find the server’s documents', async () => {
    const list = fc.array(value, { maxLength: 9, size: 'max' }).map((items) => array(...items));
    const condition = fc.oneof(
      fc.tuple(fc.constantFrom('$eq', '$ne', '$lt', '$gte'), value),
      fc.tuple(fc.constantFrom('$in', '$nin', '$all'), list),
      value.map(($eq) => ['$elemMatch', document({ $eq })]),
    );
    await fc.assert(
      fc.asyncProperty(condition, async (each) => {
        const filter = document({ v: document([each]) });
        const own = docs.filter(compileFilter(docOf(filter[1]), { collation }));
        expect(idsOf(own)).toEqual(idsOf(await find({ filter })));
      }),
      { numRuns: 100 },
    );
  });

  test('updates give the server’s bytes', async () => {
    const list = fc
      .array(text.map(string), { maxLength: 9, size: 'max' })
      .map((items) => array(...items));
    const change = fc.oneof(
      fc.tuple(fc.constantFrom('$pull', '$addToSet'), text.map(string)),
      fc.tuple(fc.constantFrom('$pullAll', '$min', '$max'), list),
      list.map(($each) => ['$addToSet', document({ $each })]),
    );
    await fc.assert(
      fc.asyncProperty(list, change, async (items, [name, v]) => {
        const [before] = numbered([items]);
        const u = document({ [name]: document({ v }) });
        await server.fill('u', [before]);
        const statement = document({ q: document({}), u, collation: rawOf(collation) });
        await server.run({ update: string('u'), updates: array(statement) });
        const after = compileUpdate(docOf(u[1]), { collation })(docOf(before));
        expect([hex(after)]).toEqual((await server.find('u')).map(hex));
      }),
      { numRuns: 60 },
    );
  });
});
