import mongodb7 from 'mongodb';
import mongodb6 from 'mongodb6';
import mongoose9 from 'mongoose';
import mongoose8 from 'mongoose8';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { bytesOf, EVERY_TYPE, hex, raw } from '../../support/raw.js';
import { startServer } from '../../support/server.js';

// The table in docs/driver.md, on the wire, for a value of every class.

/** The class, the value's bytes, and the schema type that Mongoose has for it. */
const VALUES = [
  ['ObjectId', EVERY_TYPE.objectId, 'ObjectId'],
  ['Long', raw.int64(5), 'BigInt'],
  ['Long', EVERY_TYPE.int64, 'BigInt'],
  ['Decimal128', EVERY_TYPE.decimal, 'Decimal128'],
  ['Double', raw.double(1), 'Double'],
  ['Double', raw.double(-0), 'Double'],
  ['Int32', raw.int32(1), 'Int32'],
  ['Int32', raw.int32(2), 'Number'],
  ['Binary', raw.binary([1, 2]), 'Buffer'],
  ['Binary', raw.binary([1, 2], 2), 'Buffer'],
  ['Binary', raw.binary([1, 2], 128), 'Buffer'],
  ['Binary', raw.binary(Buffer.from('73ffd26444b34c6990e8e7d1dfc035d4', 'hex'), 4), 'UUID'],
  ['Binary', raw.binary(Buffer.alloc(16, 7), 4), 'Buffer'],
  ['BSONDate', raw.date(5), 'Date'],
  ['Timestamp', EVERY_TYPE.timestamp],
  ['BSONRegExp', raw.regex('a', 'x')],
  ['BSONSymbol', EVERY_TYPE.symbol],
  ['Code', EVERY_TYPE.code],
  ['Code', EVERY_TYPE.codeWithScope],
  ['MinKey', raw.minKey],
  ['MaxKey', raw.maxKey],
];
const UNWRITABLE = [
  ['BSONUndefined', raw.undefined],
  ['DBPointer', EVERY_TYPE.dbPointer],
  ['BSONDate', raw.date(2n ** 62n)],
];
const EXACT = { promoteValues: false, bsonRegExp: true };

let server;
let lib;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.close());

async function useFreshLibrary(driver) {
  vi.resetModules();
  lib = await import('../../../src/index.js');
  lib.useDriver(driver);
}

function instanceOf(name, value) {
  const { v } = lib.deserialize(bytesOf({ v: value }), EXACT);
  const ours = v instanceof Date ? new lib.BSONDate(v.getTime()) : v;
  expect(ours).toBeInstanceOf(lib[name]);
  return ours;
}

/** What was sent at a path of the command, in hex; `'refused'` for an error that sent nothing. */
async function sentBy(action, path) {
  const { sent, error } = await server.watch(action);
  if (error && sent.length === 0) return 'refused';
  return sent.map(({ part }) => hex(part(path) ?? '')).join();
}

/**
 * The ways to send a field `v`, for a collection or a model: where it goes in the command, and the call.
 * `hold` turns the fields of a filter, update or record into what is passed.
 */
const WAYS = {
  find: ['filter', (c, hold) => c.findOne(hold())],
  deleteMany: ['deletes.0.q', (c, hold) => c.deleteMany(hold())],
  $and: ['deletes.0.q.$and.0', (c, hold) => c.deleteMany({ $and: [hold()] })],
  $set: ['updates.0.u.$set', (c, hold) => c.updateOne({}, { $set: hold() })],
  findOneAndUpdate: ['update.$set', (c, hold) => c.findOneAndUpdate({}, { $set: hold() })],
  bulkWrite: [
    'updates.0.u.$set',
    (c, hold) => c.bulkWrite([{ updateOne: { filter: {}, update: { $set: hold() } } }]),
  ],
  // Unless it validates, Mongoose 8 leaves out of a replacement whatever it fails to cast.
  replaceOne: [
    'updates.0.u',
    (c, hold) => c.replaceOne({}, hold(true), { runValidators: true }),
    true,
  ],
  insertOne: ['documents.0', (c, hold) => c.insertOne(hold(true)), true],
  insertMany: ['documents.0', (c, hold) => c.insertMany([hold(true)]), true],
};

