import { PassThrough } from 'node:stream';
import * as driver from 'mongodb';
import * as main from '../../../src/index.js';
import * as node from '../../../src/node.js';
import { NAMES, SAMPLE_BUCKET } from '../../support/buckets.js';
import { bytesOf, ID, raw, unhex } from '../../support/raw.js';

// A row for each public call that takes bytes or a document. Up to its first comma, a row's name is
// the call's name in bench/calls/surface.js. A row is given:
//
//   give(bytes)   those bytes in the kind of buffer that is being tried, good until the next `give`
//   wrap(bytes)   a document in such a buffer
//   doc()         `wrap(bytes)`
//   bytes, plain  the sample, in a plain buffer and as a document there

export const lib = { ...main, ...node };
const { Binary, BSON, Builder, Decimal128, Document, JSONReader, Long, ObjectId, schema } = lib;

/** A document with a field for each typed getter, and a string of `size` characters. */
export const sampleOf = (size) =>
  bytesOf({
    _id: raw.objectId(ID),
    string: raw.string('é'.repeat(size)),
    int32: raw.int32(7),
    double: raw.double(1.5),
    long: raw.int64(9n),
    decimal128: raw.decimal(110, -2),
    boolean: raw.boolean(true),
    date: raw.date(1000n),
    timestamp: raw.timestamp(1, 2),
    regex: raw.regex('a', 'i'),
    document: raw.document({ a: raw.int32(1) }),
    array: raw.array(raw.int32(1), raw.double(2)),
    binary: raw.binary(Array(50).fill(3), 0),
  });

const LONG_NAME = 'n'.repeat(40);
const PATTERN = bytesOf({ int32: raw.int32(1), [LONG_NAME]: raw.int32(1) });
const FILTER = bytesOf({ int32: raw.int32(7), [LONG_NAME]: raw.null });
const ITEMS = bytesOf({ 0: raw.string(LONG_NAME) });
const TEXT = Buffer.from(`{"a":[1,2.5],"${LONG_NAME}":"é"}`);
const BY_INT = { int32: 1 };
const OTHER = Document.from({ _id: new ObjectId(ID), int32: 8 });

/** Enough for the kernel to take them as a run. */
const many = (item) => Array(10).fill(item);
const built = (fill) => {
  const builder = new Builder();
  fill(builder);
  return builder.obj();
};
const written = (write) => {
  const parts = [];
  write((part) => void parts.push(Buffer.from(part)));
  return Buffer.concat(parts);
};

/** Rows that call each method on what `subject` gives, with the arguments in the table. */
const methods = (owner, subject, table) =>
  Object.entries(table).map(([name, args]) => [
    `${owner}#${name}`,
    (given) => subject(given)[name](...args),
  ]);
const each = (names, args) => Object.fromEntries(names.split(/\s+/).map((name) => [name, args]));

const onDocuments = methods('Document', ({ doc }) => doc(), {
  ...each(
    `toObject toJSON toBSON objdata objsize isOwned getOwned copy isEmpty firstElement nFields
    getFieldNames getObjectID elems clientReadable isValid valid validate okForStorage hash md5
    jsonString toString hexDump dump`,
    [],
  ),
  ...each(
    `get getAll has getElement getField hasField hasElement getFieldDotted getFieldsDotted
    getFieldDottedOrArray getBinary getBytes remove`,
    ['binary'],
  ),
  ...Object.fromEntries(
    'String Int32 Double Long Decimal128 Boolean Date Timestamp Regex Document Array'
      .split(' ')
      .map((kind) => [`get${kind}`, [kind.toLowerCase()]]),
  ),
  ...each('getNumber getBigInt getIntField', ['int32']),
  getArrayView: ['array'],
  getObjectId: ['_id'],
  getStringField: ['string'],
  getBoolField: ['boolean'],
  getObjectField: ['document'],
  at: [0],
  vals: ['string'],
  set: ['document.a', 2],
  mapAll: ['array', () => 0],
  getFieldUsingIndexNames: ['int32', BY_INT],
  ...each('extractFields extractFieldsUnDotted replaceFieldNames', [{ binary: 1 }]),
  filterFieldsUndotted: [BY_INT, false],
  addFields: [OTHER, ['int32']],
  woSortOrder: [OTHER, BY_INT],
});

const comparisons =
  'woCompare woEqual equals lessThan lessThanOrEqual greaterThan greaterThanOrEqual'
    .split(' ')
    .map((name) => [
      `Document#${name}`,
      ({ doc, plain }) => [doc()[name](plain), plain[name](doc()), doc()[name](OTHER)],
    ]);

const withPatterns = 'extractFields extractFieldsUnDotted replaceFieldNames filterFieldsUndotted'
  .split(' ')
  .map((name) => [
    `Document#${name}, the pattern`,
    ({ wrap, plain }) => plain[name](wrap(PATTERN), true),
  ]);

