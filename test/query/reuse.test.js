import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  BSONError,
  compareBy,
  compileFilter,
  compilePaths,
  compileProjection,
  compileUpdate,
  Document,
  serialize,
  sortDocuments,
} from '../../src/index.js';

// A compiled function keeps tables and buffers between documents. None of that may show in an answer.
//
// The inputs lie on both sides of each size at which the code changes method: lists of 4 values, 64
// names, documents of 512 bytes, results of 4,095 bytes, sorts of 16, and paths with two indexes.

const range = (length) => Array.from({ length }, (_, index) => index);
const many = (value, prefix = 'f') =>
  Object.fromEntries(range(70).map((i) => [prefix + i, value(i)]));

const small = fc.integer({ min: 1, max: 6 });
const numbers = fc.shuffledSubarray([1, 2, 3, 4, 5, 6]);
const items = fc.array(fc.record({ n: small, t: numbers }, { requiredKeys: [] }), { maxLength: 3 });
const value = fc.oneof(
  small,
  numbers,
  items,
  fc.array(fc.oneof(numbers, items), { maxLength: 2 }),
  fc.record({ n: small, t: numbers }),
  fc.constantFrom(null, 'text', 'a\u00a0b'),
);

/** Each starts its own buffer, so that a place remembered from one is a place in the next. */
const document = fc
  .record({
    fields: fc.record({ a: value, b: value }, { requiredKeys: [] }),
    padding: fc.constantFrom(0, 0, 1, 600, 3000, 5000),
    wide: fc.option(fc.record({ odd: fc.nat(140), isReversed: fc.boolean() }), { freq: 2 }),
    damage: fc.oneof({ weight: 5, arbitrary: fc.constant('') }, fc.constantFrom('b', 'n', 'f40')),
  })
  .map(({ fields, padding, wide, damage }) => {
    const rest = wide ? Object.entries(many((i) => (i === wide.odd ? 2 : 1))) : [];
    if (wide?.isReversed) rest.reverse();
    const all = { ...fields, p: 'x'.repeat(padding), ...Object.fromEntries(rest) };
    const bytes = Buffer.from(new Uint8Array(serialize(all)).buffer);
    const name = damage === '' ? -1 : bytes.indexOf(`${damage}\0`, 5);
    // No type has this code.
    if (name > 0) bytes[name - 1] = 0x55;
    return Document.wrap(bytes);
  });
const documents = fc.array(document, { minLength: 12, maxLength: 24 });

function outcome(action) {
  try {
    return { result: action() };
  } catch (error) {
    if (!(error instanceof BSONError)) throw error;
    return { error: `${error.code}: ${error.message}` };
  }
}

/** Results are looked at only after the last call, which must have left the earlier ones alone. */
function shown({ result, error }) {
  const show = (each) => {
    if (each instanceof Document) return Buffer.from(each.objdata()).toString('latin1');
    return Array.isArray(each) ? each.map(show) : each;
  };
  return error ?? show(result);
}

function expectReusable(compile) {
  const answers = new Set();
  let errors = 0;
  fc.assert(
    fc.property(documents, (docs) => {
      const reused = compile();
      const run = (get) => docs.map((doc, i) => outcome(() => get()(doc, docs.at(i - 1))));
      const [found, fresh] = [run(() => reused), run(compile)];
      expect(found.map(shown)).toEqual(fresh.map(shown));
      for (const each of fresh) {
        if (each.error) errors++;
        else answers.add(String(shown(each)));
      }
    }),
    { numRuns: 25 },
  );
  // The inputs must be ones that can tell.
  expect(errors).toBeGreaterThan(0);
  expect(answers.size).toBeGreaterThan(1);
}

