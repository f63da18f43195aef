import mongodb7 from 'mongodb';
import mongodb6 from 'mongodb6';
import mongoose9 from 'mongoose';
import mongoose8 from 'mongoose8';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { bytesOf, EVERY_TYPE, hex, ID, raw } from '../../support/raw.js';
import { startServer } from '../../support/server.js';

// The real driver and Mongoose, and the bytes that they send.

let server;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.close());

/** `useDriver` cannot be undone, so each suite has a copy of the library to itself. */
function freshLibrary() {
  vi.resetModules();
  return import('../../../src/index.js');
}

const { undefined: _, dbPointer: __, ...writable } = EVERY_TYPE;
const RECORD = bytesOf([['_id', raw.int32(7)], ...Object.entries(writable)]);
const NUMERIC = bytesOf([
  ['_id', raw.int32(7)],
  ['2024', raw.double(1)],
]);
const UPDATE = bytesOf({ $set: [3, NUMERIC], $unset: raw.document({ a: raw.int32(1) }) });

async function expectSent(action, path, bytes) {
  const { sent, error, result } = await server.watch(action);
  expect(error).toBeUndefined();
  expect(sent.map(({ part }) => hex(part(path) ?? ''))).toEqual([hex(bytes)]);
  return result;
}

async function expectRefused(action, message) {
  const { sent, error } = await server.watch(action);
  expect(sent.map(({ name }) => name)).toEqual([]);
  expect(`${error?.message ?? ''}${error?.cause ?? ''}`).toMatch(message);
}