const onElements = methods('Element', ({ doc }) => doc().getElement('document'), {
  ...each('eoo size value isNumber trueValue embeddedObject wrap toString toJSON toBSON', []),
  ...each('get to as', ['document']),
  woCompare: [OTHER.firstElement()],
});

const onArrays = methods('BSONArray', ({ doc }) => doc().getArrayView('array'), {
  ...each('toFloat64Array jsonString toJSON toString toBSON', []),
  ...each('get at slice', [1]),
});

const onReaders = Object.entries({
  '{"a":1}': 'readDocument readValue readObject peek skipValue',
  '[1]': 'readArray',
  '"a"': 'readString readToken',
  15: 'readNumber',
  true: 'readBoolean',
}).flatMap(([text, names]) =>
  methods(
    'JSONReader',
    ({ give }) => new JSONReader(give(Buffer.from(text.padStart(40)))),
    each(names, []),
  ),
);

/** The calls that take any value. Each gets a document, bytes and an element. */
const withValues = Object.entries({
  serialize: (v) => lib.serialize({ v }),
  calculateObjectSize: (v) => lib.calculateObjectSize({ v }),
  'BSON.serialize': (v) => BSON.serialize({ v }),
  'BSON.calculateObjectSize': (v) => BSON.calculateObjectSize({ v }),
  'Document.from': (v) => Document.from({ v }),
  'Document#set': (v) => OTHER.set('v', v),
  'Document#mapAll': (v) => OTHER.mapAll('int32', () => v),
  'Builder#append': (v) => built((b) => b.append('v', v)),
  'ArrayBuilder#push': (v) => built((b) => b.array('v', (items) => items.push(v))),
  'new Code': (v) => new lib.Code('f()', { v }),
  serializeToBson: (v) => lib.serializeToBson({ v }),
  serializeToJson: (v) => lib.serializeToJson({ v }),
  serializeToJsonString: (v) => lib.serializeToJsonString({ v }),
  toDriver: (v) => lib.toDriver({ v }, driver),
  valueKey: (v) => lib.valueKey(v),
  keyRange: (v) => lib.keyRange({ v: 1 }, { v: { $eq: v } }),
  keyRanges: (v) => lib.keyRanges({ v: 1 }, { v: { $eq: v } }),
  'BSONArray.from': (v) => lib.BSONArray.from([v]),
  'BSONArray#concat': (v) => lib.BSONArray.from([1]).concat(v),
  compileUpdate: (v) => lib.compileUpdate({ $set: { v } })(OTHER),
}).flatMap(([name, call]) => [
  [`${name}, a document as a value`, ({ doc }) => call(doc())],
  [`${name}, bytes as a value`, ({ give, bytes }) => call(give(bytes))],
  [`${name}, an element as a value`, ({ doc }) => call(doc().getElement('binary'))],
]);

