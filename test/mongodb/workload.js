// Seeded writes and commands of every kind that an oplog records.

import * as mongodb from 'mongodb';
import * as mongodb6 from 'mongodb6';

export const driverFor = (version) => (version < 4.4 ? mongodb6 : mongodb);

/** With these, a few operations already take several entries. */
export const SMALL_ENTRIES = {
  maxNumberOfTransactionOperationsInSingleOplogEntry: 3,
  maxNumberOfBatchedOperationsInSingleOplogEntry: 4,
};
export const smallEntriesOn = (version) =>
  version < 8 ? { maxNumberOfTransactionOperationsInSingleOplogEntry: 3 } : SMALL_ENTRIES;
export const DATABASES = ['one', 'two'];
const NAMES = ['a', 'b', 'c', 'd.e'];
const FIELDS = ['x', 'y', 'z', '0', '10', '2'];

/** Each step does one thing, which the server may refuse. `pause` is called inside an open transaction. */
export function workloadOf(client, version, random, pause = async () => {}) {
  const pick = (list) => list[random(list.length)];
  const list = (most, make) => Array.from({ length: 1 + random(most) }, make);
  const db = () => client.db(DATABASES[Number(random(5) === 0)]);
  const any = () => db().collection(pick(NAMES));
  const id = () => (random(4) ? random(25) : pick(['s', { k: 1 }, 2.5, new Date(5)]));
  const value = (depth = 2) =>
    pick(
      [
        () => random(99),
        () => 'v'.repeat(random(40)),
        () => null,
        () => list(4, () => value(depth - 1)),
        () => fields(depth - 1),
      ].slice(0, depth ? 5 : 3),
    )();
  const fields = (depth = 2) => new Map(list(4, () => [pick(FIELDS), value(depth)]));
  // The padding keeps a pipeline's diff smaller than the document, which would be logged in its place.
  const doc = (_id = id()) =>
    new Map([
      ...fields(),
      ['_id', _id],
      ['pad', 'p'.repeat(200)],
      ['list', [1, { n: 2 }, 3]],
      ['o', { 'p.q': { n: 1 }, 0: { n: 1 } }],
    ]);
  const path = () => list(3, () => pick(FIELDS)).join('.');
  const some = () => (random(3) ? { _id: id() } : { _id: { $mod: [2, random(2)] } });
  const setField = (field, input, to) => ({
    $setField: { field: { $literal: field }, input, value: to },
  });
  // Only a newer server's events can tell a new name "o.0" from a path into `o`.
  const newNames = ['r.s', '$price', ...(version >= 8 ? ['o.0'] : [])];
  const update = () =>
    pick([
      () => ({ $set: Object.fromEntries(list(2, () => [path(), value()])) }),
      () => ({ $unset: { [path()]: 1 }, $inc: { count: 1, 'o.0.n': 1 } }),
      () => ({ $push: { list: value(1) }, $rename: { [pick(FIELDS)]: pick(FIELDS) } }),
      () => ({ $set: { [`list.${random(7)}`]: value(1) }, $pull: { x: null } }),
      () => [{ $set: { count: random(9) } }, { $project: { _id: 0 } }],
      () => [
        { $set: { id: '$_id' } },
        { $unset: '_id' },
        { $set: { _id: '$id' } },
        { $unset: 'id' },
      ],
      () => [{ $set: { list: { $slice: ['$list', 1 + random(2)] } } }],
      () => [{ $replaceWith: setField(pick(newNames), '$$ROOT', random(9)) }],
      () => [{ $set: { o: setField('p.q', '$o', { n: random(9) }) } }, { $unset: pick(FIELDS) }],
    ])();

  const writes = [
    (options) => any().insertOne(doc(), options),
    (options) =>
      any().insertMany(
        list(9, () => doc(100 + random(1e6))),
        options,
      ),
    (options) => any().updateMany(some(), update(), options),
    (options) => any().updateOne({ _id: id() }, update(), { ...options, upsert: true }),
    (options) => any().updateMany({ _id: { $lt: 25 } }, update(), options),
    (options, _id = id()) => any().replaceOne({ _id }, doc(_id), { ...options, upsert: true }),
    (options) => any().findOneAndUpdate(some(), update(), options),
    (options) => any().deleteMany(random(3) ? { _id: id() } : { _id: { $gte: 100 } }, options),
  ];

  async function transaction() {
    const session = client.startSession();
    const admin = (command) => client.db('admin').command(command, { session });
    try {
      session.startTransaction();
      for (const write of list(4, () => pick(writes))) await write({ session });
      const prepared =
        random(2) && (await admin({ prepareTransaction: 1, writeConcern: { w: 'majority' } }));
      await client
        .db('one')
        .collection('outside')
        .insertOne({ _id: random(1e9) });
      await pause();
      if (random(3) === 0) await session.abortTransaction();
      else if (prepared)
        await admin({ commitTransaction: 1, commitTimestamp: prepared.prepareTimestamp });
      else await session.commitTransaction();
    } finally {
      await session.endSession();
    }
  }

  const series = () => client.db('one').collection('series');
  async function measure() {
    const options = { timeseries: { timeField: 't', metaField: 'm' } };
    if (!(await client.db('one').listCollections({ name: 'series' }).hasNext()))
      await client.db('one').createCollection('series', options);
    for (const _ of list(3, () => 0))
      await series().insertOne({
        _id: random(1e6),
        t: new Date(1000 * random(9000)),
        m: random(2),
        n: random(9),
      });
  }

  const modify = (change, name = pick(NAMES)) => db().command({ collMod: name, ...change });
  const renames = [
    () =>
      client.db('admin').command({
        renameCollection: any().namespace,
        to: any().namespace,
        dropTarget: random(2) === 0,
      }),
    () =>
      any()
        .aggregate([{ $match: {} }, { $out: pick(NAMES) }])
        .toArray(),
  ];
  const commands = [
    () => any().createIndex({ [pick(['count', 'pad'])]: pick([1, -1]) }),
    () => any().createIndex({ _id: 1, count: 1 }, { unique: true, sparse: true }),
    (of = any()) => of.createIndex({ id: 1 }).then(() => of.dropIndex(pick(['id_1', 'id_1', '*']))),
    () =>
      modify({
        index: {
          keyPattern: { count: 1 },
          ...pick([{ hidden: true }, { hidden: false }, { expireAfterSeconds: 1e9 }]),
        },
      }),
    () =>
      modify(
        pick([
          { validator: { never: { $exists: false } } },
          { validator: {} },
          { validationLevel: 'moderate' },
        ]),
      ),
    () => any().drop(),
    () =>
      db().createCollection(
        pick(NAMES),
        pick([
          {},
          { capped: true, size: 1e6, max: 9 },
          { capped: true, size: 4096 },
          { collation: { locale: 'fr' } },
          { clusteredIndex: { key: { _id: 1 }, unique: true } },
        ]),
      ),
    () =>
      db().createCollection('view', {
        viewOn: 'outside',
        pipeline: [{ $match: { _id: { $gt: random(9) } } }],
      }),
    () =>
      pick([
        () => modify({ viewOn: 'outside', pipeline: [] }, 'view'),
        () => db().collection('view').drop(),
      ])(),
    () => series().createIndex(pick([{ m: -1, t: -1 }, { n: 1 }, { t: 1 }])),
    () => client.db('one').command({ collMod: 'series', timeseries: { granularity: 'minutes' } }),
    () =>
      pick([
        () => series().drop(),
        () => client.db('two').dropDatabase(),
        () => series().deleteMany({ m: 0 }),
      ])(),
  ];

  const refused = (error) =>
    error.name.endsWith('ServerError') ||
    error.name.endsWith('BulkWriteError') ||
    Promise.reject(error);
  return {
    /** mongodump refuses a rename while it runs. */
    async step({ mayRename = true } = {}) {
      const command = pick([...commands, ...(mayRename ? renames : [])]);
      await pick([
        pick(writes),
        pick(writes),
        pick(writes),
        pick(writes),
        transaction,
        version >= 5 ? measure : pick(writes),
        command,
        command,
      ])().catch(refused);
    },
  };
}
