import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { Document, readChanges, readDocuments, valueKey } from '../../src/index.js';
import { openDocuments } from '../../src/node.js';
import { seeded } from '../fuzz/mutate.js';
import { bsonobj } from '../support/command.js';
import { hex } from '../support/raw.js';
import { scratch } from '../support/streams.js';
import { serversOf, startMongod } from './mongod.js';
import { dumpDuring, stateOf, tool } from './state.js';
import { DATABASES, driverFor, smallEntriesOn, workloadOf } from './workload.js';

const SEED = Number(process.env.BSONOBJ_SEED ?? 1);
const isOurs = (name) => DATABASES.includes(name.split('.')[0]);

/** Documents in hex by their collection, without the empty ones. */
const sortedIn = (entries) =>
  Object.fromEntries(
    entries
      .filter(([, docs]) => docs.length > 0)
      .map(([name, docs]) => [name, docs.map(hex).sort()]),
  );

async function replayedBy(dump, options) {
  const byName = new Map();
  const filter = (doc, name) =>
    isOurs(name) && byName.set(name, [...(byName.get(name) ?? []), doc.getOwned()]);
  await openDocuments(dump, { ...options, oplogReplay: true, filter }).toArray();
  return sortedIn([...byName]);
}

describe.each(serversOf('4.2', '6.0', '8.0', '8.3'))('on %s', (_, program, version) => {
  let [server, client] = [];
  beforeAll(async () => {
    server = await startMongod(program, smallEntriesOn(version));
    client = new (driverFor(version).MongoClient)(server.url);
  }, 120_000);
  afterAll(async () => {
    await client?.close();
    await server?.stop();
  });
  const clear = () => Promise.all(DATABASES.map((name) => client.db(name).dropDatabase()));
  beforeEach(async () => {
    await clear();
    await client.db('one').createCollection('outside');
  });

  const oplog = () => client.db('local').collection('oplog.rs');
  const lastTime = async () => (await oplog().findOne({}, { sort: { $natural: -1 } })).ts;

  /** What the server stores, a time series as its buckets. */
  async function stored() {
    const entries = [];
    for (const db of DATABASES.map((name) => client.db(name)))
      for (const { name } of await db
        .listCollections({ type: 'collection', name: { $ne: 'system.views' } })
        .toArray())
        entries.push([
          `${db.databaseName}.${name}`,
          await db.collection(name).find({}, { raw: true }).toArray(),
        ]);
    return sortedIn(entries);
  }

  async function moment() {
    const [docs, state, { t, i }] = [
      await stored(),
      await stateOf(client, DATABASES),
      await lastTime(),
    ];
    return { docs, state, limit: `${t}:${i + 1}` };
  }

  const run = async (workload, steps, options) => {
    for (let step = 0; step < steps; step++) await workload.step(options);
  };

  test('a replay has what the server had at any moment, and restores with its indexes', async () => {
    const [at, random, moments] = [scratch(), seeded(SEED), []];
    let isWatching = false;
    const workload = workloadOf(
      client,
      version,
      random,
      async () => isWatching && random(4) === 0 && moments.push(await moment()),
    );
    await run(workload, 150);
    // mongodump refuses a rename even as the entry that its oplog starts with.
    await client.db('one').collection('outside').insertOne({ _id: 'last' });
    await tool(server, 'mongodump', '--out', at('bare'));
    const write = () => run(workload, 120, { mayRename: false });
    await dumpDuring(
      server,
      client,
      'one.outside',
      write,
      '--oplog',
      `--archive=${at('archive')}`,
      '--gzip',
    );
    const during = await stored();
    await dumpDuring(server, client, 'one.outside', write, '--oplog', '--out', at('folder'));
    expect(await replayedBy(at('archive'))).toEqual(during);
    expect(await replayedBy(at('folder'))).toEqual(await stored());

    isWatching = true;
    for (let count = 0; count < 12; count++) {
      await run(workload, 1 + random(80));
      moments.push(await moment());
    }
    await tool(server, 'mongodump', '-d', 'local', '-c', 'oplog.rs', '--out', at('later'));
    const file = at('later/local/oplog.rs.bson');
    for (const word of [
      'partialTxn',
      'commitTransaction',
      'abortTransaction',
      'renameCollection',
      'collMod',
      version < 4.4 ? 'createIndexes' : 'commitIndexBuild',
      'dropIndexes',
    ])
      expect(readFileSync(file).includes(word), word).toBe(true);

    for (const [index, { docs, state, limit }] of moments.entries()) {
      for (const dump of ['folder', 'archive', 'bare'])
        expect(
          await replayedBy(at(dump), { oplogFiles: [file], oplogLimit: limit }),
          `${dump} at ${limit}`,
        ).toEqual(docs);
      const [dump, out] = [['folder', 'archive', 'bare'][index % 3], at(`out-${index}/`)];
      const args = [
        '--oplog-replay',
        '--oplog-file',
        file,
        '--oplog-limit',
        limit,
        '--memory',
        '1',
        '--out',
        out,
      ];
      expect(await bsonobj(['find', at(dump), ...args])).toMatchObject({ status: 0 });
      await clear();
      await tool(
        server,
        'mongorestore',
        '--stopOnError',
        ...DATABASES.map((name) => `--nsInclude=${name}.*`),
        out,
      );
      expect(await stateOf(client, DATABASES), `${dump} at ${limit}`).toEqual(state);
    }
  }, 600_000);

  test.each(['events', 'entries'])(
    'a cache that follows live %s ends equal to the server',
    async (kind) => {
      await clear();
      await client.db('one').createCollection('outside');
      const start = await lastTime();
      const settings = {
        startAtOperationTime: start,
        allChangesForCluster: true,
        ...(version >= 6 && { showExpandedEvents: true, showSystemEvents: true }),
      };
      const cursor =
        kind === 'events'
          ? client
              .db('admin')
              .aggregate([{ $changeStream: settings }], { raw: true, maxAwaitTimeMS: 50 })
          : oplog().find(
              { ts: { $gt: start } },
              { raw: true, tailable: true, awaitData: true, maxAwaitTimeMS: 50 },
            );
      const cache = new Map();
      const following = (async () => {
        for await (const change of readChanges(readDocuments(cursor))) {
          if (change.collection === 'last.word') return;
          const docs = cache.get(change.collection) ?? new Map();
          cache.set(change.collection, docs);
          if (change.kind === 'rename') cache.set(change.to, docs);
          if (change.kind === 'rename' || change.kind === 'drop') cache.delete(change.collection);
          if (change.id.eoo()) continue;
          const after = change.apply(docs.get(valueKey(change.id)));
          if (after instanceof Document) docs.set(valueKey(change.id), after);
          else docs.delete(valueKey(change.id));
        }
      })();
      following.catch(() => {});
      await run(workloadOf(client, version, seeded(SEED + 1)), 900);
      await client.db('last').collection('word').insertOne({});
      await following;
      const isKept = ([name]) => isOurs(name) && !name.includes('.system.');
      const theirs = Object.entries(await stored()).filter(isKept);
      expect(theirs.flatMap(([, docs]) => docs).length).toBeGreaterThan(30);
      expect(
        sortedIn([...cache].filter(isKept).map(([name, docs]) => [name, [...docs.values()]])),
      ).toEqual(Object.fromEntries(theirs));
    },
    600_000,
  );
});
