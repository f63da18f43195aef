import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openStore } from '../../examples/lmdb-store.js';
import {
  BSONRegExp,
  compileFilter,
  Document,
  Double,
  indexKeys,
  keyRanges,
  sortKey,
} from '../../src/index.js';
import { seeded } from '../fuzz/mutate.js';
import { randomQueries } from '../mongodb/random-queries.js';
import { errorOf } from '../support/errors.js';
import { isIn, keysOrNone, SPECS } from '../support/indexes.js';
import { bytesOf, EVERY_TYPE, hex, raw } from '../support/raw.js';

const SEED = Number(process.env.BSONOBJ_SEED ?? 1);
const list = (length, make) => Array.from({ length }, (_, i) => make(i));

describe('indexKeys', () => {
  // By the table in docs/sorting.md. Users have stored these, so they must never change.
  const [EMPTY, NULL, X, Y, TRUE, FALSE] = ['02', '03', '057800', '057900', '0a01', '0a00'];
  // biome-ignore format: a table
  test.each([
    [{ b: 1 }, { a: 1 }, [NULL]],
    [{ a: [] }, { a: 1, 'a.b': 1 }, [EMPTY + NULL]],
    [{ a: ['y', 'x', 'y'] }, { a: 1, b: 1 }, [X + NULL, Y + NULL]],
    [{ a: ['x', 'y'] }, { a: -1 }, ['fa86ff', 'fa87ff']],
    [{ a: [1, new Double(1)] }, { a: 1 }, ['04bff000000000000080']],
    [{ a: [['x'], []] }, { a: 1 }, ['0700', '07053000780000']],
    [{ s: [{ t: 'x', n: true }, { t: 'y', n: false }] }, { 's.t': 1, 's.n': 1 }, [X + TRUE, Y + FALSE]],
    [{ s: [{ t: ['x', 'y'], n: true }, 5, [{ t: 'z' }]] }, { 's.t': 1, 's.n': 1 }, [NULL + NULL, X + TRUE, Y + TRUE]],
    [{ a: ['x', 'y'] }, { 'a.1': 1, a: 1 }, [Y + X, Y + Y]],
    [{ a: [['x']] }, { 'a.0': 1 }, ['07053000780000']],
    [{ a: [[]] }, { 'a.0': 1 }, [EMPTY]],
    [{ a: [{ 1: 'x' }] }, { 'a.1': 1 }, [X]],
  ])('of %j by %j are fixed', (doc, spec, keys) => {
    expect(indexKeys(Document.from(doc), spec).map(hex)).toEqual(keys);
  });

  test('of a document with no arrays are its sort key', () => {
    const doc = Document.wrap(bytesOf(EVERY_TYPE)).remove('array');
    for (const name of doc.getFieldNames()) {
      const spec = { [name]: -1, 'document.a': 1, 'no.such': 1 };
      expect(indexKeys(doc, spec)).toEqual([sortKey(doc, spec)]);
    }
  });

  test.each([
    [{ a: [1], b: [] }, { a: 1, b: 1 }, 'two unrelated arrays'],
    [{ a: [{ 0: 1 }] }, { 'a.0': 1 }, 'names both an item and a field'],
  ])('refuses %j by %j, and names the document', (fields, spec, words) => {
    const { code, message } = errorOf(() => indexKeys(Document.from({ _id: 7, ...fields }), spec));
    expect(code).toBe('invalid-query');
    expect(message).toMatch(new RegExp(`${words}.*_id: 7`));
  });
});

