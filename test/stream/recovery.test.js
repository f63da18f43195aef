import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import * as lib from '../../src/index.js';
import { openDocuments } from '../../src/node.js';
import { seeded } from '../fuzz/mutate.js';
import { archiveOf } from '../support/archive.js';
import { collectionsOf } from '../support/collections.js';
import { faultsOf, LAYOUTS, wrongWith } from '../support/damage.js';
import { drain } from '../support/streams.js';

const SEED = Number(process.env.BSONOBJ_SEED ?? 1);
const COLLECTIONS = collectionsOf(lib);

/** The documents as objects, and the errors. The result must not depend on where chunks break. */
async function rescue(input, options, open = lib.readDocuments) {
  const bytes = Buffer.from(input);
  const results = [];
  for (const size of [bytes.length, Math.ceil(bytes.length / 50)]) {
    const chunks = [];
    for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
    const errors = [];
    const onError = ({ message, skipped }) => errors.push({ message, skipped });
    results.push({ ...(await drain(open(chunks, { ...options, onError }))), errors });
  }
  expect(results[1]).toEqual(results[0]);
  expect(results[0].error).toBeUndefined();
  return results[0];
}
const idsIn = async (...args) => (await rescue(...args)).docs.map(({ _id }) => _id);
const range = (start, end) => Array.from({ length: end - start }, (_, n) => start + n);
const dumpOf = (ids, more) => Buffer.concat(ids.map((_id) => serialize({ _id, ...more })));

test.each(Object.keys(LAYOUTS))('damage to %s costs only what it touches', async (layout) => {
  const random = seeded(SEED);
  const read = (bytes) => lib.readDocuments(bytes, { onError: () => {} }).toArray();
  for (const docs of Object.values(COLLECTIONS))
    expect(await faultsOf(docs, layout, random, 6, read)).toEqual([]);
});

describe('in BSON', () => {
  test.each([0, 4, 13, 15, 28, 14 * 16, 0x10_000e, 0x7fff_ffff, -1])(
    'a length of %i costs one document, also under a filter',
    async (length) => {
      const bytes = dumpOf(range(0, 40));
      bytes.writeInt32LE(length, 5 * 14);
      const { docs, errors } = await rescue(bytes, { filter: (doc) => doc.get('_id') !== 5 });
      expect(docs.map(({ _id }) => _id)).toEqual(range(0, 40).toSpliced(5, 1));
      expect(errors).toEqual([{ message: expect.stringContaining('document 6'), skipped: 14 }]);
    },
  );

  test('zeros after the last document are counted', async () => {
    const { docs, errors } = await rescue(Buffer.concat([dumpOf([1, 2]), Buffer.alloc(5000)]));
    expect([docs.length, errors]).toMatchObject([2, [{ skipped: 5000 }]]);
  });

  test('single documents between zeroed ones come out when the next starts as they do', async () => {
    const bytes = dumpOf(range(0, 12), { s: 'text' }).fill(0, 26, 52).fill(0, 90, 104);
    expect(await idsIn(bytes)).toEqual([0, 2, ...range(4, 12)]);
  });

  test('a dump that is stored in a damaged document stays in it', async () => {
    const holder = serialize({ _id: 1, n: 1, data: dumpOf(range(100, 120)) });
    for (const at of [0, 1, 3, 4, 13, holder.length - 1]) {
      const bytes = Buffer.concat([dumpOf([0]), holder, dumpOf([2, 3])]);
      bytes[14 + at] ^= 0x40;
      expect(await idsIn(bytes)).toEqual([0, 2, 3]);
    }
    for (let end = 1; end < holder.length; end += 7)
      expect(await idsIn(Buffer.concat([dumpOf([0]), holder.subarray(0, end)]))).toEqual([0]);
  });

  test('bytes that are lost from the middle cost only their own documents', async () => {
    const bytes = dumpOf(range(0, 20), { s: 'some text' });
    for (const lost of [1, 17, 31, 62, 100]) {
      const found = await idsIn(Buffer.concat([bytes.subarray(0, 80), bytes.subarray(80 + lost)]));
      const whole = range(0, 20).filter((n) => n < 2 || n * 31 >= 80 + lost);
      expect(found.filter((n) => n !== 2)).toEqual(whole);
    }
  });
});

