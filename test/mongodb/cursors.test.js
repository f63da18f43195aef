import fc from 'fast-check';
import mongodb7 from 'mongodb';
import mongodb6 from 'mongodb6';
import mongoose9 from 'mongoose';
import mongoose8 from 'mongoose8';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { readDocuments } from '../../src/index.js';
import { rawValue } from '../support/arbitraries.js';
import { importRecipe } from '../support/manual.js';
import { bytesOf, hex, raw } from '../support/raw.js';
import { drain } from '../support/streams.js';
import { startMongod } from './mongod.js';

const RAW = { raw: true };
const seed = fc.readConfigureGlobal().seed;
/** A few are larger than a run of the kernel, and together they are several batches. */
const STORED = fc
  .sample(rawValue, { numRuns: 700, seed })
  .map((v, n) =>
    bytesOf({ _id: raw.int32(n), v, pad: raw.string('é'.repeat(n % 97 === 5 ? 40_000 : n % 300)) }),
  );

let server;
beforeAll(async () => {
  server = await startMongod();
  await server.fill('c', STORED);
});
afterAll(() => server.stop());

/** The cursor, with its reply out of sight, as in a driver that keeps it under another name. */
function ofUnknownShape(cursor) {
  return new Proxy(cursor, {
    get(_, name) {
      const value = name === 'documents' ? undefined : cursor[name];
      return typeof value === 'function' ? value.bind(cursor) : value;
    },
  });
}

const openCursors = async () =>
  Number((await server.run({ serverStatus: raw.int32(1) })).metrics.cursor.open.total);

const failOnce = (data) =>
  server.run(
    {
      configureFailPoint: raw.string('failCommand'),
      mode: raw.document({ times: raw.int32(1) }),
      data: raw.document(data),
    },
    'admin',
  );

describe.each([
  ['7', mongodb7],
  ['6', mongodb6],
])('mongodb %s', (_version, mongodb) => {
  let client;
  let c;
  beforeAll(async () => {
    client = await mongodb.MongoClient.connect(server.url);
    c = client.db('test').collection('c');
  });
  afterAll(() => client.close());

  const plans = fc.record({
    isAggregate: fc.boolean(),
    batchSize: fc.option(fc.integer({ min: 1, max: 800 }), { nil: undefined }),
    limit: fc.option(fc.integer({ min: 1, max: 800 }), { nil: undefined }),
    readFirst: fc.oneof(fc.constant(0), fc.nat(120)),
    ending: fc.constantFrom('none', 'break', 'close', 'abort', 'kill'),
    endsAt: fc.nat(300),
  });

  /** Reads a cursor by `read`, as the plan says, and gives all that a program could see of it. */
  async function outcomeOf({ isAggregate, batchSize, limit, readFirst, ending, endsAt }, read) {
    const controller = new AbortController();
    const options = { ...RAW, batchSize, signal: controller.signal };
    const cursor = isAggregate
      ? c.aggregate(limit ? [{ $limit: limit }] : [], options)
      : c.find({}, { ...options, limit });
    const docs = [];
    while (docs.length < readFirst && (await cursor.hasNext())) docs.push(hex(await cursor.next()));
    let failure;
    try {
      for await (const doc of read(cursor)) {
        if (docs.push(hex(doc)) !== readFirst + endsAt) continue;
        if (ending === 'break') break;
        if (ending === 'close') await cursor.close();
        if (ending === 'abort') controller.abort(new RangeError('enough'));
        if (ending === 'kill' && !cursor.id.isZero())
          await client.db('test').command({ killCursors: 'c', cursors: [cursor.id] });
      }
    } catch (error) {
      failure = [error.constructor, error.code];
    }
    await vi.waitFor(async () => expect(await openCursors()).toBe(0));
    return { docs, failure };
  }

  test('both ways give what the driver’s own loop gives', async () => {
    const failures = new Set();
    await fc.assert(
      fc.asyncProperty(plans, async (plan) => {
        const expected = await outcomeOf(plan, (cursor) => cursor);
        failures.add(expected.failure?.[0]);
        expect(await outcomeOf(plan, readDocuments)).toEqual(expected);
        expect(await outcomeOf(plan, (each) => readDocuments(ofUnknownShape(each)))).toEqual(
          expected,
        );
      }),
      { numRuns: 120 },
    );
    expect(failures).toEqual(new Set([undefined, RangeError, mongodb.MongoServerError]));
  });

  /** How many documents the driver itself handed out. */
  async function handedOut(cursor, source = cursor) {
    const spy = vi.spyOn(cursor, 'readBufferedDocuments');
    expect((await readDocuments(source).toArray()).map(hex)).toEqual(STORED.map(hex));
    return spy.mock.results.flatMap(({ value }) => value).length;
  }

  test('the driver hands out only the first document of each reply', async () => {
    expect(await handedOut(c.find({}, { ...RAW, batchSize: 300 }))).toBe(3);
  });

  test('a cursor of an unknown shape hands out every one', async () => {
    const cursor = c.find({}, RAW);
    expect(await handedOut(cursor, ofUnknownShape(cursor))).toBe(STORED.length);
  });

  test('a cursor’s map is applied', async () => {
    const cursor = c.find({}, { ...RAW, limit: 3 }).map(() => STORED[9]);
    expect((await readDocuments(cursor).toArray()).map(hex)).toEqual(Array(3).fill(hex(STORED[9])));
  });

  test('a failed find is retried, and a failed getMore comes after the documents before it', async () => {
    const errorCode = raw.int32(91);
    await failOnce({ failCommands: raw.array(raw.string('find')), errorCode });
    expect(await readDocuments(c.find({}, RAW)).toArray()).toHaveLength(STORED.length);
    await failOnce({ failCommands: raw.array(raw.string('getMore')), errorCode: raw.int32(50) });
    const { docs, error } = await drain(readDocuments(c.find({}, { ...RAW, batchSize: 10 })), hex);
    expect([docs, error.constructor, error.code]).toEqual([
      STORED.slice(0, 10).map(hex),
      mongodb.MongoServerError,
      50,
    ]);
  });

  test('in a transaction, it sees that transaction’s writes', async () => {
    const session = client.startSession();
    session.startTransaction();
    await c.deleteMany({ _id: { $gte: 250 } }, { session });
    const docs = await readDocuments(c.find({}, { ...RAW, session, batchSize: 100 })).toArray();
    await session.abortTransaction();
    await session.endSession();
    expect(docs.map(hex)).toEqual(STORED.slice(0, 250).map(hex));
  });

  test('with compression', async () => {
    const zipped = await mongodb.MongoClient.connect(server.url, { compressors: ['zlib'] });
    const cursor = zipped
      .db('test')
      .collection('c')
      .find({}, { ...RAW, batchSize: 350 });
    expect(await handedOut(cursor)).toBe(2);
    const { network } = await server.run({ serverStatus: raw.int32(1) });
    expect(Number(network.compression.zlib.compressor.bytesIn)).toBeGreaterThan(500_000);
    await zipped.close();
  });

  test('a tailable cursor gives each document as soon as it is written', async () => {
    const log = await client.db('test').createCollection('log', { capped: true, size: 1e5 });
    await log.insertOne({ _id: 0 });
    const ids = [];
    for await (const doc of readDocuments(
      log.find({}, { ...RAW, tailable: true, awaitData: true }),
    )) {
      if (ids.push(doc.get('_id')) === 4) break;
      await log.insertOne({ _id: ids.length });
    }
    expect([ids, await openCursors()]).toEqual([[0, 1, 2, 3], 0]);
    await log.drop();
  });
});