describe.each([
  ['7', false, mongodb7],
  ['7', true, mongodb7],
  ['6', false, mongodb6],
  ['6', true, mongodb6],
])('mongodb %s, useDriver: %s', (_version, isUsed, mongodb) => {
  let lib;
  let client;
  let c;
  beforeAll(async () => {
    lib = await freshLibrary();
    if (isUsed) lib.useDriver(mongodb);
    client = await mongodb.MongoClient.connect(server.url);
    c = client.db().collection('c');
  });
  afterAll(() => client.close());

  const namespace = 'db.c';
  const set = { $set: { a: 1 } };
  const FILTERS = [
    ['findOne', 'filter', (filter) => c.findOne(filter)],
    ['find', 'filter', (filter) => c.find(filter).toArray()],
    ['countDocuments', 'pipeline.0.$match', (filter) => c.countDocuments(filter)],
    ['updateMany', 'updates.0.q', (filter) => c.updateMany(filter, set)],
    ['findOneAndDelete', 'query', (filter) => c.findOneAndDelete(filter)],
    ['deleteMany', 'deletes.0.q', (filter) => c.deleteMany(filter)],
    ['bulkWrite', 'deletes.0.q', (filter) => c.bulkWrite([{ deleteMany: { filter } }])],
    [
      'client.bulkWrite',
      'ops.0.filter',
      (filter) => client.bulkWrite([{ namespace, name: 'deleteMany', filter }]),
    ],
    ['replaceOne, as the replacement', 'updates.0.u', (doc) => c.replaceOne({}, doc)],
  ];
  const UPDATES = [
    ['updateOne', 'updates.0.u', (update) => c.updateOne({}, update)],
    ['findOneAndUpdate', 'update', (update) => c.findOneAndUpdate({}, update)],
    ['bulkWrite', 'updates.0.u', (update) => c.bulkWrite([{ updateOne: { filter: {}, update } }])],
  ];
  const INSERTS = [
    ['insertOne', 'documents.0', async (doc) => (await c.insertOne(doc)).insertedId],
    ['insertMany', 'documents.0', async (doc) => (await c.insertMany([doc])).insertedIds[0]],
    [
      'bulkWrite',
      'documents.0',
      async (document) => (await c.bulkWrite([{ insertOne: { document } }])).insertedIds[0],
    ],
    [
      'client.bulkWrite',
      'ops.0.document',
      async (document) => {
        await client.bulkWrite([{ namespace, name: 'insertOne', document }]);
        return document._id;
      },
    ],
  ];

  /** Converted, a document is always sent; as it is, only after `useDriver`. */
  async function expectTaken(send, path, bytes) {
    const doc = lib.Document.wrap(bytes);
    await expectSent(() => send(lib.toDriver(doc, mongodb)), path, bytes);
    if (isUsed) await expectSent(() => send(doc), path, bytes);
    else await expectRefused(() => send(doc), 'toDriver');
  }

  test.each(FILTERS)('a Document in %s', async (_name, path, send) => {
    for (const bytes of [RECORD, NUMERIC]) await expectTaken(send, path, bytes);
  });

  test.each(UPDATES)('an update in %s', (_name, path, send) => expectTaken(send, path, UPDATE));

  test.each(INSERTS)('%s', async (_name, path, insert) => {
    for (const bytes of [RECORD, NUMERIC]) {
      const doc = lib.Document.wrap(bytes);
      expect(await expectSent(() => insert(lib.toDriver(doc, mongodb)), path, bytes)).toBe(7);
      await expectRefused(() => insert(doc), 'toDriver');
      await expectRefused(() => insert({ ...doc, at: 1 }), 'toDriver');
    }
    const withoutId = lib.toDriver(lib.Document.fromJSON('{"a":1,"2024":1}'), mongodb);
    const { result, sent } = await server.watch(() => insert(withoutId));
    expect(hex(sent[0].part(path))).toBe(
      hex(
        bytesOf([
          ['a', raw.int32(1)],
          ['2024', raw.int32(1)],
          ['_id', raw.objectId(result.toHexString())],
        ]),
      ),
    );
  });

  test('our values inside a filter and a record', async () => {
    const values = () => lib.deserialize(RECORD, { promoteValues: false, bsonRegExp: true });
    const byId = () => c.findOne({ _id: lib.Document.wrap(RECORD).getObjectId('objectId') });
    if (isUsed) {
      await expectSent(byId, 'filter', bytesOf({ _id: raw.objectId(ID) }));
      await expectSent(() => c.insertOne(values()), 'documents.0', RECORD);
      await expectSent(
        () => c.insertOne({ _id: 1, a: lib.Document.wrap(NUMERIC) }),
        'documents.0.a',
        NUMERIC,
      );
      expect(hex(mongodb.BSON.serialize(lib.Document.wrap(NUMERIC)))).toBe(hex(NUMERIC));
    } else {
      await expectRefused(byId, 'useDriver');
      await expectRefused(() => c.insertOne(values()), 'useDriver');
    }
  });

  test('insertMany fills its batches by the true size of documents with numeric names', async () => {
    const m = raw.document([
      ['2024', raw.string('x'.repeat(10_000))],
      ['2023', raw.int32(1)],
    ]);
    for (const fields of [
      { m },
      [
        ['m', m],
        ['1', raw.null],
      ],
    ]) {
      const doc = lib.Document.wrap(bytesOf(fields));
      const docs = Array.from({ length: 2000 }, () => lib.toDriver(doc, mongodb));
      const { sent, result, error } = await server.watch(() => c.insertMany(docs));
      expect([error, result?.insertedCount, sent.length]).toEqual([undefined, 2000, 2]);
      expect(sent[1].part('documents.0.m').equals(m[1])).toBe(true);
    }
  });

  test('the keys of an index', async () => {
    const bytes = bytesOf([
      ['a', raw.int32(1)],
      ['2', raw.int32(-1)],
    ]);
    const doc = lib.Document.wrap(bytes);
    const converted = lib.toDriver(doc, mongodb);
    for (const keys of isUsed ? [converted, doc, [doc]] : [converted]) {
      await expectSent(() => c.createIndex(keys), 'indexes.0.key', bytes);
      await expectSent(() => client.db().createIndex('c', keys), 'indexes.0.key', bytes);
    }
    if (!isUsed) await expectRefused(() => c.createIndex(doc), 'toDriver');
    await expectSent(() => c.createIndex('a'), 'indexes.0.key', bytesOf({ a: raw.int32(1) }));
    await expectSent(() => c.createIndexes([{ key: converted }]), 'indexes.0.key', bytes);
    await expectRefused(() => c.createIndexes([{ key: doc }]), 'toDriver');
    await expectRefused(() => c.find().hint(doc).toArray(), 'toDriver');
  });

  test('undefined is what the driver makes of it', async () => {
    const filter = () => lib.toDriver({ owner: undefined, n: 1 }, mongodb);
    const n = raw.int32(1);
    await expectSent(() => c.deleteMany(filter()), 'deletes.0.q', bytesOf({ owner: raw.null, n }));
    await expectSent(
      () => c.deleteMany(filter(), { ignoreUndefined: true }),
      'deletes.0.q',
      bytesOf({ n }),
    );
  });

  test('a spread Document and a sort are errors, and an Element is a value', async () => {
    const doc = lib.Document.wrap(NUMERIC);
    await expectRefused(() => c.deleteMany({ ...doc }), 'toDriver');
    const byElement = () => c.deleteMany({ n: doc.getElement('2024') });
    if (isUsed) await expectSent(byElement, 'deletes.0.q', bytesOf({ n: raw.double(1) }));
    else await expectRefused(byElement, 'toDriver');
    await expectRefused(() => c.find().sort(doc).toArray(), /sort/);
    expect(() => lib.serialize({ ...doc, at: 1 })).toThrow('spread');
  });

  test('a raw cursor gives Documents, and another says what it lacks', async () => {
    server.documents = [bytesOf({}), RECORD, NUMERIC];
    const docs = await lib.readDocuments(c.find({}, { raw: true })).toArray();
    expect(docs.map(hex)).toEqual(server.documents.map(hex));
    await expect(lib.readDocuments(c.find()).toArray()).rejects.toThrow('{ raw: true }');
    server.documents = [];
  });

  test('a change keeps its types by the options that the manual gives', async () => {
    const change = bytesOf({
      _id: raw.document({ _data: raw.string('1') }),
      fullDocument: [3, RECORD],
    });
    server.documents = [change];
    const changes = c.watch([], { promoteValues: false, bsonRegExp: true });
    expect(hex(lib.Document.from(await changes.next()))).toBe(hex(change));
    await changes.close();
    server.documents = [];
  });

  test('the driver’s Long takes ours', () => {
    expect(mongodb.Long.ONE.add(lib.Long.fromBigInt(2n ** 40n)).toString()).toBe(`${2 ** 40 + 1}`);
  });
});

