import { afterAll, beforeAll, expect, test } from 'vitest';
import { Document, indexKeys, keyRanges } from '../../src/index.js';
import { seeded } from '../fuzz/mutate.js';
import { isIn, keysOrNone, SPECS } from '../support/indexes.js';
import { startMongod } from './mongod.js';
import { randomQueries } from './random-queries.js';

const SEED = Number(process.env.BSONOBJ_SEED ?? 1);
const list = (length, make) => Array.from({ length }, (_, i) => make(i));

let server;
beforeAll(async () => {
  server = await startMongod();
}, 120_000);
afterAll(() => server?.stop());

const run = (command) => server.runBytes(Document.from({ ...command, $db: 'test' }).objdata());

/** Gives the positions of the documents that the server refuses. */
async function fill(key, documents) {
  await run({ drop: 'c' });
  expect(await run({ createIndexes: 'c', indexes: [{ key, name: 'i' }] })).toMatchObject({ ok: 1 });
  const { writeErrors = [] } = await run({ insert: 'c', documents, ordered: false });
  return writeErrors.map(({ index }) => index);
}

test.each(SPECS)('an index on %j has our keys, and refuses what we refuse', async (spec) => {
  const queries = randomQueries(seeded(SEED + SPECS.indexOf(spec)));
  const numbered = [[{ 0: 1 }], [{ 1: [1, 2] }], [{ 1: 1 }, 2], [{ a: [{ 0: 1 }] }], { 0: [1, 2] }];
  for (let round = 0; round < 5; round++) {
    const docs = [
      ...list(300, (id) => Document.wrap(queries.stored(id))),
      ...numbered.map((a, i) => Document.from({ _id: -1 - i, a })),
    ];
    const keys = docs.map((doc) => keysOrNone(doc, spec));
    const refused = await fill(spec, docs);
    expect(docs.filter((_, i) => !keys[i]).map(String)).toEqual(refused.map((i) => `${docs[i]}`));
    const { keysPerIndex } = await run({ validate: 'c', full: true });
    expect(keys.flatMap((each) => each ?? []).length).toBe(keysPerIndex.i);
  }
});

test.each([
  [{ n: 1, s: 1 }, false],
  [{ n: -1, s: 1 }, false],
  [{ s: -1, n: -1 }, false],
  [{ n: 1, s: -1 }, true],
  [{ s: 1, n: 1 }, true],
])(
  'the ranges on %j hold no more keys than the server examines; arrays: %s',
  async (spec, multikey) => {
    const random = seeded(SEED);
    const text = () => list(1 + random(3), () => 'ab.'[random(3)]).join('');
    const anyOf = (name) => (random(12) === 0 ? null : name === 'n' ? random(12) : text());
    const [first, second] = Object.keys(spec);
    const docs = list(1000, (_id) =>
      Document.from({
        _id,
        [first]: multikey ? list(random(4), () => anyOf(first)) : anyOf(first),
        [second]: anyOf(second),
      }),
    );
    expect(await fill(spec, docs)).toEqual([]);
    const keys = docs.flatMap((doc) => indexKeys(doc, spec));
    const points = (name) => (random(2) ? anyOf(name) : { $in: list(3, () => anyOf(name)) });
    function any(name) {
      const between = { $gte: anyOf(name), $lt: anyOf(name) };
      const kinds = [points(name), { $gt: anyOf(name) }, { $lte: anyOf(name) }];
      kinds.push({ $regex: `^${text().replaceAll('.', '\\.')}` });
      if (!multikey || name === first) kinds.push(multikey ? { $elemMatch: between } : between);
      return kinds[random(kinds.length)];
    }
    let total = 0;
    for (let round = 0; round < 200; round++) {
      const filter = random(2)
        ? { [first]: any(first) }
        : { [first]: points(first), [second]: any(second) };
      const { executionStats } = await run({ explain: { find: 'c', filter, hint: 'i' } });
      const held = keys.filter(isIn(keyRanges(spec, filter, { multikey }))).length;
      expect(held, JSON.stringify(filter)).toBeLessThanOrEqual(executionStats.totalKeysExamined);
      expect(held).toBeGreaterThanOrEqual(executionStats.nReturned);
      total += held;
    }
    expect(total).toBeGreaterThan(5000);
  },
);