describe('in text', () => {
  test.each([
    ' {"_id":1}\n {"_id":x}\n {"_id":3}\n',
    '{"_id":1}\r{"_id":x}\r{"_id":3}',
    '{"_id":1}{"_id":x}{"_id":3}',
    '[{"_id":1},{"_id":x},{"_id":3}]',
    '[{"_id":1} {"_id":3}]',
    '{"_id":1}\n{"_id":2,"a":\n{"_id":3}\n{"_id":x}\n{"_id":"\n',
    '{"_id":1}\n{"_id":2,"bad":x,"items":[\n{"_id":8},\n{"_id":9}\n]}\n{"_id":3}',
    '{"_id":1}\n{"_id":2,"s":"cut{"_id":3}\n',
    'connected to: localhost\n[{"_id":1},{"_id":3}]',
  ])('%j gives the first and the third', async (text) => {
    expect(await idsIn(text)).toEqual([1, 3]);
  });

  test('a stray brace anywhere near a document’s end adds no document', async () => {
    for (const [layout, layOut] of Object.entries(LAYOUTS)) {
      if (/BSON|archive|UTF-16/.test(layout)) continue;
      for (const [name, all] of Object.entries(COLLECTIONS)) {
        // The manual gives this as a limit.
        if (name === 'trees' && layout === 'an array on one line') continue;
        const docs = all.slice(0, 6);
        const { bytes, places } = layOut(docs);
        for (let at = places[2][1] - 8; at < places[2][1]; at++) {
          const text = Buffer.from(bytes).fill('{', at, at + 1);
          const found = await lib.readDocuments(text, { onError: () => {} }).toArray();
          expect(wrongWith(found, docs, [2]), `${name} as ${layout}, ${at}`).toBeUndefined();
        }
      }
    }
  });

  test.each([
    '{"_id":1}\n{"_id":x}\n{}\n{"_id":3}',
    '{"_id":1}\n{"_id":[x}\n{}\n{"_id":3}',
    '[{"_id":1},{"_id":x},{},{"_id":3}]',
  ])('%j keeps the empty document after the damage', async (text) => {
    expect(await idsIn(text)).toEqual([1, undefined, 3]);
  });

  test('the items of a damaged document are no documents', async () => {
    const text = '{"_id":1,"bad":x,"items":[\n{"sku":1},\n{"sku":2}\n]}';
    for (let end = 20; end <= text.length; end++) {
      const { docs, errors } = await rescue(text.slice(0, end));
      expect([docs, errors.reduce((sum, { skipped }) => sum + skipped, 0)]).toEqual([[], end]);
    }
  });

  test('a legacy encoding is no obstacle', async () => {
    const bytes = Buffer.from('{"_id":"é"}\r\n{"_id":?}\r\n{"_id":"å"}\r\n', 'latin1');
    expect(await idsIn(bytes, { encoding: 'windows-1252' })).toEqual(['é', 'å']);
  });
});

describe('in an archive', () => {
  const block = (name, ids) => [
    name,
    ...ids.map((_id) => serialize({ _id, [name]: 1, [`${name}2`]: 2 })),
  ];
  const archive = archiveOf([
    block('users', range(0, 10)),
    block('orders', range(100, 110)),
    block('users', range(10, 20)),
    block('orders', range(110, 120)),
  ]);
  const label = archive.indexOf(block('users', [10])[1]) - 60;

  test.each([
    ['a label', label + 20, label + 21],
    ['a terminator', label, label + 4],
    ['both', label, label + 60],
    ['the listing', 0, 150],
  ])('documents keep their collection when %s is zeroed', async (_, start, end) => {
    const bytes = Buffer.from(archive).fill(0, start, end);
    expect(await idsIn(bytes, { collection: 'db.users' })).toEqual(range(0, 20));
    expect(await idsIn(bytes, { collection: 'db.orders' })).toEqual(range(100, 120));
  });

  test('a guess at the collection is called one', async () => {
    const { errors } = await rescue(Buffer.from(archive).fill(0, label, label + 60));
    expect(errors[0].message).toContain('taken to be of "db.users"');
  });
});

describe('through gzip', () => {
  const dump = dumpOf(range(0, 3000));
  const packed = gzipSync(dump);

  test.each([
    ['a log line after it', Buffer.concat([packed, Buffer.from('done dumping\n')]), /followed by/],
    ['a wrong checksum', Buffer.from(packed).fill(0, packed.length - 8), /may be wrong/],
  ])('%s costs no document', async (_, bytes, message) => {
    const { docs, errors } = await rescue(bytes, {}, openDocuments);
    expect([docs.length, errors]).toMatchObject([
      3000,
      [{ message: expect.stringMatching(message) }],
    ]);
  });

  test('all comes out that unpacks before a fault', async () => {
    const start = gzipSync(dump, { finishFlush: constants.Z_SYNC_FLUSH });
    const bytes = Buffer.concat([start, Buffer.alloc(50, 0xff)]);
    expect(() => gunzipSync(bytes)).toThrow('invalid block type');
    expect(await idsIn(bytes, {}, openDocuments)).toEqual(range(0, 3000));
  });
});

test.each(['bson', 'archive', 'json', undefined])(
  'noise, read as %s, is all skipped',
  async (format) => {
    const random = seeded(SEED);
    const noise = Buffer.alloc(300_000).map(() => random(256));
    const { docs, errors } = await rescue(noise, { format });
    expect([docs, errors.reduce((sum, { skipped }) => sum + skipped, 0)]).toEqual([[], 300_000]);
  },
);

test('a file’s name in place of its data points to openDocuments', async () => {
  await expect(lib.readDocuments('dump/shops.bson').toArray()).rejects.toThrow(/openDocuments/);
});