describe.each([
  ['9', false, mongoose9],
  ['9', true, mongoose9],
  ['8', false, mongoose8],
  ['8', true, mongoose8],
])('Mongoose %s, useDriver: %s', (_version, isUsed, mongoose) => {
  let lib;
  let connection;
  let Model;
  let Versioned;
  beforeAll(async () => {
    lib = await freshLibrary();
    if (isUsed) lib.useDriver(mongoose);
    connection = await mongoose
      .createConnection(server.url, { autoCreate: false, autoIndex: false })
      .asPromise();
    const fields = {
      _id: Number,
      n: Number,
      id2: 'ObjectId',
      big: BigInt,
      price: 'Decimal128',
      data: Buffer,
      any: {},
      sub: { n: Number },
    };
    Model = connection.model('c', new mongoose.Schema(fields, { versionKey: false }));
    Versioned = connection.model('v', new mongoose.Schema({ n: Number }));
  });
  afterAll(() => connection.close());

  const FILTER = bytesOf({ n: raw.int32(2) });

  test.each([
    ['deleteMany', (doc) => Model.deleteMany(doc)],
    ['find', (doc) => Model.find(doc)],
    ['where', (doc) => Model.deleteMany().where(doc)],
    ['merge', (doc) => Model.deleteMany().merge(doc)],
    ['$and', (doc) => Model.deleteMany({ $and: [doc] })],
    ['updateMany', (doc) => Model.updateMany(doc, { n: 1 })],
    ['updateOne, as the update', (doc) => Model.updateOne({}, doc)],
    ['$set', (doc) => Model.updateOne({}, { $set: doc })],
    ['replaceOne', (doc) => Model.replaceOne({}, doc)],
    ['bulkWrite, as a filter', (filter) => Model.bulkWrite([{ deleteMany: { filter } }])],
    ['bulkWrite, as a record', (document) => Model.bulkWrite([{ insertOne: { document } }])],
    ['create', (doc) => Model.create(doc)],
    ['insertMany', (doc) => Model.insertMany([doc])],
    ['set', (doc) => new Versioned().set(doc).save()],
    ['create, spread', (doc) => Versioned.create({ ...doc, n: 1 })],
    ['insertMany, with a new id', (doc) => Versioned.insertMany([doc])],
    ['a nested path', (sub) => Model.create({ _id: 1, sub })],
  ])('%s never takes a Document for an empty one', async (_name, send) => {
    const bytes = bytesOf({ _id: raw.int32(7), n: raw.int32(2) });
    const { sent, error } = await server.watch(() => send(lib.Document.wrap(bytes)));
    // It is an error and nothing is sent, or else its fields are sent.
    const paths = [
      'deletes.0.q',
      'deletes.0.q.$and.0',
      'filter',
      'updates.0.q',
      'updates.0.u',
      'updates.0.u.$set',
      'documents.0',
    ];
    const isSent = sent.some(({ part }) => paths.some((path) => part(path)?.equals(bytes)));
    expect(error === undefined ? isSent : sent.length === 0).toBe(true);
  });

  test('a spread Document is no filter', () =>
    expectRefused(() => Model.deleteMany({ ...lib.Document.wrap(FILTER) }), /./));

  test('toDriver takes the mongoose module', async () => {
    const record = bytesOf({
      _id: raw.int32(7),
      id2: raw.objectId(ID),
      big: raw.int64(2n ** 60n + 1n),
      price: raw.decimal(110, -2),
      data: raw.binary([1]),
      any: raw.double(1),
    });
    const convert = (bytes) => lib.toDriver(lib.Document.wrap(bytes), mongoose);
    await expectSent(() => Model.create(convert(record)), 'documents.0', record);
    await expectSent(() => Model.deleteMany(convert(FILTER)), 'deletes.0.q', FILTER);
    await expectSent(
      () => Model.create(convert(NUMERIC)),
      'documents.0',
      bytesOf({ _id: raw.int32(7) }),
    );
    await expectSent(() => Model.collection.insertOne(convert(NUMERIC)), 'documents.0', NUMERIC);
  });

  test.each([
    ['id2', raw.objectId(ID)],
    ['big', raw.int64(2n ** 60n + 1n)],
    ['price', raw.decimal(110, -2)],
    ['data', raw.binary([1, 2])],
    ['n', raw.int32(1)],
    // Mongoose turns an array in a filter into `$in`.
    ...Object.values(writable)
      .filter(([type]) => type !== 4)
      .map((value) => ['any', value]),
  ])('our value as %s is right or an error (case %#)', async (name, value) => {
    const filter = bytesOf({ [name]: value });
    const record = bytesOf({ _id: raw.int32(7), [name]: value });
    const ours = lib.deserialize(filter, { promoteValues: false, bsonRegExp: true });
    for (const [send, path, bytes] of [
      [() => Model.deleteMany(ours), 'deletes.0.q', filter],
      [() => Model.create({ _id: 7, ...ours }), 'documents.0', record],
    ]) {
      const { sent, error } = await server.watch(send);
      expect(sent.map(({ part }) => hex(part(path)))).toEqual(error ? [] : [hex(bytes)]);
    }
  });

  test('the keys of an index', async () => {
    const doc = lib.Document.wrap(FILTER);
    const keys = isUsed ? doc : lib.toDriver(doc, mongoose);
    await expectSent(() => Model.collection.createIndex(keys), 'indexes.0.key', FILTER);
  });

  test('a raw cursor is read even when it is asked for before the connection is open', async () => {
    server.documents = [RECORD];
    const opening = mongoose.createConnection(server.url, { autoCreate: false, autoIndex: false });
    const { collection } = opening.model('c', new mongoose.Schema({}));
    const docs = await lib.readDocuments(collection.find({}, { raw: true })).toArray();
    expect(docs.map(hex)).toEqual([hex(RECORD)]);
    await opening.close();
    server.documents = [];
  });

  test('an id finds its document, lean results convert, and raw ones wrap', async () => {
    await expectSent(
      () => Model.findOne({ id2: new lib.ObjectId(ID) }),
      'filter',
      bytesOf({ id2: raw.objectId(ID) }),
    );
    server.documents = [bytesOf({ _id: raw.int32(7), id2: raw.objectId(ID) })];
    expect((await Model.find().lean()).map(lib.Document.from).map(hex)).toEqual(
      server.documents.map(hex),
    );
    expect(
      (await lib.readDocuments(Model.collection.find({}, { raw: true })).toArray()).map(hex),
    ).toEqual(server.documents.map(hex));
    server.documents = [];
  });
});