const withDocuments = Object.entries({
  'Document.compare': (doc, plain) => Document.compare(doc, plain),
  'Document.from': (doc) => Document.from(doc),
  'Document#[Symbol.iterator]': (doc) => [...doc],
  'Document#begin': (doc) => doc.begin().next(),
  'Document#addFields': (doc) => OTHER.addFields(doc, ['binary']),
  'Document#writeTo': (doc) => {
    const target = Buffer.alloc(0x1_0000, 0xee);
    return [doc.writeTo(target, 3), target];
  },
  serialize: (doc) => lib.serialize(doc),
  toDriver: (doc) => lib.toDriver(doc, driver),
  'Builder#appendDocument': (doc) => built((b) => b.appendDocument('v', doc)),
  'Builder#appendElements': (doc) => built((b) => b.appendElements(doc)),
  'Builder#appendElement': (doc) => built((b) => b.appendElement(doc.getElement('binary'))),
  'Builder#appendCodeWithScope': (doc) => built((b) => b.appendCodeWithScope('v', 'f()', doc)),
  'ArrayBuilder#pushElement': (doc) =>
    built((b) => b.array('v', (items) => items.pushElement(doc.getElement('binary')))),
  'Code#equals': (doc, plain) => new lib.Code('f()', plain).equals(new lib.Code('f()', doc)),
  compareBy: (doc) => lib.compareBy(BY_INT)(doc, OTHER),
  compileFilter: (doc) => lib.compileFilter({ int32: 7 })(doc),
  compilePaths: (doc) => lib.compilePaths(['binary', 'document.a'])(doc),
  compileProjection: (doc) => lib.compileProjection({ none: 0 })(doc),
  compileSortKey: (doc) => lib.compileSortKey({ binary: 1 })(doc),
  compileUpdate: (doc) => lib.compileUpdate({ $inc: BY_INT })(doc),
  'compileUpdate, a replacement': (doc) => lib.compileUpdate(doc)(OTHER),
  project: (doc) => lib.project(doc, { int32: 0 }),
  sortKey: (doc) => lib.sortKey(doc, { string: 1 }),
  indexKeys: (doc) => lib.indexKeys(doc, { string: 1, array: -1 }),
  mapValues: (doc) => lib.mapValues(doc, (each) => (each.name === 'a' ? lib.REMOVE : each)),
  mapNames: (doc) => lib.mapNames(doc, (name) => name.toUpperCase()),
  'BSONArray#[Symbol.iterator]': (doc) => [...doc.getArrayView('array')],
  sortDocuments: (doc) => lib.sortDocuments([OTHER, ...many(doc)], BY_INT),
  diff: (doc, plain) => [lib.diff(doc, plain), lib.diff(OTHER, doc)],
  updateBetween: (doc, plain) => [lib.updateBetween(doc, plain), lib.updateBetween(OTHER, doc)],
  matchTypeOf: (doc) => lib.matchTypeOf(doc.getElement('document')),
  jsonBytes: (doc) => lib.jsonBytes(doc),
  'jsonBytes, many': (doc) => lib.jsonBytes(many(doc)),
  'jsonBytes, projected': (doc) =>
    lib.jsonBytes(many(doc), { project: lib.compileProjection({ int32: 0 }) }),
  jsonTokens: (doc) => lib.jsonTokens(doc),
  writeJSON: (doc) => written((sink) => lib.writeJSON(doc, sink)),
  deserializeBson: (doc) => lib.deserializeBson(schema.object({ binary: schema.bytes() }), doc),
  mergeSorted: (doc) => lib.mergeSorted([[OTHER], many(doc)], BY_INT),
  sortOnDisk: (doc) => lib.sortOnDisk([OTHER, ...many(doc)], BY_INT),
  diffCollections: (doc) => lib.diffCollections([doc], [OTHER]),
  parquetSchemaOf: (doc) => lib.parquetSchemaOf(many(doc)),
  writeDocuments: async (doc) => {
    const target = new PassThrough();
    const parts = [];
    target.on('data', (part) => parts.push(Buffer.from(part)));
    return [await lib.writeDocuments(many(doc), target, { format: 'bson' }), Buffer.concat(parts)];
  },
}).map(([name, call]) => [name, ({ doc, plain }) => call(doc(), plain)]);

/** Rows that give each call the bytes that `of` makes from the sample's. */
const withBytes = (of, table) =>
  Object.entries(table).map(([name, call]) => [
    name,
    ({ give, bytes }) => call(give(of(bytes)), of(bytes)),
  ]);

const entryOf = (bytes) =>
  bytesOf({
    ts: raw.timestamp(1, 2),
    op: raw.string('i'),
    ns: raw.string('a.b'),
    o: [0x03, bytes],
  });

