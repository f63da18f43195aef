import { writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { kernelFor } from '../../src/core/kernel/load.js';
import * as lib from '../../src/index.js';
import { openDocuments } from '../../src/node.js';
import { seeded } from '../fuzz/mutate.js';
import { archiveOf } from '../support/archive.js';
import { bsonobj } from '../support/command.js';
import { cursorOf } from '../support/cursor.js';
import { isKernelOn } from '../support/kernel.js';
import { bytesOf, hex, nested, raw } from '../support/raw.js';
import { outcomesOf, randomSelection } from '../support/selections.js';
import { drain, scratch } from '../support/streams.js';

const { compileFilter, compileProjection, Document, documentsIn, jsonBytes, readDocuments } = lib;
const SEED = Number(process.env.BSONOBJ_SEED ?? 1);

const order = (n) =>
  bytesOf({
    _id: raw.int32(n),
    to: raw.document({ city: raw.string(n % 3 === 0 ? 'Oslo' : 'Lyon'), zip: raw.int32(n) }),
    items: raw.array(raw.document({ sku: raw.string(`s${n % 5}`), qty: raw.int32(n % 7) })),
  });
/** Enough for several runs. */
const ORDERS = Array.from({ length: 2000 }, (_, n) => order(n));
const DUMP = Buffer.concat(ORDERS);
const IN_OSLO = ORDERS.flatMap((_, n) => (n % 3 === 0 ? { _id: n, items: [{ qty: n % 7 }] } : []));
const options = () => ({
  filter: compileFilter({ 'to.city': 'Oslo' }),
  project: compileProjection({ _id: 1, 'items.qty': 1 }),
});

test('runs and single documents agree, on every answer and every error', async () => {
  const random = seeded(SEED);
  const seen = { errors: 0, partly: 0 };
  for (let round = 0; round < 400; round++) {
    const selection = randomSelection(random);
    const wanted = await outcomesOf(lib, selection, true);
    expect(await outcomesOf(lib, selection, false), `round ${round}`).toEqual(wanted);
    const kept = wanted['documentsIn filter'];
    if (kept.at(-1)?.startsWith('!')) seen.errors++;
    else if (kept.length > 0 && kept.length < selection.docs.length) seen.partly++;
  }
  expect(Math.min(seen.errors, seen.partly)).toBeGreaterThan(30);
});

test('the command prints the same for a dump, in runs, as for its text', async () => {
  const random = seeded(SEED);
  const at = scratch();
  const json = (bytes) => Document.wrap(bytes).jsonString('canonical');
  // Pieces are read one document at a time until each path has been seen, so the cases come in several.
  const padding = bytesOf({ pad: raw.string('x'.repeat(2 ** 20 - 20)) });
  for (let round = 0; round < 6; round++) {
    const { docs, filter, projection, sort, paths } = randomSelection(random, false);
    const all = [padding, ...docs, padding, ...docs, padding, ...docs];
    writeFileSync(at('a.bson'), Buffer.concat(all));
    writeFileSync(at('a.jsonl'), all.map(json).join('\n'));
    for (const args of [
      ['count', '--where', json(filter)],
      ['count', '--by', paths.join(), '--format', 'canonical'],
      ['find', '--fields', json(projection), '--where', json(filter), '--format', 'canonical'],
      ['find', '--fields', paths.join(), '--format', 'csv'],
      ['find', '--sort', json(sort), '--limit', '3', '--fields', '-pad', '--format', 'canonical'],
    ]) {
      const outcome = async (name) => {
        const { status, stdout } = await bsonobj([...args, at(name), '--threads', '1']);
        return [status, stdout];
      };
      expect(await outcome('a.bson'), args.join(' ')).toEqual(await outcome('a.jsonl'));
    }
  }
});

describe('each source gives what matches, projected', () => {
  const chunks = () =>
    Array.from({ length: 20 }, (_, n) => DUMP.subarray(n * 9999, (n + 1) * 9999));
  const lines = () => ORDERS.map((doc) => Document.wrap(doc).jsonString()).join('\n');
  const file = (bytes) => {
    const path = scratch()('orders');
    writeFileSync(path, bytes);
    return path;
  };
  const few = ORDERS.slice(0, 60);

  test.each([
    ['a buffer', (given) => documentsIn(DUMP, given)],
    ['chunks', (given) => readDocuments(chunks(), given)],
    ['text', (given) => readDocuments(lines(), given)],
    ['a cursor', (given) => readDocuments(cursorOf(ORDERS), given)],
    ['a file', (given) => openDocuments(file(DUMP), given)],
    ['an archive', (given) => openDocuments(file(archiveOf([['c', ...few]])), given), 20],
  ])('%s', async (_, open, count = IN_OSLO.length) => {
    const alone = vi.spyOn(await import('../../src/core/document/document.js'), 'derive');
    expect(await drain(open(options()))).toEqual({ docs: IN_OSLO.slice(0, count) });
    // Only the few at the end of a chunk are projected one by one.
    if (isKernelOn) expect(alone.mock.calls.length).toBeLessThan(count / 10);
    else expect(alone.mock.calls.length).toBe(count);
    alone.mockRestore();
  });
});

describe.runIf(isKernelOn)('the kernel', () => {
  /** How many documents the kernel finished while `action` ran. */
  function finishedBy(name, action) {
    const kernel = kernelFor(0);
    const { calls } = kernel;
    let finished = 0;
    const counted = (...args) => {
      const count = calls[name](...args);
      finished += count;
      return count;
    };
    kernel.calls = { ...calls, [name]: counted };
    try {
      action();
    } finally {
      kernel.calls = calls;
    }
    return finished;
  }

  test.each([
    [{ 'to.city': 'Oslo' }, 667],
    [{ 'items.sku': 's1' }, 400],
    [{ 'items.0.qty': { $gt: 5 }, missing: null }, 285],
    [{ $or: [{ _id: 1 }, { items: { $elemMatch: { sku: 's0', qty: 0 } } }] }, 59],
  ])('follows the paths of %j', (spec, count) => {
    const filter = compileFilter(spec);
    const action = () => expect([...documentsIn(DUMP, { filter })]).toHaveLength(count);
    expect(finishedBy('findPaths', action)).toBe(ORDERS.length);
  });

  test.each([[{ 'items.sku': 1, _id: 1 }], [{ 'to.zip': 0 }]])('projects %j', (spec) => {
    const project = compileProjection(spec);
    const apart = ORDERS.map((doc) => Document.wrap(doc));
    for (const action of [
      () => [...documentsIn(DUMP, { project })],
      () => jsonBytes(documentsIn(DUMP), { project }),
      () => jsonBytes(apart, { project }),
    ])
      expect(finishedBy('pickPaths', action)).toBe(ORDERS.length);
  });

  test('finds the keys of a sort', () => {
    const action = () => lib.sortDocuments(documentsIn(DUMP), { 'to.city': 1 });
    expect(finishedBy('findPaths', action)).toBe(ORDERS.length);
  });

  test('declines one document, and takes its neighbours', () => {
    const odd = bytesOf({ r: raw.regex('a'), _id: raw.int32(-1) });
    const dump = Buffer.concat(ORDERS.slice(0, 20).toSpliced(10, 0, odd));
    const project = compileProjection({ _id: 1 });
    const action = () =>
      expect([...documentsIn(dump, { project })][10].toObject()).toEqual({ _id: -1 });
    expect(finishedBy('pickPaths', action)).toBe(20);
  });
});

test('documents longer than a run, deep arrays and wide plans are taken one at a time', () => {
  const long = bytesOf({ _id: raw.int32(-1), s: raw.string('x'.repeat(70_000)) });
  const deep = bytesOf({ _id: raw.int32(-2), items: [4, nested(500, 4)] });
  const docs = [...ORDERS.slice(0, 9), long, deep, ...ORDERS.slice(0, 9)];
  const wide = Object.fromEntries(Array.from({ length: 70 }, (_, n) => [`f${n}`, 1]));
  for (const spec of [
    { 'items.qty': 1, s: 1 },
    { ...wide, _id: 1 },
  ]) {
    const project = compileProjection(spec);
    const wanted = docs.map((doc) => hex(project(Document.wrap(doc))));
    expect(Array.from(documentsIn(Buffer.concat(docs), { project }), hex)).toEqual(wanted);
  }
});

test('two loops may share a filter and a projection, and call the library between documents', () => {
  const given = options();
  const [a, b] = [documentsIn(DUMP, given), documentsIn(DUMP, given)];
  for (const wanted of IN_OSLO)
    for (const each of [a, b]) expect(JSON.parse(each.next().value.jsonString())).toEqual(wanted);
  expect([a.next().done, b.next().done]).toEqual([true, true]);
});

test('a projection stays as it is when the buffer is used again', () => {
  const dump = Buffer.from(DUMP);
  const docs = [...documentsIn(dump, options())];
  dump.fill(0);
  expect(docs.map((doc) => [doc.isOwned(), doc.toObject()])).toEqual(
    IN_OSLO.map((each) => [true, each]),
  );
});

test('a loop that is left, or that failed, gives no more', () => {
  const left = documentsIn(DUMP, options());
  for (const _ of left) break;
  const failed = documentsIn(DUMP.subarray(1));
  expect(() => failed.next()).toThrow('document 1');
  expect([[...left], [...failed]]).toEqual([[], []]);
});

test('a filter or a projection that is no function, or gives no document, is an error', async () => {
  expect(() => documentsIn(DUMP, { filter: { _id: 1 } })).toThrow('as from compileFilter');
  expect(() => readDocuments(DUMP, { project: { _id: 1 } })).toThrow('as from compileProjection');
  const project = (doc) => doc.toObject();
  expect(() => jsonBytes(documentsIn(DUMP), { project })).toThrow('a Document from project');
  const { error } = await drain(readDocuments(DUMP, { project, onError() {} }));
  expect(error.code).toBe('invalid-argument');
});
