// Every public way to read a document, a text or a stream. Each reader gives something that can be
// compared, and asserts what must hold of its result.

import { deepStrictEqual, ok } from 'node:assert';
import * as bson from 'bson';

const FORMATS = ['relaxed', 'canonical', 'strict', 'shell', 'js', 'plain'];
const PATHS = ['a', 'b', 'a.a', 'a.0', '0', '', 'array.1', 'document.a', 'codeWithScope'];
const GETTERS =
  'String Number Int32 Double Long BigInt Decimal128 Boolean Date ObjectId Timestamp Binary Regex Document Array'.split(
    ' ',
  );
const KINDS = 'string number int32 long bigint decimal128 boolean date objectId array'.split(' ');

export function documentReaders(lib, other) {
  const { schema } = lib;
  const bytesOf = (doc) => Buffer.from(doc.objdata()).toString('hex');
  const shown = (v) => bytesOf(lib.Document.from({ v }));
  const made = (source, result) => {
    ok(!source.valid() || result.valid(), 'a valid document gave an invalid one');
    return bytesOf(result);
  };
  const filters = [
    { $gt: 0 },
    { $in: [null, 1, 'a', [], {}, /a/] },
    { $mod: [3, 1] },
    { $size: 1 },
    { $elemMatch: { a: { $type: 'string' } } },
    { $near: [0, 0] },
    { $gte: other },
    { $bitsAnySet: [0, 70] },
    { $all: [0, 1, 2, 'a', null] },
  ];
  const tests = filters.flatMap((filter) =>
    ['a', 'a.a'].map((path) => lib.compileFilter({ [path]: filter })),
  );
  const readPaths = lib.compilePaths(PATHS);
  const updates = [
    [{ $set: { 'a.a': 1, 'b.2': 1 }, $unset: { c: 1 }, $max: { 0: 1 } }],
    [{ $inc: { a: 1, int64: 1 }, $mul: { b: new lib.Decimal128('1.5'), decimal: 0.1 } }],
    [{ $rename: { 'a.a': 'c' }, $bit: { b: { xor: 1 } } }],
    [
      {
        $push: { a: { $each: [1], $sort: { a: 1 } } },
        $addToSet: { b: { $each: [1, 2, 3, 4, 'a'] } },
      },
    ],
    [{ $pull: { a: { $gt: 0 }, b: { a: 1 } }, $pullAll: { array: [1] }, $pop: { c: -1 } }],
    [
      { $set: { 'a.$[x]': 1, 'b.$': 1 } },
      { arrayFilters: [{ x: { $ne: 0 } }], filter: { b: { $gte: new lib.MinKey() } } },
    ],
    [
      {
        $v: 2,
        diff: { d: { c: false }, sa: { a: true, l: 2, s0: { i: { a: 1 } } }, sb: { u: { a: 1 } } },
      },
    ],
  ].map((parts) => lib.compileUpdate(...parts));
  const projections = [
    { 'a.a': { $slice: -1 }, b: { $slice: [1, 1] } },
    { a: { $elemMatch: { $gt: 0 } } },
    { 'a.$': 1 },
  ].map((spec) =>
    lib.compileProjection(spec, { filter: { a: { $gte: new lib.MinKey() } }, keepId: true }),
  );
  const Shape = schema.object({
    a: schema.array(schema.double()).optional(),
    b: schema.record(schema.any()).optional(),
    c: schema.string().optional(),
  });
  class Instance {
    a = [0];
    b = { a: new Date(0) };
    c;
  }

  const readers = {
    validate: (doc) => doc.validate(),
    toObject: (doc) => shown(doc.toObject()),
    exactly: (doc) =>
      shown(lib.deserialize(doc.objdata(), { promoteValues: false, fieldsAsRaw: { a: true } })),
    replacing: (doc) =>
      shown(doc.toObject({ replaceInvalidUtf8: true, promoteBuffers: true, useBigInt64: true })),
    arrays: (doc) =>
      ['a', 'b', 'array']
        .flatMap((name) => doc.getArrayView(name, undefined) ?? [])
        .map((array) => [
          shown([array.length, array.get(1), array.slice(-2), array.concat(1)]),
          array.jsonString('canonical'),
          array.toFloat64Array(),
        ])
        .join(),
    uniqueNames: (doc) => doc.validate({ uniqueNames: true }),
    mapValues: (doc) => {
      const change = (element) => ({ a: lib.REMOVE, 0: lib.REMOVE, b: 'new' })[element.name];
      const known = (element) => (/^[ab0]$/.test(element.name) ? change(element) : element);
      return made(doc, lib.mapValues(doc, known));
    },
    mapNames: (doc) =>
      made(
        doc,
        lib.mapNames(doc, (name, parents) => name + parents.length),
      ),
    toJSON: (doc) => JSON.stringify(doc),
    pretty: (doc) => JSON.parse(doc.jsonString('canonical', true)) && 'parses',
    tokens: (doc) => {
      const kinds = Array.from(lib.jsonTokens(doc, { format: 'shell' }), ({ kind }) => kind);
      ok(!kinds.includes('error'), 'printed text has a bad token');
      return kinds.join();
    },
    chunks: (doc) => lib.writeJSON(doc, () => {}, { chunkSize: 9 }),
    toString: (doc) => doc.toString() + doc.toString(true, true),
    digests: (doc) => doc.hash() + doc.md5() + doc.hexDump(),
    checks: (doc) =>
      [doc.okForStorage(), doc.isValid(), doc.nFields(), ...doc.getFieldNames()].join(),
    compare(doc) {
      const order = doc.woCompare(other);
      if (doc.valid()) {
        deepStrictEqual([other.woCompare(doc) + order, doc.woCompare(doc.copy())], [0, 0]);
      }
      return [
        order,
        doc.woCompare(other, { a: -1 }, false),
        doc.woSortOrder(other, { 'a.a': 1, b: -1 }, true),
      ].join();
    },
    sort(doc) {
      const spec = { a: -1, 'b.a': 1 };
      const keys = [doc, other].map((each) => Buffer.from(lib.sortKey(each, spec, { version: 2 })));
      if (doc.valid()) deepStrictEqual(lib.compareBy(spec)(doc, other), Buffer.compare(...keys));
      return keys[0].toString('hex') + lib.sortDocuments([other, doc], spec).indexOf(doc);
    },
    index(doc) {
      const keys = lib.indexKeys(doc, { 'a.a': -1, 'a.0': 1, 'a.b': 1 });
      return keys.map((key) => Buffer.from(key).toString('hex')).join();
    },
    asRanges: (doc) => lib.keyRanges({ a: 1, b: -1 }, doc).length,
    filters: (doc) => tests.map((test) => test(doc)).join(),
    asFilter: (doc) => lib.compileFilter(doc)(other),
    asPattern: (doc) => bytesOf(other.extractFields(doc, true)) + other.woCompare(other, doc),
    elements: (doc) =>
      doc
        .elems()
        .map((e) => [
          e,
          e.size(),
          e.trueValue(),
          shown(e.value()),
          bytesOf(e.wrap()),
          e.woCompare(other.firstElement()),
        ])
        .join(),
    conversions: (doc) =>
      KINDS.map(
        (kind) => shown(doc.firstElement().as(kind, null).value) + doc.vals(kind).length,
      ).join(),
    getters: (doc) =>
      doc
        .getFieldNames()
        .slice(0, 3)
        .flatMap((name) => GETTERS.map((type) => shown(doc[`get${type}`]([name], null))))
        .join(),
    paths: (doc) =>
      PATHS.map((path) => [
        doc.has(path),
        shown(doc.get(path)),
        doc.getIntField(path),
        doc.getFieldDotted(path),
        doc.getFieldsDotted(path),
        doc.getFieldDottedOrArray(path).element,
      ]).join(),
    reshape: (doc) =>
      [
        doc.clientReadable(),
        doc.replaceFieldNames(['x']),
        doc.extractFields({ 'a.a': 1, b: 1 }),
        doc.filterFieldsUndotted({ a: 1 }, false),
        other.addFields(doc, ['a']),
      ]
        .map((result) => made(doc, result))
        .join(),
    manyPaths: (doc) =>
      shown(readPaths(doc)) +
      shown(PATHS.map((path) => doc.getAll(path))) +
      shown(doc.getBytes('binary', null)),
    asUpdate: (doc) => made(doc, lib.compileUpdate({ $set: doc })(other)),
    asDiff: (doc) => made(doc, lib.compileUpdate({ $v: 2, diff: doc })(other)),
    diff(doc) {
      const differences = lib.diff(doc, other);
      deepStrictEqual(
        [differences.length === 0, lib.diff(doc, doc.copy())],
        [doc.woEqual(other), []],
      );
      return differences.map(({ kind, path, before, after }) => [kind, path, before, after]).join();
    },
    between: (doc) => made(doc, lib.compileUpdate(lib.updateBetween(other, doc))(other)),
    ...Object.fromEntries(
      [...updates, ...projections].map((change, i) => [
        `change ${i}`,
        (doc) => made(doc, change(doc)),
      ]),
    ),
    set: (doc) => made(doc, doc.set('a.2.b', 1)),
    remove: (doc) => made(doc, doc.remove('a.0')),
    project: (doc) =>
      [1, 0].map((flag) => made(doc, lib.project(doc, { 'a.a': flag, b: flag }))).join(),
    build: (doc) => made(doc, new lib.Builder().appendElements(doc).append('whole', doc).obj()),
    driver: (doc) => typeof lib.toDriver(doc, bson),
    anything: (doc) =>
      shown(lib.deserializeBson(schema.any(), doc)) + lib.serializeToJsonString(doc),
    schema: (doc) => shown(lib.deserializeBson(Shape, doc)),
    instance: (doc) => shown(lib.deserializeBson(Instance, doc)),
  };
  for (const format of FORMATS) readers[format] = (doc) => doc.jsonString(format);
  return readers;
}