export const ROWS = [
  ...onDocuments,
  ...comparisons,
  ...withPatterns,
  ...onElements,
  ...onArrays,
  ...onReaders,
  ...withValues,
  ...withDocuments,
  ...withBytes((bytes) => bytes, {
    'Document.wrap': (bytes) => Document.wrap(bytes),
    'Document.wrapAt': (bytes) => Document.wrapAt(bytes, 0).copy(),
    'Document.adopt': (bytes) => Document.adopt(bytes),
    deserialize: (bytes) => lib.deserialize(bytes),
    'deserialize, with views': (bytes) => lib.deserialize(bytes, { raw: true, copyBinary: false }),
    'BSON.deserialize': (bytes) => [BSON.deserialize(bytes), BSON.deserialize(bytes, {}, true)],
    'deserializeBson, bytes': (bytes) =>
      lib.deserializeBson(schema.object({ binary: schema.bytes() }), bytes),
    schema: (v) => lib.serializeToBson({ v }, { schema: schema.object({ v: schema.bytes() }) }),
    'new Binary': (bytes) => new Binary(bytes),
    'Binary.fromVector': (bytes) => Binary.fromVector('packedBit', bytes),
    'Binary#equals': (bytes, plain) =>
      new Binary(plain).equals(Object.assign(new driver.Binary(plain), { buffer: bytes })),
    'Builder#appendBinary': (bytes) => built((b) => b.appendBinary('v', bytes, 2)),
    'Document#writeTo, the target': (target) => [OTHER.writeTo(target, 9), target.subarray(0, 60)],
    'BSON.serializeWithBufferAndIndex': (target) => [
      BSON.serializeWithBufferAndIndex(BY_INT, target, { index: 9 }),
      target.subarray(0, 60),
    ],
  }),
  ...withBytes((bytes) => Buffer.concat(many(bytes)), {
    documentsIn: (bytes) => lib.documentsIn(bytes),
    'documentsIn, filtered': (bytes) =>
      lib.documentsIn(bytes, {
        filter: lib.compileFilter({ int32: 7 }),
        project: lib.compileProjection({ string: 0 }),
      }),
    readDocuments: (bytes) => lib.readDocuments(bytes),
    'readDocuments, in chunks': (bytes, plain) => lib.readDocuments([plain, bytes]),
    'BSON.deserializeStream': (bytes) => {
      const documents = [];
      return [BSON.deserializeStream(bytes, 0, 10, documents), documents];
    },
  }),
  ...withBytes(() => TEXT, {
    'Document.fromJSON': (text) => Document.fromJSON(text),
    'new JSONReader': (text) => new JSONReader(text).readValue(),
    lexJSON: (text) => lib.lexJSON(text),
    deserializeJson: (text) => lib.deserializeJson(schema.object({ a: schema.any() }), text),
    'readDocuments, text': (text) => lib.readDocuments(text),
    'readDocuments, another encoding': (text) => lib.readDocuments(text, { encoding: 'latin1' }),
  }),
  ...withBytes(() => Buffer.from(`[1.0,"${LONG_NAME}"]`), {
    'BSONArray.fromJSON': (text) => lib.BSONArray.fromJSON(text),
  }),
  ...withBytes(() => unhex(ID), {
    'new ObjectId': (id) => new ObjectId(id),
    'ObjectId.isValid': (id) => ObjectId.isValid(id),
    'ObjectId#equals': (id) => new ObjectId(ID).equals(id),
    'new DBPointer': (id) => new lib.DBPointer('a.b', id),
    'Builder#appendObjectId': (id) => built((b) => b.appendObjectId('v', id)),
    'Builder#appendDBPointer': (id) => built((b) => b.appendDBPointer('v', 'a.b', id)),
  }),
  ...withBytes(() => raw.decimal(110, -2)[1], {
    'new Decimal128': (bytes) => new Decimal128(bytes),
  }),
  ...withBytes(() => unhex('0102030405060708'), {
    'Long.fromBytes': (bytes) => Long.fromBytes(bytes),
    'Long.fromBytesLE': (bytes) => Long.fromBytesLE(bytes),
    'Long.fromBytesBE': (bytes) => Long.fromBytesBE(bytes),
  }),
  ['Builder#appendArray', ({ wrap }) => built((b) => b.appendArray('v', wrap(ITEMS)))],
  ['Ordering.make', ({ wrap }) => lib.Ordering.make(wrap(PATTERN)).get(1)],
  ['compileFilter, the filter', ({ wrap, plain }) => lib.compileFilter(wrap(FILTER))(plain)],
  ['keyRange, the filter', ({ wrap }) => lib.keyRange(Document.wrap(PATTERN), wrap(FILTER))],
  ['project, the projection', ({ wrap, plain }) => lib.project(plain, wrap(PATTERN))],
  ['sortKey, the order', ({ wrap, plain }) => lib.sortKey(plain, wrap(PATTERN))],
  ['measurementsIn', ({ wrap }) => lib.measurementsIn(wrap(SAMPLE_BUCKET), NAMES)],
  ['readChanges', ({ wrap, bytes }) => lib.readChanges([wrap(entryOf(bytes))])],
  [
    'writeDump',
    async ({ doc, filesOf }) => {
      const at = filesOf({ 'in/a/b.bson': OTHER.objdata() });
      await lib.writeDump(at('in'), at('out'), { transform: doc });
      return lib.openDocuments(at('out/a/b.bson'));
    },
  ],
];

/** The calls that have no row, by reason. */
export const WITHOUT_A_ROW = {
  'It takes a path of the file system.': /^(openDocuments|listCollections)$/,
  'Only the library calls it.':
    /^new (Document|Element|Ordering|BSONError|BSONArray|ArrayBuilder)$/,
  'It takes a module, options or nothing.':
    /^(useDriver|REMOVE|BSONType|MatchType|new (BSON|Builder))$/,
  'It takes numbers or text, or reads a value that has a copy of its own.':
    /^(new )?(Long|Timestamp|Double|Int32|BSON(Date|RegExp|Symbol|Undefined)|M(in|ax)Key)\b|^(Binary|ObjectId|Decimal128|Code|DBPointer|Ordering)[.#]/,
  'It appends a value that holds none of the caller’s bytes.':
    /^Builder#append(String|Int32|Double|Long|Decimal128|Boolean|Date|Timestamp|Symbol|Regex|Code|Null|Undefined|M(in|ax)Key)$/,
  'It works on the builder’s own buffer.': /^(Array)?Builder#(object|array|len|obj|done|reset)$/,
};