/** The ways in which `value` does not arrive as its bytes, or as `expected`. */
async function wrongWays(target, value, pass, expected) {
  const bytes = (isRecord) => bytesOf({ ...(isRecord && { _id: raw.int32(7) }), v: value });
  const wrong = [];
  for (const [way, [path, send, isRecord]] of Object.entries(WAYS)) {
    const hold = (hasId) => pass(bytes(hasId), hasId, way);
    const sent = await sentBy(() => send(target, hold), path);
    if (sent !== (expected ?? hex(bytes(isRecord)))) wrong.push(`${way}: ${sent}`);
  }
  return wrong;
}

const holding = (v) => (_bytes, hasId) => ({ ...(hasId && { _id: 7 }), v });

describe.each([
  ['7', mongodb7],
  ['6', mongodb6],
])('mongodb %s', (_version, mongodb) => {
  let client;
  let c;
  beforeAll(async () => {
    await useFreshLibrary(mongodb);
    client = await mongodb.MongoClient.connect(server.url);
    c = client.db().collection('c');
  });
  afterAll(() => client.close());

  const asDocument = (bytes, _hasId, way) =>
    way.startsWith('insert')
      ? lib.toDriver(lib.Document.wrap(bytes), mongodb)
      : lib.Document.wrap(bytes);

  test.each(VALUES)('sends a %s, alone or in a Document (case %#)', async (name, value) => {
    expect(await wrongWays(c, value, holding(instanceOf(name, value)))).toEqual([]);
    expect(await wrongWays(c, value, asDocument)).toEqual([]);
    const more = lib.Document.from({ _id: 7 }).set('v', instanceOf(name, value));
    expect(await sentBy(() => c.insertOne({ _id: 1, more }), 'documents.0.more')).toBe(
      hex(bytesOf({ _id: raw.int32(7), v: value })),
    );
  });

  test.each(UNWRITABLE)('refuses a %s that it cannot write', async (name, value) => {
    expect(await wrongWays(c, value, holding(instanceOf(name, value)), 'refused')).toEqual([]);
    expect(await wrongWays(c, value, asDocument, 'refused')).toEqual([]);
  });
});

