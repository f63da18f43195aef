import { deepStrictEqual, ok } from 'node:assert';
import fc from 'fast-check';
import { documentBytes } from '../support/arbitraries.js';
import { archiveOf } from '../support/archive.js';
import { NAMES, SAMPLE_BUCKET, SAMPLE_PLAIN_BUCKET } from '../support/buckets.js';
import { collectionsOf } from '../support/collections.js';
import { damaged, DAMAGE as HARM, LAYOUTS, wrongWith } from '../support/damage.js';
import { bytesOf, EVERY_TYPE, raw } from '../support/raw.js';
import { mutate, seeded } from './mutate.js';
import { documentReaders, readStream, textReaders } from './readers.js';

const SEED_DOCUMENTS = 400;
const TOO_SLOW_MS = 5000;
const SHORTENING_MS = 2000;
const SHOWN_ERROR = 1500;
/** The codes that say a document is damaged, which one that `valid()` accepts must never cause. */
const DAMAGE = /^!(invalid-bson|invalid-utf8|too-deep|too-large)/;

/** Feeds mutated input to every reader of `lib` while `goesOn(count)`, and gives the count and faults. */
export async function fuzz(lib, seed, goesOn) {
  const random = seeded(seed);
  const pick = (list) => list[random(list.length)];
  const long = bytesOf({
    a: raw.string('long é text '.repeat(150)),
    b: raw.binary(Array(300).fill(7)),
  });
  const documents = [
    ...Array(20).fill(bytesOf(EVERY_TYPE)),
    long,
    ...fc.sample(documentBytes, { seed, numRuns: SEED_DOCUMENTS }),
  ];
  const textOf = (bytes, formats) =>
    lib.Document.wrap(bytes).jsonString(pick(formats), random(4) === 0);
  const other = lib.Document.wrap(
    bytesOf({ a: raw.document({ a: raw.decimal(1, -1) }), b: raw.string('b') }),
  );
  const [ofDocuments, ofTexts] = [documentReaders(lib, other), textReaders(lib)];

  function outcomeOf(read, input) {
    try {
      return read(input);
    } catch (error) {
      if (error instanceof lib.BSONError) return `!${error.code} ${error.message}`;
      throw error;
    }
  }

  /** The same bytes in a larger buffer, between bytes that would mislead a read out of bounds. */
  function surrounded(bytes) {
    const around = () =>
      Buffer.alloc(random(2) ? random(30) : 2100, pick([0, 1, 0x22, 0x61, 0x80]));
    const before = around();
    return [Buffer.concat([before, bytes, around()]), before.length];
  }

  const targets = {
    BSON(bytes) {
      const alone = outcomeOf(lib.Document.wrap, new Uint8Array(bytes));
      if (typeof alone === 'string') return outcomeOf((dump) => [...lib.documentsIn(dump)], bytes);
      const inside = lib.Document.wrapAt(...surrounded(bytes));
      const isValid = alone.valid();
      for (const [name, read] of Object.entries(ofDocuments)) {
        const outcome = outcomeOf(read, alone);
        deepStrictEqual(outcomeOf(read, inside), outcome, `${name} depends on the bytes around`);
        ok(!isValid || !DAMAGE.test(outcome), `${name} cannot read a valid document: ${outcome}`);
      }
    },
    bucket(bytes) {
      const alone = outcomeOf(lib.Document.wrap, new Uint8Array(bytes));
      if (typeof alone === 'string') return;
      const read = (bucket) =>
        Array.from(lib.measurementsIn(bucket, NAMES), (doc) => {
          ok(doc.valid(), 'a bucket gave an invalid measurement');
          return doc.md5();
        });
      const inside = lib.Document.wrapAt(...surrounded(bytes));
      deepStrictEqual(
        outcomeOf(read, inside),
        outcomeOf(read, alone),
        'depends on the bytes around',
      );
    },
    text(bytes) {
      const [buffer, start] = surrounded(bytes);
      for (const [name, read] of Object.entries(ofTexts)) {
        const inside = outcomeOf(read, buffer.subarray(start, start + bytes.length));
        deepStrictEqual(
          inside,
          outcomeOf(read, new Uint8Array(bytes)),
          `${name} depends on the bytes around`,
        );
      }
    },
    async stream(bytes) {
      const chunks = [];
      for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
        chunks.push(bytes.subarray(at, at + random(60)));
      }
      const recovers = random(2) === 0;
      deepStrictEqual(
        await readStream(lib, chunks, recovers),
        await readStream(lib, [bytes], recovers),
      );
    },
    async recovery(bytes, docs, touched) {
      await targets.stream(bytes);
      const found = await lib.readDocuments(bytes, { onError: () => {} }).toArray();
      deepStrictEqual(wrongWith(found, docs, touched), undefined);
    },
  };

  const three = () => [0, 1, 2].map(() => pick(documents));
  const lines = () => three().map((bytes) => textOf(bytes, ['relaxed', 'shell']));
  const sources = [
    ...Array(4).fill(['BSON', false, () => pick(documents)]),
    ['bucket', false, () => (random(4) ? SAMPLE_BUCKET : SAMPLE_PLAIN_BUCKET)],
    ['text', true, () => textOf(pick(documents), ['relaxed', 'canonical'])],
    ['text', true, () => textOf(pick(documents), ['shell', 'js', 'strict'])],
    [
      'stream',
      false,
      () =>
        random(2) ? Buffer.concat(three()) : archiveOf(three().map((doc, i) => [`c${i % 2}`, doc])),
    ],
    [
      'stream',
      true,
      () =>
        Buffer.from(
          random(2) ? lines().join('\n') : `[${lines()}]`,
          random(5) ? 'utf8' : 'utf16le',
        ),
    ],
  ];

  const collections = Object.values(collectionsOf(lib));
  /** A collection in any layout, with one piece of damage. */
  function damagedCollection() {
    const docs = pick(collections).slice(0, 12);
    const file = pick(Object.values(LAYOUTS))(docs);
    const { bytes, touched } = damaged(file, pick(Object.keys(HARM)), random);
    return [bytes, docs, touched];
  }

  /** Cuts spans out of a fault's input for as long as it still fails, for a few seconds at most. */
  async function shortened(target, whole, first) {
    // Which documents were touched means nothing once bytes are cut.
    const check = targets[target === 'recovery' ? 'stream' : target];
    const failureOf = async (bytes) => {
      try {
        // The chunks and the bytes around are random.
        for (let tries = 0; tries < 8; tries++) await check(bytes);
      } catch (error) {
        return error;
      }
    };
    let [input, error] = [whole, first];
    const end = performance.now() + SHORTENING_MS;
    for (let span = input.length >> 1; span > 0; span >>= 1) {
      for (let at = 0; at < input.length && performance.now() < end; at += span) {
        const shorter = Buffer.concat([input.subarray(0, at), input.subarray(at + span)]);
        const failure = await failureOf(shorter);
        if (failure) [input, error, at] = [shorter, failure, at - span];
      }
    }
    return { input: input.toString('hex'), error: error.stack.slice(0, SHOWN_ERROR) };
  }

  const faults = [];
  const counts = { BSON: 0, bucket: 0, text: 0, stream: 0, recovery: 0 };
  for (let count = 0; goesOn(count) && faults.length < 5; count++) {
    const [target, isText, make] = random(40) === 0 ? ['recovery'] : pick(sources);
    const [input, ...more] = make ? [mutate(make(), random, isText)] : damagedCollection();
    const start = performance.now();
    counts[target]++;
    try {
      await targets[target](input, ...more);
      ok(performance.now() - start < TOO_SLOW_MS, 'too slow');
    } catch (error) {
      faults.push({ target, ...(await shortened(target, input, error)) });
    }
  }
  return { counts, faults };
}
