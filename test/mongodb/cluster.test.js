import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MongoClient, MongoServerError } from 'mongodb';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Document, readChanges, readDocuments } from '../../src/index.js';
import { openDocuments } from '../../src/node.js';
import { seeded } from '../fuzz/mutate.js';
import { bsonobj } from '../support/command.js';
import { hex } from '../support/raw.js';
import { SHARDS, startCluster } from './cluster.js';
import { tool } from './state.js';
import { SMALL_ENTRIES } from './workload.js';

const SEED = Number(process.env.BSONOBJ_SEED ?? 1);
const NAMES = ['shop.orders', 'shop.plain'];
const folder = mkdtempSync(join(tmpdir(), 'bsonobj-test-'));
const at = (name) => join(folder, name);
const oplogOf = (shard) => at(`${shard}-oplog/local/oplog.rs.bson`);

let [cluster, start, held] = [];

/** Writes to a sharded collection and a plain one, and moves chunks and the database's primary shard. */
function workloadOn({ client, admin }, random) {
  const pick = (list) => list[random(list.length)];
  const [orders, plain] = ['orders', 'plain'].map((name) => client.db('shop').collection(name));
  let next = 0;
  const fresh = () => ({ _id: next++, k: random(100), n: 0, list: [random(9)] });
  const some = () => ({ n: { $lt: 9 }, _id: { $mod: [9, random(9)] } });
  const writes = [
    (options) => orders.insertMany(Array.from({ length: 1 + random(9) }, fresh), options),
    (options) => pick([orders, plain]).insertOne(fresh(), options),
    (options) =>
      pick([orders, plain]).updateMany(some(), { $inc: { n: 1 }, $push: { list: 1 } }, options),
    (options) => orders.deleteMany({ _id: { $mod: [40, random(40)] } }, options),
    async (options) => {
      const old = await orders.findOne({ _id: { $gte: random(next) } }, options);
      const key = old && { _id: old._id, k: old.k };
      // A new shard key may take the document to the other shard.
      if (old && random(2)) await orders.updateOne(key, { $set: { k: random(100) } }, options);
      else if (old) await orders.replaceOne(key, { ...key, n: 1, list: [] }, options);
    },
  ];
  async function transaction() {
    const session = client.startSession();
    try {
      session.startTransaction();
      for (let count = 0; count < 4; count++) await pick(writes)({ session });
      await (random(4) ? session.commitTransaction() : session.abortTransaction());
    } finally {
      await session.endSession();
    }
  }
  const move = () =>
    admin({
      moveChunk: NAMES[0],
      find: { k: random(100) },
      to: pick(SHARDS),
      _waitForDelete: true,
    });
  const refused = (error) => error instanceof MongoServerError || Promise.reject(error);
  return async (steps) => {
    for (let step = 1; step <= steps; step++) {
      if (step % 12 === 0) await move();
      else if (step % 70 === 0) await admin({ movePrimary: 'shop', to: SHARDS[(step / 70) % 2] });
      else await pick([...writes, transaction])().catch(refused);
    }
  };
}

async function heldBy(client) {
  const read = (name) =>
    client.db('shop').collection(name.split('.')[1]).find({}, { raw: true }).toArray();
  return (await Promise.all(NAMES.map(read)))
    .flatMap((docs, n) => docs.map((doc) => NAMES[n] + hex(doc)))
    .sort();
}

async function replayOf(dump, oplogs, more) {
  const [found, notices] = [[], []];
  const filter = (doc, name) => NAMES.includes(name) && found.push(name + hex(doc));
  const options = {
    oplogReplay: true,
    oplogFiles: oplogs.map(oplogOf),
    onNotice: (text) => notices.push(text),
  };
  await openDocuments(at(dump), { ...options, filter, ...more }).toArray();
  return { docs: found.sort(), notices };
}