test.each(
  Object.entries({
    'short lists': { a: { $all: [1, 2] }, b: { $nin: [1, 2] } },
    'a long $all': {
      $or: [{ b: { $all: [1, 2, 3, 4, 5] } }, { 'a.t': { $all: [2, 3, 4, 5, 6] } }],
    },
    'a long $in': { b: { $in: [1, 2, 7, 8, 9, null] } },
    'many names': many(() => 1),
    'two indexes': { $or: [{ 'a.0.0': { $gt: 2 } }, { 'b.0.t.1': { $gt: 2 } }] },
    'nested $elemMatch': { b: { $elemMatch: { t: { $elemMatch: { $gt: 4 } } } } },
    regexes: { $or: [{ a: /t/g }, { b: { $regex: '\\S+\\h' } }] },
  }),
)('a reused filter with %s answers as a fresh one', (_, filter) => {
  expectReusable(() => compileFilter(filter));
});

const SORTS = Object.entries({
  'one field': { b: -1 },
  'parallel arrays': { a: 1, b: 1 },
  'one array': { 'b.n': 1, 'b.t': -1, 'b.0.t': 1 },
  'many names': { ...many(() => 1), a: -1 },
});

test.each(SORTS)('a reused comparator of %s answers as a fresh one', (_, spec) => {
  expectReusable(() => compareBy(spec));
});

test.each(SORTS)('a sort by %s has the order of fresh comparators', (_, spec) => {
  fc.assert(
    fc.property(documents, documents, fc.nat(8), (some, more, limit) => {
      const docs = [...some, ...more].filter(
        (doc) => !outcome(() => compareBy(spec)(doc, doc)).error && doc.valid(),
      );
      const places = (sorted) => sorted.map((doc) => docs.indexOf(doc));
      const wanted = places(docs.toSorted((a, b) => compareBy(spec)(a, b)));
      expect(places(sortDocuments(docs, spec))).toEqual(wanted);
      expect(places(sortDocuments(docs, spec, { limit }))).toEqual(wanted.slice(0, limit));
    }),
    { numRuns: 10 },
  );
});

const POSITION = { filter: { a: { $gt: 3 } } };

test.each(
  Object.entries({
    'many names': [{ ...many(() => 1), 'a.n': 1 }],
    $slice: [{ 'a.t': { $slice: -1 }, b: 0 }],
    $elemMatch: [{ a: { $elemMatch: { t: { $all: [1, 2, 3, 4, 5] } } }, p: 1 }],
    'a position': [{ 'a.$': 1 }, POSITION],
  }),
)('a reused projection with %s answers as a fresh one', (_, [spec, options]) => {
  expectReusable(() => compileProjection(spec, options));
});

test.each(
  Object.entries({
    'many names': [{ $inc: many(() => 1) }],
    'a size limit': [{ $set: { c: 'y'.repeat(1200) } }, { maxSize: 4500 }],
    'growth past the buffer': [{ $set: { 'a.2': 'y'.repeat(1200) } }],
    'one rename': [{ $set: { 'a.0': 0 }, $rename: { 'b.n': 'c' } }],
    'many renames': [{ $rename: many((i) => `g${i}`) }],
    'a position': [{ $inc: { 'a.$': 1 } }, POSITION],
    'array filters': [{ $mul: { 'a.$[x]': 2 } }, { arrayFilters: [{ x: { $gt: 2 } }] }],
    'long lists': [{ $addToSet: { a: { $each: range(6) } }, $pullAll: { b: range(5) } }],
    $pull: [{ $pull: { a: { t: { $all: [1, 2, 3, 4, 5] } } } }],
    $sort: [{ $push: { a: { $each: [{ n: 3 }], $sort: { n: 1, 't.0': -1 } } } }],
    'an oplog diff': [{ $v: 2, diff: { u: { b: 1 }, sa: { a: true, s1: { i: { n: 0 } } } } }],
  }),
)('a reused update with %s answers as a fresh one', (_, [update, options]) => {
  expectReusable(() => compileUpdate(update, options));
});

test.each(
  Object.entries({
    'few paths': ['a.0.n', 'a.t.1', 'b', 'a.n'],
    'many paths': [...Object.keys(many(() => 1)), 'b.t'],
  }),
)('a reused reader of %s answers as a fresh one', (_, paths) => {
  expectReusable(() => compilePaths(paths));
});