test.each([
  ['9', mongoose9],
  ['8', mongoose8],
])('Mongoose %s gives its cursor before and after it connects', async (_version, mongoose) => {
  const connection = mongoose.createConnection(server.url, { autoCreate: false, autoIndex: false });
  const { collection } = connection.model('c', new mongoose.Schema({}), 'c');
  for (const _ of ['before', 'after']) {
    const docs = [];
    for await (const doc of readDocuments(collection.find({}, RAW))) docs.push(doc);
    expect(docs.map(hex)).toEqual(STORED.map(hex));
    // A view of the whole reply, where the driver would have cut a piece for each.
    expect(docs[1]._bytes).toBe(docs[0]._bytes);
  }
  await connection.close();
});

test('the manual’s change stream is exact, and resumes before and after its first event', async () => {
  const { watchExactly } = await importRecipe('docs/driver.md', 'watchExactly');
  const client = await mongodb7.MongoClient.connect(server.url);
  const hard = [0, 1, 2, 3].map((n) =>
    bytesOf([
      ['_id', raw.int32(n)],
      ['file', raw.document({ $ref: raw.string('fs.files'), $id: raw.int32(1) })],
      ['far', raw.date(2n ** 62n)],
      ['38', raw.undefined],
    ]),
  );
  const insert = (bytes) =>
    server.run({ insert: raw.string('watched'), documents: raw.array([3, bytes]) });
  const failCommands = raw.array(raw.string('getMore'));
  const faults = [
    { failCommands, closeConnection: raw.boolean(true) },
    { failCommands, errorCode: raw.int32(43) },
    {
      failCommands,
      errorCode: raw.int32(6),
      errorLabels: raw.array(raw.string('ResumableChangeStreamError')),
    },
  ];

  await insert(bytesOf({ _id: raw.string('too early') }));
  const collection = client.db('test').collection('watched');
  const events = await watchExactly(collection);
  for (const [index, fault] of faults.entries()) {
    await failOnce(fault);
    const next = events.next();
    await new Promise((resolve) => setTimeout(resolve, 200));
    await insert(hard[index]);
    expect(hex((await next).value.getDocument('fullDocument'))).toBe(hex(hard[index]));
  }
  await failOnce({ failCommands, errorCode: raw.int32(13) });
  await expect(events.next()).rejects.toMatchObject({ code: 13 });
  await client.close();
});
