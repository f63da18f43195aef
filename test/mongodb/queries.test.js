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

/** `round` gives the server's answer, ours, and words for the case; or nothing for a case to pass over. */
async function expectAgreement(round) {
  const random = randomQueries(seeded(SEED));
  let answered = 0;
  for (let count = 0; count < ROUNDS; count++) {
    const [theirs, own, text] = (await round(random, count)) ?? [REFUSED, REFUSED];
    expect(own, text).toEqual(theirs);
    if (theirs !== REFUSED) answered++;
  }
  expect(answered).toBeGreaterThan(ROUNDS / 10);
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
  if (reply.n === 0 && (refusal === undefined || KNOWN_REFUSALS.test(refusal))) return undefined;
  const theirs = refusal === undefined ? hexOf(await server.find('c')) : REFUSED;
  const text = textOf(statement[1], stored);
  if (reply.nModified > 0) {
    const replay = compileUpdate(await lastOplogUpdate());
    expect(hexOf([replay(docOf(stored))]), `the oplog of ${text}`).toEqual(theirs);
  }
  const options = { filter: specOf(filter), arrayFilters: arrayFilters.map(specOf) };
  return [theirs, ours(() => [compileUpdate(specOf(update), options)(docOf(stored))]), text];
}

const setting = (path) => document({ $set: document({ [path]: int32(77) }) });

test('a random update, and its oplog entry, give the server’s bytes', async () => {
  await expectAgreement((random) => updated(random.stored(0), random.update()));
});

test('a random array filter picks the items that the server picks', async () => {
  await expectAgreement((random) => {
    const filter = document({ [random.pick(['x', 'x.a', 'x.0'])]: random.condition(1) });
    const update = setting(random.pick(['a.$[x]', 'a.$[x].c']));
    return updated(random.withArray(), update, undefined, [filter]);
  });
});

test('$ is the item that the server takes, for a filter of one condition', async () => {
  await expectAgreement((random) => {
    const [name, operand] = random.operator(1);
    const filter = document({ [random.pick(['a', 'a.a'])]: document({ [name]: operand }) });
    // `$all` is several conditions, and docs/editing.md lists `$exists`, which may be under `$not`.
    if (name === '$all' || textOf(filter[1]).includes('$exists')) return undefined;
    const stored = Array.from({ length: 20 }, random.withArray).find(
      (bytes) => ours(() => [docOf(bytes)].filter(compileFilter(specOf(filter)))).length === 1,
    );
    return stored && updated(stored, setting('a.$'), filter);
  });
});
