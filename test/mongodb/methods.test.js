import mongodb7 from 'mongodb';
import mongodb6 from 'mongodb6';
import mongoose9 from 'mongoose';
import mongoose8 from 'mongoose8';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { raw } from '../support/raw.js';
import { COLLECTION, MODEL, QUERY } from './method-calls.js';
import { startMongod } from './mongod.js';
import { startTap } from './tap.js';

// What goes to the server is what the user gave, or an error.

let server;
let tap;
let lib;
beforeAll(async () => {
  server = await startMongod();
  tap = await startTap(server);
});
afterAll(async () => {
  tap.close();
  await server.stop();
});

/** `useDriver` cannot be undone, so each suite has a copy of the library to itself. */
async function useFreshLibrary(driver) {
  vi.resetModules();
  lib = await import('../../src/index.js');
  if (driver) lib.useDriver(driver);
}

/** The public methods, inherited ones too. A name that starts with `_` or `$_` is private. */
function methodsOf(object) {
  const names = new Set();
  const isBuiltIn = (at) => at === Object.prototype || at === Function.prototype;
  for (let at = object; !isBuiltIn(at); at = Object.getPrototypeOf(at)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(at)))
      if (typeof value === 'function' && !/^\$?_/.test(name)) names.add(name);
  }
  return [...names];
}

function testMethods(title, methods, { calls, untried }, targetOf, driver) {
  const reasons = new Map(untried);
  test(`each method of ${title} is tried, or has a reason`, () => {
    expect(methods.length).toBeGreaterThan(30);
    expect(methods.filter((name) => Object.hasOwn(calls, name) === reasons.has(name))).toEqual([]);
  });

  const cases = methods
    .filter((name) => Object.hasOwn(calls, name))
    .flatMap((name) => calls[name].map((call, index) => [name, index, call]));
  test.each(cases)(`${title}: %s (%i) sends a Document's bytes or throws`, async (_, __, call) => {
    const outcome = async (d) => {
      await server.run({ drop: raw.string('c') }, 'db');
      return tap.watch(() => call(targetOf(), d));
    };
    const plain = await outcome(structuredClone);
    expect(plain.sent.join(), String(plain.error)).toContain('mark');
    expect((await outcome((o) => lib.toDriver(lib.Document.from(o), driver))).sent).toEqual(
      plain.sent,
    );

    const { sent, error } = await outcome(lib.Document.from);
    expect(sent).toEqual(error && sent.length === 0 ? [] : plain.sent);
  });
}

// Those without `useDriver` come first, since it changes the driver's classes for good.
describe.each([
  ['7', false, mongodb7],
  ['6', false, mongodb6],
  ['7', true, mongodb7],
  ['6', true, mongodb6],
])('mongodb %s, useDriver: %s', (_version, isUsed, mongodb) => {
  let client;
  beforeAll(async () => {
    await useFreshLibrary(isUsed && mongodb);
    client = await mongodb.MongoClient.connect(tap.url);
  });
  afterAll(() => client.close());
  const collection = () => client.db().collection('c');

  testMethods(
    'Collection',
    methodsOf(mongodb.Collection.prototype),
    COLLECTION,
    collection,
    mongodb,
  );

  test('a command is run from toDriver, and is an error as it is', async () => {
    const command = lib.Document.from({ ping: 1 });
    expect((await client.db().command(lib.toDriver(command, mongodb))).ok).toBe(1);
    const { sent, error } = await tap.watch(() => client.db().command(command));
    expect([sent, error?.message]).toEqual([[], expect.stringContaining('toDriver')]);
  });

  test('a document whose names make it a Map keeps its _id, wherever it is', async () => {
    const doc = lib.Document.fromJSON('{"_id":33,"name":"a","2024":1}');
    for (const insert of [
      (c) => c.insertMany(lib.toDriver([doc], mongodb)),
      (c) => c.bulkWrite(lib.toDriver([{ insertOne: { document: doc } }], mongodb)),
      (c) => c.insertMany(lib.toDriver({ docs: [doc] }, mongodb).docs),
    ]) {
      await collection().deleteMany({});
      expect((await insert(collection())).insertedIds).toEqual({ 0: 33 });
      expect(await server.find('c', {}, 'db')).toEqual([Buffer.from(doc.objdata())]);
    }
  });
});

describe.each([
  ['9', false, mongoose9],
  ['8', false, mongoose8],
  ['9', true, mongoose9],
  ['8', true, mongoose8],
])('Mongoose %s, useDriver: %s', (_version, isUsed, mongoose) => {
  let connection;
  let Model;
  let Strict;
  beforeAll(async () => {
    await useFreshLibrary(isUsed && mongoose);
    const options = { autoCreate: false, autoIndex: false };
    connection = await mongoose.createConnection(tap.url, options).asPromise();
    const fields = { _id: {}, n: Number, mark: Number, any: {}, sub: { mark: Number } };
    Model = connection.model('c', new mongoose.Schema(fields), 'c');
    // It drops the names that it does not know, which could leave an empty filter.
    const dropping = { versionKey: false, strictQuery: true };
    Strict = connection.model('s', new mongoose.Schema(fields, dropping), 'c');
  });
  afterAll(() => connection.close());

  testMethods('Model', methodsOf(mongoose.Model), MODEL, () => Model, mongoose);
  if (isUsed) {
    testMethods('a strict Model', methodsOf(mongoose.Model), MODEL, () => Strict, mongoose);
    testMethods(
      'a strict Query',
      methodsOf(mongoose.Query.prototype),
      QUERY,
      () => Strict.find(),
      mongoose,
    );
  }
  testMethods('Query', methodsOf(mongoose.Query.prototype), QUERY, () => Model.find(), mongoose);

  describe.each(['findOneAndDelete', 'countDocuments', 'findOneAndReplace', 'findOneAndUpdate'])(
    '%s',
    (name) => {
      const send = (filter) =>
        tap.watch(() => Model[name](filter, name.match(/Up|Re/) ? { n: 1 } : {}));

      test('refuses a Map that was made for the driver', async () => {
        const doc = lib.Document.fromJSON('{"mark":1,"2024":1}');
        expect(await send(lib.toDriver(doc, mongoose.mongo))).toEqual({
          sent: [],
          error: expect.any(Error),
        });
      });

      test.runIf(isUsed)('takes our ObjectId as it takes its own', async () => {
        const id = new lib.ObjectId();
        const { sent } = await send(new mongoose.Types.ObjectId(id.toHexString()));
        expect(sent.join()).toContain(Buffer.from(id.toBytes()).toString('latin1'));
        expect((await send(id)).sent).toEqual(sent);
      });
    },
  );

  test('our ObjectId is valid, and its text is found in an array', () => {
    const id = new lib.ObjectId();
    const schema = new mongoose.Schema({ refs: ['ObjectId'] });
    const record = new (connection.model('holder', schema))({ refs: [id] });
    expect([mongoose.isValidObjectId(id), record.refs.includes(String(id))]).toEqual([true, true]);
  });
});
