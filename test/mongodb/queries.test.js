import {
  BSONError,
  compileFilter,
  compileProjection,
  compileUpdate,
  Document,
  sortDocuments,
} from 'bsonobj';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { seeded } from '../fuzz/mutate.js';
import { hex, raw } from '../support/raw.js';
import { startMongod } from './mongod.js';
import { randomQueries } from './random-queries.js';

const { array, document, int32, string } = raw;
const SEED = Number(process.env.BSONOBJ_SEED ?? 1);
const ROUNDS = 2000;
const REFUSED = 'refused';
/** Refusals that "Where the server differs" in docs/editing.md lists. */
const KNOWN_REFUSALS = /unknown top level operator: \$not|without a top-level field name/;
const NAN_WITH_SIGN = '000000000000f8ff';
const NAN = '000000000000f87f';

let server;
beforeAll(async () => {
  server = await startMongod();
}, 120_000);
afterAll(() => server?.stop());

const docOf = (bytes) => new Document(bytes);
const specOf = ([, bytes]) => docOf(bytes);
const textOf = (...values) => values.map((bytes) => docOf(bytes).jsonString('shell')).join(' on ');
const hexOf = (docs) => docs?.map((doc) => hex(doc).replaceAll(NAN_WITH_SIGN, NAN)) ?? REFUSED;
const storedBy = (random, count) => Array.from({ length: count }, (_, id) => random.stored(id));

function ours(compute) {
  try {
    return hexOf(compute());
  } catch (error) {
    if (error instanceof BSONError) return REFUSED;
    throw error;
  }
}

/**
 * `round` gives the server's answer, ours, and words for the case; or nothing for a case to pass over.
 * Those, and the cases that both sides refuse, prove little, so most must be answered.
 */
async function expectAgreement(round) {
  const random = randomQueries(seeded(SEED));
  const counts = { answered: 0, refused: 0, passedOver: 0 };
  for (let count = 0; count < ROUNDS; count++) {
    const [theirs, own, text] = (await round(random, count)) ?? [];
    expect(own, text).toEqual(theirs);
    counts[theirs === undefined ? 'passedOver' : theirs === REFUSED ? 'refused' : 'answered']++;
  }
  expect(counts.answered, JSON.stringify(counts)).toBeGreaterThan(ROUNDS / 2);
}

test.each([
  ['filter', (spec, docs) => docs.filter(compileFilter(spec))],
  ['projection', (spec, docs) => docs.map(compileProjection(spec, { keepId: true }))],
])('a random %s gives what the server gives', async (kind, apply) => {
  let stored;
  await expectAgreement(async (random, count) => {
    if (count % 200 === 0) {
      stored = storedBy(random, 100);
      await server.fill('c', stored);
    }
    const spec = random[kind]();
    const theirs = hexOf(await server.find('c', { [kind]: spec }));
    return [theirs, ours(() => apply(specOf(spec), stored.map(docOf))), textOf(spec[1])];
  });
});

test('a random sort gives the server’s order', async () => {
  await expectAgreement(async (random) => {
    const [stored, sort] = [storedBy(random, 4), random.sort()];
    await server.fill('c', stored);
    const theirs = hexOf(await server.find('c', { sort }));
    const hasIndex = /\.\d/.test(specOf(sort).getFieldNames().join());
    if (theirs === REFUSED && hasIndex) return undefined;
    const own = ours(() => sortDocuments(stored.map(docOf), specOf(sort)));
    return [theirs, own, textOf(sort[1], ...stored)];
  });
});

async function lastOplogUpdate() {
  const newest = { sort: document({ $natural: int32(-1) }), limit: int32(1) };
  const filter = document({ op: string('u') });
  const [entry] = await server.find('oplog.rs', { filter, ...newest }, 'local');
  return docOf(entry).getDocument('o');
}