beforeAll(async () => {
  cluster = await startCluster(SMALL_ENTRIES);
  const { admin, client, router, shards } = cluster;
  await admin({ enableSharding: 'shop', primaryShard: 'a' });
  await admin({ shardCollection: NAMES[0], key: { k: 1 } });
  for (const k of [20, 40, 60, 80]) await admin({ split: NAMES[0], middle: { k } });
  await admin({ moveChunk: NAMES[0], find: { k: 99 }, to: 'b', _waitForDelete: true });
  const run = workloadOn(cluster, seeded(SEED));
  await run(40);
  // Otherwise each shard's last entry may be the same commit, which vouches for neither.
  await client
    .db('shop')
    .collection('orders')
    .updateMany({}, { $inc: { n: 1 } });

  await tool(router, 'mongodump', '--out', at('router'));
  await tool(router, 'mongodump', '--db', 'shop', '--out', at('router-shop'));
  for (const [n, name] of SHARDS.entries()) {
    await tool(shards[n], 'mongodump', '--oplog', '--out', at(name));
    await tool(shards[n], 'mongodump', '--out', at(`${name}-bare`));
  }
  start = (
    await client
      .db('other')
      .collection('marks')
      .insertOne({})
      .then(() => admin({ ping: 1 }))
  ).operationTime;
  await run(220);
  await client.db('shop').collection('last').insertOne({});

  held = { router: await heldBy(client) };
  for (const [n, name] of SHARDS.entries()) {
    const direct = new MongoClient(shards[n].url);
    held[name] = await heldBy(direct);
    await direct.close();
    await tool(
      shards[n],
      'mongodump',
      '-d',
      'local',
      '-c',
      'oplog.rs',
      '--out',
      at(`${name}-oplog`),
    );
  }
}, 600_000);

afterAll(async () => {
  await cluster?.stop();
  rmSync(folder, { recursive: true });
});

test('each shard’s replay is that shard, and together they are the cluster', async () => {
  const replays = await Promise.all(SHARDS.map((name) => replayOf(name, [name])));
  expect(replays).toEqual(SHARDS.map((name) => ({ docs: held[name], notices: [] })));
  expect(replays.flatMap(({ docs }) => docs).sort()).toEqual(held.router);
  expect(Math.min(held.a.length, held.b.length)).toBeGreaterThan(10);
});

test('the shards’ oplogs have the writes of the router’s change stream', async () => {
  const lineOf = ({ time, kind, collection, key }) =>
    `${time.t}:${time.i} ${kind} ${collection} ${key}`;
  const isOurs = ({ kind, collection, time }) =>
    NAMES.includes(collection) && kind !== 'other' && time.woCompare(start) > 0;
  const stream = [{ $changeStream: { startAtOperationTime: start } }];
  const theirs = [];
  for await (const change of readChanges(
    readDocuments(cluster.client.db('shop').aggregate(stream, { raw: true })),
  )) {
    if (change.collection === 'shop.last') break;
    if (isOurs(change)) theirs.push(lineOf(change));
  }
  const oursWith = async (options) => {
    const lines = [];
    for (const name of SHARDS)
      for await (const change of readChanges(openDocuments(oplogOf(name)), options))
        if (isOurs(change)) lines.push(lineOf(change));
    return lines.sort();
  };
  expect(await oursWith({})).toEqual(theirs.sort());
  expect(theirs.length).toBeGreaterThan(500);
  expect((await oursWith({ migrations: true })).length).toBeGreaterThan(theirs.length + 100);

  const { stdout, stderr } = await bsonobj([
    'changes',
    oplogOf('a'),
    '--collection',
    NAMES[0],
    '--where',
    '{ kind: "delete" }',
  ]);
  expect(Document.fromJSON(stdout.split('\n')[0]).getDocument('key').getFieldNames()).toEqual([
    'k',
    '_id',
  ]);
  expect(stderr).toMatch(/Left out [\d,]+ changes that only moved data/);
  const entries = String(
    await openDocuments(oplogOf('b'), {
      filter: (doc) => doc.has('o.commitTransaction'),
    }).toArray(),
  );
  expect(entries).toMatch('commitTransaction');
}, 120_000);

const OPLOGS = [['a'], ['b'], ['a', 'b'], ['b', 'a']];
const PAIRINGS = ['router', 'router-shop', 'router-shop/shop', 'a', 'b'].flatMap((dump) =>
  OPLOGS.filter((oplogs) => oplogs.join() !== dump).map((oplogs) => [dump, oplogs]),
);

test.each(PAIRINGS)(
  'the dump %s with the oplogs %j is an error that names the route',
  async (dump, oplogs) => {
    const route = /each shard's oplog on that shard's own dump/;
    await expect(replayOf(dump, oplogs)).rejects.toThrow(route);
    await expect(replayOf(dump, oplogs, { oplogLimit: { t: start.t + 3, i: 1 } })).rejects.toThrow(
      route,
    );
  },
);

test.each(OPLOGS.map((oplogs) => [oplogs]))(
  'a shard’s dump with no oplog of its own, and %j, is right, an error or doubted',
  async (oplogs) => {
    const outcome = await replayOf('a-bare', oplogs).catch((error) => error);
    if (oplogs.length > 1) expect(outcome.message).toMatch(/two servers|wrong order|another UUID/);
    else if (oplogs[0] === 'a') expect(outcome.docs).toEqual(held.a);
    else
      expect(outcome.message ?? outcome.notices.join()).toMatch(
        /same server or shard|another UUID/,
      );
  },
);