export function textReaders(lib) {
  function parse(bytes, options) {
    const doc = lib.Document.fromJSON(bytes, options);
    ok(doc.valid(), 'the parser made an invalid document');
    return doc.hexDump();
  }
  const isJSON = (bytes) => {
    try {
      JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
      return true;
    } catch {
      return false;
    }
  };
  function walk(reader, depth) {
    const kind = reader.peek();
    if (kind !== 'array' && (kind !== 'object' || depth > 1)) {
      return lib.Document.from({ v: reader.readValue() }).hexDump();
    }
    return Array.from(kind === 'array' ? reader.readArray() : reader.readObject(), () =>
      walk(reader, depth + 1),
    ).join();
  }
  return {
    strict(bytes) {
      const result = parse(bytes);
      ok(isJSON(bytes), 'strict parsing took what JSON.parse refuses');
      deepStrictEqual(parse(bytes, { lenient: true }), result);
      return result;
    },
    lenient: (bytes) => parse(bytes, { lenient: true, legacyRegex: true, useDecimal128: true }),
    string: (bytes) => parse(Buffer.from(bytes).toString(), { lenient: true }),
    tokens: (bytes) =>
      Array.from(lib.lexJSON(bytes, { lenient: true }), (t) =>
        t.kind === 'string' ? t.toText() : t.kind === 'number' ? t.toNumber() : t.raw + t.column,
      ).join(),
    skip(bytes) {
      const reader = new lib.JSONReader(bytes);
      reader.skipValue();
      ok(reader.peek() !== 'end' || isJSON(bytes), 'skipValue took what JSON.parse refuses');
    },
    walk: (bytes) => walk(new lib.JSONReader(bytes, { lenient: true }), 0),
    mapped: (bytes) => lib.serializeToJsonString(lib.deserializeJson(lib.schema.any(), bytes)),
  };
}

/** What a stream gives, documents and skipped errors alike, up to the error that ends it. */
export async function readStream(lib, chunks, goesOn) {
  const seen = [];
  const onError = goesOn ? (error) => seen.push(`~${error.message}`) : undefined;
  try {
    for await (const doc of lib.readDocuments(chunks, { onError })) {
      ok(doc.valid(), 'a stream gave an invalid document');
      seen.push(doc.hexDump());
    }
  } catch (error) {
    if (!(error instanceof lib.BSONError)) throw error;
    seen.push(`~${error.message}`);
  }
  // Errors are reported at once and documents by the batch, so only the order within each is fixed.
  return seen.sort((a, b) => Number(a[0] === '~') - Number(b[0] === '~'));
}