describe.each([
  ['9', mongoose9],
  ['8', mongoose8],
])('Mongoose %s', (_version, mongoose) => {
  const TYPES = [...new Set(VALUES.map(([, , type = 'Mixed']) => type)), 'String', 'Boolean'];
  const models = {};
  let connection;
  beforeAll(async () => {
    connection = await mongoose
      .createConnection(server.url, { autoCreate: false, autoIndex: false })
      .asPromise();
    // Programs import their models before they get to call `useDriver`.
    for (const type of TYPES) {
      const sub = new mongoose.Schema({ v: type }, { _id: false });
      const fields = { _id: Number, v: type, list: { type: [type], default: undefined }, sub };
      models[type] = connection.model(type, new mongoose.Schema(fields, { versionKey: false }));
    }
    await useFreshLibrary(mongoose);
  });
  afterAll(() => connection.close());

  const converted = (bytes) => lib.toDriver(lib.Document.wrap(bytes), mongoose);
  const cases = VALUES.flatMap(([name, value, type]) =>
    [...(type ? [type] : []), 'Mixed'].map((each) => [name, each, value]),
  );

  test.each(cases)('stores a %s on a %s path (case %#)', async (name, type, value) => {
    const Model = models[type];
    const v = instanceOf(name, value);
    expect(await wrongWays(Model, value, holding(v))).toEqual([]);
    expect(await wrongWays(Model, value, converted)).toEqual([]);

    const record = { _id: 7, list: [v], sub: { v } };
    const bytes = bytesOf({
      _id: raw.int32(7),
      list: raw.array(value),
      sub: raw.document({ v: value }),
    });
    const more = lib.Document.from({ _id: 7 }).set('v', v);
    const inList = hex(bytesOf([['0', value]]));
    expect([
      await sentBy(() => Model.create(record), 'documents.0'),
      await sentBy(() => Model.create(converted(bytes)), 'documents.0'),
      await sentBy(() => Model.create(lib.toDriver(more, mongoose)), 'documents.0'),
      await sentBy(() => Model.hydrate({ _id: 7 }).set('v', v).save(), 'updates.0.u.$set'),
      await sentBy(() => Model.find({ v: { $in: [v] } }), 'filter.v.$in'),
      await sentBy(() => Model.find({ v: { $ne: v } }), 'filter.v'),
      await sentBy(() => Model.find({ list: v }), 'filter'),
      await sentBy(() => Model.updateOne({}, { $push: { list: v } }), 'updates.0.u.$push'),
      await sentBy(() => Model.aggregate([{ $match: { v } }]), 'pipeline.0.$match'),
    ]).toEqual([
      hex(bytes),
      hex(bytes),
      hex(bytesOf({ _id: raw.int32(7), v: value })),
      hex(bytesOf({ v: value })),
      inList,
      hex(bytesOf({ $ne: value })),
      hex(bytesOf({ list: value })),
      hex(bytesOf({ list: value })),
      hex(bytesOf({ v: value })),
    ]);
  });

  // The driver’s own symbol is no guide: Mongoose takes it for a string.
  test.each(VALUES.filter(([name]) => name !== 'BSONSymbol'))(
    'casts a %s on every other path as it casts the driver’s (case %#)',
    async (name, value) => {
      const ours = instanceOf(name, value);
      const { v: theirs } = mongoose.mongo.BSON.deserialize(bytesOf({ v: value }), EXACT);
      const outcomes = async (v) => {
        const found = {};
        for (const [type, Model] of Object.entries(models)) {
          found[type] = [
            await sentBy(() => Model.create({ _id: 7, v }), 'documents.0'),
            await sentBy(() => Model.updateOne({ v }, { v }), 'updates.0'),
          ];
        }
        return found;
      };
      expect(await outcomes(ours)).toEqual(
        await outcomes(name === 'Int32' ? theirs.value : theirs),
      );
    },
  );

  test('finds text by a BSONRegExp', async () => {
    const value = raw.regex('a b', 'x');
    const v = instanceOf('BSONRegExp', value);
    for (const [filter, fields] of [
      [{ v }, { v: value }],
      [{ list: v }, { list: value }],
      [{ v: { $in: [v] } }, { v: raw.document({ $in: raw.array(value) }) }],
      [{ v: { $not: v } }, { v: raw.document({ $not: value }) }],
    ]) {
      expect(await sentBy(() => models.String.find(filter), 'filter')).toBe(hex(bytesOf(fields)));
    }
  });

  test.each([
    ['Mixed', () => 'Mixed'],
    ['Map', () => ({ type: Map, of: Number })],
    ['nested', () => ({ n: Number, 1: Number })],
    ['sub-document', () => new mongoose.Schema({ n: Number, 1: Number }, { _id: false })],
  ])('keeps the fields of a document with a numeric name on a %s path', async (name, type) => {
    const schema = new mongoose.Schema({ _id: Number, v: type() }, { versionKey: false });
    const Model = connection.model(`numeric ${name}`, schema);
    const fields = [
      ['n', raw.int32(2)],
      ['1', raw.int32(1)],
    ];
    const bytes = bytesOf({ _id: raw.int32(7), v: raw.document(fields) });
    // Where the schema names the fields, they are in its order.
    const orders = [fields, fields.toReversed()].slice(0, /Mixed|Map/.test(name) ? 1 : 2);
    for (const [action, path] of [
      [() => Model.create(converted(bytes)), 'documents.0.v'],
      [() => Model.insertMany([converted(bytes)]), 'documents.0.v'],
      [() => Model.replaceOne({}, converted(bytes)), 'updates.0.u.v'],
      [() => Model.updateOne({}, { $set: converted(bytes) }), 'updates.0.u.$set.v'],
    ]) {
      expect(orders.map(bytesOf).map(hex), String(action)).toContain(await sentBy(action, path));
    }
  });

  test.each(UNWRITABLE)('refuses a %s that the driver cannot write', async (name, value) => {
    for (const Model of [models.Mixed, models.String, models.Date]) {
      expect(await wrongWays(Model, value, holding(instanceOf(name, value)), 'refused')).toEqual(
        [],
      );
      expect(await wrongWays(Model, value, converted, 'refused')).toEqual([]);
    }
  });
});
