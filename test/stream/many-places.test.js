import { serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import * as lib from '../../src/index.js';
import { collectionsOf } from '../support/collections.js';
import { chunksOf, faultsInMany, MANY_KINDS } from '../support/many-places.js';

const range = (start, end) => Array.from({ length: end - start }, (_, n) => start + n);
const dumpOf = (values) => Buffer.concat(values.map((value) => serialize(value)));
const person = (_id) => ({
  _id,
  name: `n${_id}`,
  home: { city: 'Oslo', at: [_id, 5] },
  tags: [{ a: 1 }, { a: 2 }],
});
const STORED = dumpOf(range(100_000, 101_000).map(person));
const read = (bytes) => lib.readDocuments(bytes, { onError() {} }).toArray();
const idsIn = async (bytes) => (await read(bytes)).map((doc) => doc.get('_id'));

test.each([
  ['orders', collectionsOf(lib).orders],
  ['people', [...lib.documentsIn(STORED)]],
  [
    'the chunks of a stored dump',
    chunksOf(STORED, 1, 5000).map((bytes) => lib.Document.wrap(bytes)),
  ],
])('damage in many places of %s costs at most two more documents each', async (_, docs) => {
  const inPlace = MANY_KINDS.filter((kind) => kind !== 'missing bytes');
  expect(await faultsInMany(docs, 'BSON', inPlace, 12, read)).toMatchObject({ faults: [] });
});

test('a wrong inner length hides nothing, even when it leads to a later document’s end', async () => {
  const docs = range(10, 90).map((_id) => serialize({ _id, inner: { a: 1 } }));
  const [bytes, size] = [Buffer.concat(docs), docs[0].length];
  bytes.writeInt32LE(12 + 50 * size, 5 * size + 20);
  bytes[40 * size + 4] = 0x7e;
  expect(await idsIn(bytes)).toEqual(range(10, 90).filter((id) => id !== 15 && id !== 50));
});

test.each(['city', '0\0\x0c'])(
  'a stream that starts at a value, before %j, does not give it',
  async (name) => {
    const start = name === 'city' ? STORED.indexOf(name) - 5 : STORED.indexOf(name) + 2;
    expect(await idsIn(STORED.subarray(start))).toEqual(range(100_001, 101_000));
  },
);

describe('a stored dump stays in its chunks', () => {
  const chunks = chunksOf(STORED, 1, 20_000);
  const [bytes, size] = [Buffer.concat(chunks), chunks[0].length];
  const without = (...lost) =>
    range(0, chunks.length).flatMap((n) => (lost.includes(n) ? [] : 1000 + n));

  test.each([0, 2, chunks.length - 1])('when the start of chunk %i is zeroed', async (n) => {
    expect(await idsIn(Buffer.from(bytes).fill(0, n * size, n * size + 512))).toEqual(without(n));
  });

  test('when the end is lost, also just after a stored document', async () => {
    const boundary = bytes.indexOf(serialize(person(100_030)));
    for (const end of [boundary, boundary + 7])
      expect(await idsIn(bytes.subarray(0, end))).toEqual([]);
  });

  test('whatever number of bytes is missing', async () => {
    for (const lost of range(1, 250)) {
      const ids = await idsIn(
        Buffer.concat([bytes.subarray(0, size + 999), bytes.subarray(size + 999 + lost)]),
      );
      // A chunk that is too short ends inside the next one, and is valid if a zero is there.
      expect([without(1), without(2)], `${lost}`).toContainEqual(ids);
    }
  });
});

test('strangers that follow one another to the end are documents, also after binaries', async () => {
  const bytes = Buffer.concat([
    ...chunksOf(STORED, 1, 80_000),
    Buffer.alloc(9),
    dumpOf(range(0, 50).map(person)),
  ]);
  expect(await idsIn(bytes)).toEqual([1000, 1001, ...range(0, 50)]);
});
