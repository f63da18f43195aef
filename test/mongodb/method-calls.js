// How to give a document to each method of the driver and of Mongoose, or why there is no way.
//
// A call takes its target and `d`, which turns an object into a `Document` or leaves it as it is. Each
// document has the name `mark` in it.

const F = { mark: 7 };
const RECORD = { _id: 7, mark: 7 };
const SET = { $set: { mark: 7 } };
const KEYS = { mark: 1 };
const OTHER = { $set: { n: 1 } };
const ANY = { n: 1 };

/** Mongoose writes to some of its arguments, so each call gets copies. */
function fresh(value) {
  if (Array.isArray(value)) return value.map(fresh);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, fresh(item)]));
}
const methodOf =
  (target, name) =>
  (...args) =>
    target[name](...fresh(args));

const each = (names, ...calls) =>
  Object.fromEntries(
    names
      .split(' ')
      .map((name) => [name, calls.map((call) => (t, d) => call(methodOf(t, name), d))]),
  );
/** Joins tables, so that a name has the calls of them all. */
function joined(...tables) {
  const all = {};
  for (const [name, calls] of tables.flatMap(Object.entries))
    all[name] = [...(all[name] ?? []), ...calls];
  return all;
}
const untried = (reasons) =>
  Object.entries(reasons).flatMap(([reason, names]) =>
    names.split(/\s+/).map((name) => [name, reason]),
  );
/** A call for each option that holds a document. */
const withOptions = (names, call) =>
  names.split(' ').map((name) => (m, d) => call(m, { [name]: d(KEYS) }));
async function opened(stream) {
  try {
    await stream.$driverChangeStreamPromise;
    await (stream.driverChangeStream ?? stream).tryNext();
  } finally {
    await stream.close();
  }
}

const BULK_OPERATIONS = [
  (m, d) => m([{ insertOne: { document: d(RECORD) } }]),
  (m, d) => m([{ deleteOne: { filter: d(F) } }]),
  (m, d) => m([{ deleteMany: { filter: d(F) } }]),
  (m, d) => m([{ updateOne: { filter: d(F), update: OTHER } }]),
  (m, d) => m([{ updateMany: { filter: ANY, update: d(SET) } }]),
  (m, d) => m([{ replaceOne: { filter: ANY, replacement: d(F) } }]),
  (m, d) => m([d({ deleteMany: { filter: F } })]),
];
const UPDATES = [
  (m, d) => m(d(F), OTHER),
  (m, d) => m(ANY, d(SET)),
  (m, d) => m(ANY, { $set: d(F) }),
  (m, d) => m(ANY, OTHER, { hint: d(KEYS) }),
];
const REPLACEMENTS = [(m, d) => m(d(F), ANY), (m, d) => m(ANY, d(F))];

/** What the driver's `Collection` and Mongoose's `Model` and `Query` have in common. */
const COMMON = joined(
  each('findOne deleteOne deleteMany countDocuments findOneAndDelete', (m, d) => m(d(F))),
  each('findOne deleteMany findOneAndDelete', (m, d) => m({ $and: [d(F)] })),
  each('distinct', (m, d) => m('n', d(F))),
  each('updateOne updateMany findOneAndUpdate', ...UPDATES),
  each('replaceOne findOneAndReplace', ...REPLACEMENTS),
  each('findOneAndDelete', ...withOptions('sort projection', (m, o) => m(ANY, o))),
  each('findOneAndUpdate', ...withOptions('sort projection', (m, o) => m(ANY, OTHER, o))),
);
const WRITES = joined(
  each('insertOne', (m, d) => m(d(RECORD))),
  each('insertMany', (m, d) => m([d(RECORD)])),
  each('bulkWrite', ...BULK_OPERATIONS),
  each('createSearchIndex', (m, d) => m({ name: 's', definition: d(F) })),
  each('createSearchIndex', (m, d) => m(d({ name: 's', definition: F }))),
  each('updateSearchIndex', (m, d) => m('s', d(F))),
);

export const COLLECTION = {
  calls: joined(
    COMMON,
    WRITES,
    each(
      'find',
      (m, d) => m(d(F)).toArray(),
      ...withOptions('sort projection hint min max let', (m, o) => m(ANY, o).toArray()),
      ...['filter', 'sort', 'project', 'hint', 'min', 'max'].map(
        (name) => (m, d) => m()[name](d(KEYS)).toArray(),
      ),
    ),
    each(
      'aggregate',
      (m, d) => m([d({ $match: F })]).toArray(),
      (m, d) => m([{ $match: d(F) }]).toArray(),
      ...['match', 'sort', 'project'].map((name) => (m, d) => m([])[name](d(KEYS)).toArray()),
    ),
    each('watch', (m, d) => opened(m([d({ $match: F })]))),
    each('count', (m, d) => m(d(F))),
    each('createIndex', (m, d) => m(d(KEYS))),
    each(
      'createIndexes',
      (m, d) => m([{ key: d(KEYS) }]),
      (m, d) => m([d({ key: KEYS })]),
      (m, d) => m([{ key: ANY, partialFilterExpression: d(F) }]),
    ),
    each('dropIndex', (m, d) => m(d(KEYS))),
    each('createSearchIndexes', (m, d) => m([{ name: 's', definition: d(F) }])),
    each(
      'initializeOrderedBulkOp initializeUnorderedBulkOp',
      (m, d) => m().insert(d(RECORD)).execute(),
      (m, d) => m().find(d(F)).delete().execute(),
      (m, d) => m().find(ANY).update(d(SET)).execute(),
      (m, d) => m().find(ANY).replaceOne(d(F)).execute(),
    ),
  ),
  untried: untried({
    'It takes names and options only.': `constructor rename drop options isCapped dropIndexes
      listIndexes indexExists indexInformation indexes estimatedDocumentCount listSearchIndexes
      dropSearchIndex`,
  }),
};