describe('keyRanges', () => {
  function expectNoMiss(docs, spec, filters, options) {
    const indexed = docs.map((doc) => [doc, keysOrNone(doc, spec)]).filter(([, keys]) => keys);
    let [matched, leftOut] = [0, 0];
    for (const filter of filters) {
      let matches;
      try {
        matches = compileFilter(filter);
      } catch (error) {
        expect(errorOf(() => keyRanges(spec, filter)).message).toBe(error.message);
        continue;
      }
      const ranges = keyRanges(spec, filter, options);
      const ends = ranges.flatMap(({ gte, lt }) => [gte, lt]);
      const isInOrder = (end, i) => i === 0 || Buffer.compare(ends[i - 1], end) < 1 - (i % 2);
      if (!ends.every(isInOrder)) expect.fail(`The ranges of ${filter} are out of order`);
      for (const [doc, keys] of indexed) {
        const isFound = keys.some(isIn(ranges));
        if (!isFound) leftOut++;
        if (!matches(doc)) continue;
        matched++;
        if (!isFound)
          expect.fail(`${filter.toString(false, true)} misses ${doc.toString(false, true)}`);
      }
    }
    expect(Math.min(matched, leftOut)).toBeGreaterThan(20);
  }

  /** Small values on the index's own paths, so that several conditions often hold at once. */
  function closeCases(random, spec) {
    const pick = (items) => items[random(items.length)];
    const value = (depth) => {
      const kind = random(depth > 0 ? 4 : 1);
      if (kind === 0) return pick([0, 1, 2, 3, null]);
      const fields = () =>
        Object.fromEntries(list(random(4), () => [pick(['a', 'b']), value(depth - 1)]));
      return kind === 1 ? fields() : list(random(4), kind === 2 ? fields : () => value(depth - 1));
    };
    const operator = () =>
      random(4)
        ? [pick(['$eq', '$gt', '$lte']), value(random(5) ? 0 : 1)]
        : [pick(['$in', '$all']), list(2, () => value(0))];
    const operators = () => Object.fromEntries(list(1 + random(2), operator));
    function condition(paths) {
      const path = pick(paths);
      const [first] = path.split('.');
      const inside = paths
        .filter((each) => each.startsWith(`${first}.`))
        .map((each) => each.slice(first.length + 1));
      const kind = random(8);
      if (kind === 0) return [pick(['$or', '$and']), list(2, () => filter(paths, 1))];
      if (kind === 1) return [path, { $elemMatch: operators() }];
      return kind < 4 && inside.length > 0
        ? [first, { $elemMatch: filter(inside) }]
        : [path, operators()];
    }
    const filter = (paths, most = 3) =>
      Object.fromEntries(list(1 + random(most), () => condition(paths)));
    return {
      docs: list(80, (_id) => Document.from({ _id, a: value(3), b: value(random(2)) })),
      filters: list(150, () => Document.from(filter(Object.keys(spec)))),
    };
  }

  test.each(SPECS)('of %j hold a key of every match', (spec) => {
    const random = seeded(SEED + SPECS.indexOf(spec));
    const queries = randomQueries(random);
    const close = closeCases(random, spec);
    const [first] = Object.keys(spec);
    const docs = [...close.docs, ...list(80, (id) => Document.wrap(queries.stored(id)))];
    const anyFilter = (i) =>
      i % 2 ? queries.filter() : raw.document({ [first]: queries.condition(2) });
    const filters = [...close.filters, ...list(200, (i) => Document.wrap(anyFilter(i)[1]))];
    expectNoMiss(docs, spec, filters);
    const flat = docs.filter((doc) => !doc.jsonString().includes('['));
    expectNoMiss(flat, spec, filters, { multikey: false });
  });

  test.each([1, -1])('hold every match of a regex, in direction %i', (direction) => {
    const random = seeded(SEED);
    const of = (parts, most) => list(random(most), () => parts[random(parts.length)]).join('');
    const parts = String.raw`a a a b b . * ? + {0,1} | \| \. \Q \E (?#) (?i) [ab] $ é 😀 \w`.split(
      ' ',
    );
    const regexes = list(
      1500,
      () =>
        new BSONRegExp(
          ['^', '^', '\\A', ''][random(4)] + of(parts, 5),
          of(['i', 'm', 'x', 's'], 2),
        ),
    );
    const values = [...list(150, () => of([...'aaabbA.|\né😀\u0001'], 4)), ...regexes.slice(0, 20)];
    const docsOf = (each) => each.map((a) => Document.from({ a }));
    expectNoMiss(docsOf(values), { a: direction }, docsOf(regexes));
  });

  const docs = [0, 1, 2].flatMap((n) => ['a', 'ab', 'b'].map((s) => Document.from({ n, s })));
  test.each([
    [{ n: 1, s: /^a/ }, '1a 1ab'],
    [{ n: { $in: [2, 0] }, s: { $gt: 'a' }, other: 1 }, '0ab 0b 2ab 2b'],
    [{ $or: [{ n: 0, s: 'b' }, { n: { $gte: 2 } }] }, '0b 2a 2ab 2b'],
    [{ n: { $all: [1] }, s: { $regex: '^\\Qab' } }, '1ab'],
    [{ n: { $elemMatch: { $gt: 0, $lt: 2 } } }, '1a 1ab 1b'],
    [{ n: { $gt: 0, $lt: 2 } }, '1a 1ab 1b 2a 2ab 2b'],
    [{ n: { $gt: 0, $lt: 2 } }, '1a 1ab 1b', { multikey: false }],
    [{ s: { $in: [] } }, ''],
  ])('of %o hold only %s', (filter, found, options) => {
    for (const spec of [
      { n: 1, s: -1 },
      { n: -1, s: 1 },
    ]) {
      const isFound = isIn(keyRanges(spec, filter, options));
      const names = docs
        .filter((doc) => isFound(sortKey(doc, spec)))
        .map((doc) => doc.get('n') + doc.get('s'));
      expect(names.join(' ')).toBe(found);
    }
  });

  test('bound two paths of one array only inside $elemMatch', () => {
    const spec = { 's.t': 1, 's.n': 1 };
    const keys = indexKeys(
      Document.from({
        s: [
          { t: 1, n: 5 },
          { t: 2, n: 6 },
        ],
      }),
      spec,
    );
    const count = (filter) => keys.filter(isIn(keyRanges(spec, filter))).length;
    expect([count({ 's.t': 1, 's.n': 6 }), count({ s: { $elemMatch: { t: 1, n: 6 } } })]).toEqual([
      1, 0,
    ]);
  });

  test('bound fewer fields past 10,000 ranges', () => {
    const any = (count) => ({ $in: list(count, (i) => 2 * i) });
    const count = (filter) => keyRanges({ a: 1, b: 1, c: 1 }, filter).length;
    expect(count({ a: any(100), b: any(100), c: any(2) })).toBe(10_000);
    expect(count({ a: any(101), b: any(100) })).toBe(101);
    expect(count({ a: any(20_000), b: 1 })).toBe(20_000);
    expect(count({ $or: list(20_000, (a) => ({ a })), b: 1 })).toBe(20_000);
    expect(count({ $and: list(60, () => ({ $or: [{ a: 1 }, { a: 3 }] })) })).toBe(2);
  });

  test.each([{ multikey: 'no' }, { collation: { locale: 'en' } }])('refuse %j', (options) => {
    expect(errorOf(() => keyRanges({ a: 1 }, {}, options)).code).toBe('invalid-argument');
  });
});

