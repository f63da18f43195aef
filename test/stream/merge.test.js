import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Document, mergeSorted, readDocuments } from '../../src/index.js';
import { cursorOf } from '../support/cursor.js';
import { codeOf } from '../support/errors.js';
import { drain } from '../support/streams.js';

const docsOf = (...numbers) => numbers.map((n) => Document.from({ n }));
const numbersIn = (stream) => drain(stream, (doc) => doc.get('n'));

/** Each kind of source. The last two give every document in the same bytes. */
const KINDS = [
  (docs) => docs,
  (docs) => Promise.resolve(new Set(docs)),
  async function* (docs) {
    yield* docs;
  },
  function* (docs) {
    const bytes = new Uint8Array(99);
    for (const doc of docs) yield Document.wrap(bytes.subarray(0, doc.writeTo(bytes)));
  },
  (docs) => readDocuments(chunksIn(docs)),
];
function* chunksIn(docs) {
  const bytes = new Uint8Array(99);
  for (const doc of docs) yield bytes.subarray(0, doc.writeTo(bytes));
}

test('gives the order of a stable sort of all the sources', async () => {
  const source = fc.tuple(fc.constantFrom(...KINDS), fc.array(fc.nat(9)));
  const limit = fc.option(fc.nat(9), { nil: undefined });
  await fc.assert(
    fc.asyncProperty(fc.array(source, { maxLength: 5 }), limit, async (sources, limit) => {
      const rows = sources.map(([, numbers], from) =>
        numbers.sort((a, b) => b - a).map((n) => ({ n, from })),
      );
      const given = sources.map(([kind], index) => kind(rows[index].map(Document.from)));
      expect(await drain(mergeSorted(given, { n: -1 }, { limit }))).toEqual({
        docs: rows
          .flat()
          .sort((a, b) => b.n - a.n)
          .slice(0, limit),
      });
    }),
    { numRuns: 200 },
  );
});

test.each(KINDS)(
  'names a source that is out of order, after the documents before it (kind %#)',
  async (kind) => {
    const { docs, error } = await numbersIn(
      mergeSorted([docsOf(1, 9), kind(docsOf(2, 4, 3))], { n: 1 }),
    );
    expect([docs, error.message]).toEqual([
      [1, 2, 4],
      'Source 2 of the merge is not sorted by "n" (document 3)',
    ]);
  },
);

test.each(['leaving', 'a limit', 'a failure'])(
  'reads no more than it needs, and closes every source on %s',
  async (ending) => {
    const [read, closed] = [[0, 0], []];
    async function* endless(index) {
      try {
        for (;;) {
          if (ending === 'a failure' && read[index] === 1500) throw new RangeError('gone');
          yield Document.from({ n: read[index]++ });
        }
      } finally {
        closed.push(index);
      }
    }
    const merged = mergeSorted(
      [endless(0), endless(1)],
      { n: 1 },
      ending === 'a limit' ? { limit: 3000 } : {},
    );
    let count = 0;
    const error = await (async () => {
      for await (const _ of merged) if (++count === 3000 && ending === 'leaving') break;
    })().catch((thrown) => thrown.message);
    expect([closed.sort(), Math.max(...read) <= 1501, error]).toEqual([
      [0, 1],
      true,
      ending === 'a failure' ? 'gone' : undefined,
    ]);
  },
);

test('long arrays come in batches', async () => {
  const all = Array.from({ length: 5000 }, (_, n) => n);
  const halves = [0, 1].map((half) => docsOf(...all.filter((n) => n % 2 === half)));
  expect(await numbersIn(mergeSorted([halves[0], halves[1].values()], { n: 1 }))).toEqual({
    docs: all,
  });
});

test('says what a source must be', async () => {
  expect(codeOf(() => mergeSorted('a.bson', { n: 1 }))).toBe('invalid-argument');
  for (const [source, words] of [
    ['a.bson', 'openDocuments'],
    [7, 'an iterable'],
    [[{ n: 1 }], 'a Document'],
  ])
    await expect(mergeSorted([source], { n: 1 }).toArray()).rejects.toThrow(words);
});

test('a failure does not wait for a cursor that has nothing to give, and closes it', async () => {
  const idle = Object.assign(cursorOf([]), {
    hasNext: () => new Promise(() => {}),
    [Symbol.asyncIterator]() {},
  });
  await expect(
    mergeSorted([idle, Promise.reject(new Error('gone'))], { n: 1 }).toArray(),
  ).rejects.toThrow('gone');
  expect(idle.closed).toBe(true);
});