const QUERIES = joined(
  COMMON,
  each('find where', (m, d) => m(d(F)).find()),
  each(
    'findOne',
    (m, d) => m(ANY, d(KEYS)),
    ...withOptions('sort hint', (m, o) => m(ANY, null, o)),
  ),
  each('findById', (m, d) => m(1, d(KEYS))),
  each('findByIdAndUpdate', (m, d) => m(1, d(SET))),
  each('findByIdAndDelete', (m, d) => m(1, { sort: d(KEYS) })),
);
const EVENTS = `setMaxListeners getMaxListeners emit addListener on prependListener once
  prependOnceListener removeListener off removeAllListeners listeners rawListeners listenerCount
  eventNames`;

export const MODEL = {
  calls: joined(
    QUERIES,
    WRITES,
    each('findAndCount', (m, d) => m(d(F), null, { sort: ANY, limit: 1 })),
    each('find', (m, d) => m(ANY, d(KEYS)), ...withOptions('sort hint', (m, o) => m(ANY, null, o))),
    each('exists', (m, d) => m(d(F))),
    each(
      'create',
      (m, d) => m(d(RECORD)),
      (m, d) => m([d(RECORD)]),
      (m, d) => m({ _id: 7, sub: d(F) }),
    ),
    each(
      'aggregate',
      (m, d) => m([d({ $match: F })]),
      (m, d) => m([{ $match: d(F) }]),
      ...['match', 'sort', 'project', 'addFields'].map((name) => (m, d) => m([])[name](d(KEYS))),
    ),
    each('createCollection', (m, d) => m({ validator: d(F) })),
    {
      watch: [(M, d) => opened(M.watch([d({ $match: F })]))],
      hydrate: [(M, d) => Object.assign(M.hydrate(d(RECORD)), { isNew: true }).save()],
      castObject: [(M, d) => M.collection.insertOne(M.castObject(d(RECORD)))],
      validate: [async (M, d) => M.collection.insertOne(await M.validate(d(RECORD)))],
      translateAliases: [(M, d) => M.collection.deleteMany(M.translateAliases(d(F)))],
    },
  ),
  untried: untried({
    'It belongs to the event emitter.': EVENTS,
    'It takes names, schemas and options only.': `useConnection discriminator init syncIndexes
      dropSearchIndex listSearchIndexes diffIndexes cleanIndexes listIndexes ensureIndexes
      createIndexes createSearchIndexes estimatedDocumentCount $where startSession compile
      clientEncryption recompileSchema inspect namespace`,
    'It takes Mongoose’s own records.': 'bulkSave buildBulkWriteOperations',
    'It changes an object in place, and sends none of it.':
      'applyDefaults applyVirtuals applyTimestamps populate',
  }),
};

const then = (name, ...calls) => ({
  [name]: calls.map((call) => (query, d) => {
    call(methodOf(query, name), d, query);
    return query.op === 'updateOne' ? query : query.find();
  }),
});
const onPath = (name, argument) => then(name, (m, d, q) => q.where('any') && m(argument(d)));

export const QUERY = {
  calls: joined(
    QUERIES,
    ...['merge', 'setQuery'].map((name) => then(name, (m, d) => m(d(F)))),
    ...['or', 'nor', 'and'].map((name) => then(name, (m, d) => m([d(F)]))),
    ...['select', 'projection', 'sort', 'hint'].map((name) => then(name, (m, d) => m(d(KEYS)))),
    ...['set', 'setUpdate'].map((name) =>
      then(name, (m, d, q) => q.updateOne(ANY, OTHER) && m(d(F))),
    ),
    ...['equals', 'eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'elemMatch'].map((name) =>
      onPath(name, (d) => d(F)),
    ),
    ...['in', 'nin', 'all'].map((name) => onPath(name, (d) => [d(F)])),
    then('collation', (m, d) => m(d({ locale: 'mark' }))),
    then('comment', (m, d) => m(d(F))),
    then('setOptions', (m, d) => m({ sort: d(KEYS) })),
    then(
      'geometry',
      (m, d, q) => q.where('any').within() && m(d({ type: 'mark', coordinates: [] })),
    ),
    { findAndCount: [(q, d) => q.find(d(F)).sort('n').limit(1).findAndCount()] },
    { cast: [(q, d) => q.model.collection.deleteMany(q.cast(q.model, d(F)))] },
  ),
  untried: untried({
    'It takes numbers, text, functions or options only.': `constructor slice mod limit skip
      schemaLevelProjections sanitizeProjection read session writeConcern w j wtimeout explain
      allowDiskUse maxTimeMS lean get error mongooseOptions estimatedDocumentCount transform orFail
      isPathSelectedInclusive exec then catch finally pre post cursor tailable collection $where regex
      size maxDistance minDistance exists batchSize maxTime slaveOk setReadPreference r readConcern
      wTimeout setTraceFunction populate`,
    'It takes coordinates, and hands a GeoJSON object on to `geometry`.':
      'near nearSphere box center centerSphere within polygon circle intersects',
    'It takes nothing.': `toConstructor clone toString getOptions getFilter getQuery getUpdate
      getPopulatedPaths selectedInclusively selectedExclusively selected`,
    'Mongoose calls it, with what an update was given.': 'validate',
    'It is inherited from mquery, and Mongoose cannot run it.': 'count findOneAndRemove',
  }),
};
