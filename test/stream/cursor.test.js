import { describe, expect, test } from 'vitest';
import { Document, readDocuments } from '../../src/index.js';
import { cursorOf } from '../support/cursor.js';
import { bytesOf, hex, raw } from '../support/raw.js';
import { drain, numbered } from '../support/streams.js';

// What a real server cannot be made to show: damaged replies, and drivers that do not exist yet.

const DOCS = [1, 2, 3, 4].map(numbered);
const BAD_TEXT = bytesOf({ s: [2, Buffer.of(2, 0, 0, 0, 0xff, 0)] });

test.each([
  ['is as expected', 1, (reply) => reply],
  ['is missing', 4, () => undefined],
  ['has no bytes', 4, (reply) => ({ ...reply, toBytes: () => 'text' })],
  ['is a copy', 4, (reply) => ({ ...reply, toBytes: () => new Uint8Array(reply.toBytes()) })],
  ['is no document', 4, (reply) => ({ ...reply, toBytes: () => reply.toBytes().subarray(1) })],
  ['cannot be cleared', 4, (reply) => ({ ...reply, clear() {} })],
])('when the reply %s, the driver hands out %i', async (_, count, change) => {
  const cursor = cursorOf(DOCS, change);
  expect(await drain(readDocuments(cursor), hex)).toEqual({ docs: DOCS.map(hex) });
  expect([cursor.handedOut, cursor.closed]).toEqual([count, true]);
});

test('a reply that holds more than the cursor admits is declined', async () => {
  const cursor = cursorOf(DOCS);
  cursor.bufferedCount = () => 0;
  expect(await drain(readDocuments(cursor), hex)).toEqual({ docs: DOCS.map(hex) });
  expect(cursor.handedOut).toBe(4);
});

test.each(['transform', Symbol('transform')])('a map kept under %s is not skipped', async (key) => {
  const cursor = Object.assign(cursorOf(DOCS), {
    [key]: () => {},
    async *[Symbol.asyncIterator]() {
      yield DOCS[3];
    },
  });
  expect(await drain(readDocuments(cursor), hex)).toEqual({ docs: [hex(DOCS[3])] });
});

describe.each([
  ['the whole reply', undefined],
  ['public calls', () => undefined],
])('by %s, options mean what they do for a file', (_, change) => {
  const stored = [DOCS[0], DOCS[1], BAD_TEXT, DOCS[2], bytesOf({ s: raw.string('x'.repeat(99)) })];
  const placeOf = (error) => error && [error.code, error.message];

  test.each([
    {},
    { validate: false },
    { validate: false, maxSize: 50 },
    { filter: (doc) => doc.has('n') },
    { onError: () => {} },
  ])('%o', async (options) => {
    const outcome = async (source) => {
      const { docs, error } = await drain(readDocuments(source, options), hex);
      return [docs, placeOf(error)];
    };
    expect(await outcome(cursorOf(stored, change))).toEqual(await outcome(Buffer.concat(stored)));
  });
});

describe('the iterator of a stream', () => {
  const chunks = [Buffer.concat(DOCS.slice(0, 2)), Buffer.concat(DOCS.slice(2))];
  const iteratorOf = (source) => readDocuments(source)[Symbol.asyncIterator]();

  test('answers calls that overlap in their order', async () => {
    const docs = iteratorOf(chunks);
    const results = await Promise.all(Array.from({ length: 6 }, () => docs.next()));
    expect(results.map(({ value }) => value?.get('n'))).toEqual([1, 2, 3, 4, undefined, undefined]);
    expect(docs[Symbol.asyncIterator]()).toBe(docs);
  });

  test.each([
    ['return', { value: undefined, done: true }],
    ['throw', 'thrown'],
  ])('closes its source on %s, and is done after that', async (name, result) => {
    const cursor = cursorOf(DOCS);
    const docs = iteratorOf(cursor);
    await docs.next();
    expect(await docs[name](name === 'throw' ? 'thrown' : undefined).catch((e) => e)).toEqual(
      result,
    );
    expect([cursor.closed, await docs.next()]).toEqual([true, { value: undefined, done: true }]);
  });

  test('is done after an error', async () => {
    const docs = iteratorOf([Buffer.concat([DOCS[0], BAD_TEXT, DOCS[1]])]);
    const results = await Promise.allSettled([docs.next(), docs.next(), docs.next()]);
    expect(results.map(({ value, reason }) => reason?.code ?? value.done)).toEqual([
      false,
      'invalid-utf8',
      true,
    ]);
  });
});

test('toArray gives owned copies that equal new documents, and hold little of the source', async () => {
  const objects = Array.from({ length: 3000 }, (_, n) => ({
    n,
    s: 'x'.repeat(n % 500 ? 40 : 70_000),
  }));
  const wanted = objects.map(Document.from);
  const dump = Buffer.concat(wanted.map((doc) => doc.objdata()));
  const docs = await readDocuments(dump, { filter: (doc) => doc.get('n') % 7 > 0 }).toArray();
  dump.fill(0);
  expect(docs.map(hex)).toEqual(wanted.filter((_, n) => n % 7 > 0).map(hex));
  expect(docs[1]).toEqual(wanted[2]);
  expect(Math.max(...docs.map((doc) => doc.objdata().buffer.byteLength))).toBeLessThan(71_000);
});

test('an abort ends the batch that is at hand', async () => {
  const many = Array.from({ length: 100 }, () => bytesOf({ s: raw.string('x'.repeat(50_000)) }));
  const controller = new AbortController();
  const cursor = Object.assign(cursorOf(many), { signal: controller.signal });
  const { docs } = await drain(readDocuments(cursor), () => controller.abort());
  expect(docs.length).toBeLessThan(many.length);
});

test('a cursor with explain is told so', async () => {
  const { error } = await drain(readDocuments([{ explainVersion: '1', queryPlanner: {} }]));
  expect(error.message).toMatch('explain gives a plan');
});