/** Runs one update on both sides, and replays the oplog entry that the server wrote for it. */
async function updated(stored, update, filter = document({}), arrayFilters = []) {
  await server.fill('c', [stored]);
  const statement = document({ q: filter, u: update, arrayFilters: array(...arrayFilters) });
  const reply = await server.run({ update: string('c'), updates: array(statement) });
  const refusal = reply.errmsg ?? reply.writeErrors?.[0].errmsg;
  if (KNOWN_REFUSALS.test(refusal)) return undefined;
  const theirs = refusal === undefined ? hexOf(await server.find('c')) : REFUSED;
  const text = textOf(statement[1], stored);
  if (refusal === undefined) expect(reply.n, text).toBe(1);
  if (reply.nModified > 0) {
    const replay = compileUpdate(await lastOplogUpdate());
    expect(hexOf([replay(docOf(stored))]), `the oplog of ${text}`).toEqual(theirs);
  }
  const options = { filter: specOf(filter), arrayFilters: arrayFilters.map(specOf) };
  return [theirs, ours(() => [compileUpdate(specOf(update), options)(docOf(stored))]), text];
}

const setting = (path) => document({ $set: document({ [path]: int32(77) }) });

test('a random update, and its oplog entry, give the server’s bytes', async () => {
  await expectAgreement((random) => {
    const stored = random.stored(0);
    return updated(stored, random.update(stored));
  });
});

test('a random array filter picks the items that the server picks', async () => {
  await expectAgreement((random) => {
    const filter = document({ [random.pick(['x', 'x.a', 'x.0'])]: random.condition(1) });
    const update = setting(random.pick(['a.$[x]', 'a.$[x].c']));
    return updated(random.withArray(), update, undefined, [filter]);
  });
});

test('arithmetic on any two numbers gives the server’s bytes', async () => {
  await expectAgreement((random) => {
    const stored = document({ _id: int32(0), a: random.number() })[1];
    const change = document({ a: random.number() });
    return updated(stored, document({ [random.pick(['$inc', '$mul'])]: change }));
  });
});

/** Sets `a.$` in the first of the documents that the server finds, once we have found the same ones. */
async function positioned(filter, candidates) {
  const stored = candidates.map((bytes, id) => docOf(bytes).set('_id', id).objdata());
  await server.fill('c', stored);
  const found = await server.find('c', { filter });
  const own = ours(() => stored.map(docOf).filter(compileFilter(specOf(filter))));
  expect(own, textOf(filter[1])).toEqual(hexOf(found));
  if (!found?.length) return undefined;
  const projection = document({ 'a.$': int32(1) });
  const result = await updated(found[0], setting('a.$'), filter);
  const options = { filter: specOf(filter), keepId: true };
  await server.fill('c', [found[0]]);
  expect(
    ours(() => [compileProjection(specOf(projection), options)(docOf(found[0]))]),
    `the projection of ${textOf(filter[1], found[0])}`,
  ).toEqual(hexOf(await server.find('c', { filter, projection })));
  return result;
}

test('$ is the item that the server takes, for a filter of one condition', async () => {
  await expectAgreement((random) => {
    let filter;
    // docs/editing.md lists `$exists`, which may be under `$not`. The others give `$` no item.
    do filter = document({ [random.pick(['a', 'a', 'a.a'])]: document([random.operator(1)]) });
    while (
      /\$exists/.test(textOf(filter[1])) ||
      (/\$(?:ne|nin|not|size)"/.test(textOf(filter[1])) && random.pick([1, 1, 1, 0]))
    );
    return positioned(filter, Array.from({ length: 60 }, random.withArray));
  });
});

test('$ is the item that the server takes, for several conditions', async () => {
  await expectAgreement((random) =>
    positioned(random.severalConditions(), Array.from({ length: 20 }, random.withManyItems)),
  );
});

test('a point on or near an edge is in the polygons that the server puts it in', async () => {
  const next = seeded(SEED);
  const point = () => array(int32(next(9) - 4), int32(next(9) - 4));
  const grid = Array.from({ length: 81 }, (_, n) =>
    document({ _id: int32(n), p: array(int32((n % 9) - 4), int32(Math.floor(n / 9) - 4)) }),
  ).map(([, bytes]) => bytes);
  await server.fill('c', grid);
  await expectAgreement(async () => {
    const $polygon = array(...Array.from({ length: 3 + next(3) }, point));
    const filter = document({ p: document({ $geoWithin: document({ $polygon }) }) });
    const own = ours(() => grid.map(docOf).filter(compileFilter(specOf(filter))));
    return [hexOf(await server.find('c', { filter })), own, textOf(filter[1])];
  });
});