test('the store on lmdb finds what a scan finds, after any writes', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-test'));
  const [spec, random] = [{ a: -1, 'b.a': 1 }, seeded(SEED)];
  const [store, model, queries] = [openStore(folder, spec), new Map(), randomQueries(random)];
  let found = 0;
  try {
    for (let step = 0; step < 400; step++) {
      const id = random(60);
      const doc = Document.wrap(queries.stored(id));
      const kind = ['insert', 'insert', 'replace', 'remove'][random(4)];
      if (kind === 'remove') {
        expect(store.remove(id)).toBe(model.delete(id));
      } else if (keysOrNone(doc, spec) && model.has(id) === (kind === 'replace')) {
        store[kind](doc);
        model.set(id, doc);
      } else {
        expect(() => store[kind](doc)).toThrow(/in the store|unrelated arrays/);
      }
      const filter = Document.wrap(
        bytesOf({ a: raw.document({ [queries.pick(['$gte', '$lt'])]: queries.number() }) }),
      );
      for (const each of [filter, { a: null }, { a: { $type: 'string' } }, {}]) {
        const scanned = [...model.values()].filter(compileFilter(each));
        expect(store.find(each).map(hex).sort()).toEqual(scanned.map(hex).sort());
        found += scanned.length;
      }
    }
    expect(found).toBeGreaterThan(5000);
  } finally {
    await store.close();
    rmSync(folder, { recursive: true });
  }
});
