// Feeds the same input to the library with its kernel and without, for the same bytes or the same error.

import fc from 'fast-check';
import { documentBytes } from '../support/arbitraries.js';
import { bytesOf, EVERY_TYPE, raw } from '../support/raw.js';
import { outcomesOf, randomSelection } from '../support/selections.js';
import { mutate, seeded } from './mutate.js';

const FORMATS = ['relaxed', 'canonical', 'plain'];
const UUID_ORDERS = ['standard', 'java', 'csharp', 'python'];

/** Every set of options that the kernel prints. */
export const STYLES = [undefined, ...UUID_ORDERS].flatMap((uuid) =>
  [false, true].flatMap((pretty) => FORMATS.map((format) => ({ format, pretty, uuid }))),
);

const RARE = [
  'undefined',
  'regex',
  'dbPointer',
  'code',
  'symbol',
  'codeWithScope',
  'minKey',
  'maxKey',
];
const hexOf = (doc) => Buffer.from(doc.objdata()).toString('hex');

/** A value as text, in which -0 is not 0. */
const spelled = (value) => JSON.stringify(value, (_, item) => (Object.is(item, -0) ? '!-0' : item));

function outcomeOf(action) {
  try {
    return action();
  } catch (error) {
    if (error.name !== 'BSONError') throw error;
    return `!${error.code} ${error.message}`;
  }
}

/** The kernel is left out after it declines a few times in a row, so each input follows one that it takes. */
function rouse({ Document }) {
  Document.fromJSON(Document.EMPTY.jsonString()).valid();
}

export const JOBS = {
  /** `pick` is the index of a style, or one past the last for `toJSON`. */
  BSON: (lib, bytes, pick = 0) =>
    outcomeOf(() => {
      const doc = lib.Document.wrap(bytes);
      const verdict = outcomeOf(() => doc.validate());
      return `${verdict} ${pick < STYLES.length ? doc.jsonString(STYLES[pick]) : spelled(doc.toJSON())}`;
    }),
  text: (lib, bytes, pick = 0) =>
    outcomeOf(() =>
      hexOf(
        lib.Document.fromJSON(pick & 1 ? bytes.toString() : bytes, { lenient: (pick & 2) > 0 }),
      ),
    ),
  async stream(lib, bytes) {
    const seen = [];
    try {
      for await (const doc of lib.readDocuments(bytes, {
        onError: (error) => seen.push(error.message),
      }))
        seen.push(hexOf(doc));
    } catch (error) {
      if (error.name !== 'BSONError') throw error;
      seen.push(error.message);
    }
    return seen.join();
  },
};

/** Documents of the types that the kernel takes. */
function ordinary(random) {
  const pick = (list) => list[random(list.length)];
  const word = () => BigInt(random(2 ** 32));
  const int64 = () => BigInt.asIntN(64, (word() << 32n) | word()) >> BigInt(random(64));
  const text = () =>
    Array.from({ length: random(2) ? random(6) : random(40) }, () =>
      pick([...'abcdefgh $01{}[],:"\\\n\x01é€😀']),
    ).join('');
  const fields = (depth) => Array.from({ length: random(5) }, () => [text(), value(depth)]);
  const makers = [
    () => raw.string(text()),
    () => raw.int32(Number(BigInt.asIntN(32, int64()))),
    () => raw.int64(int64()),
    () => [0x01, raw.int64((word() << 32n) | word())[1]],
    () => raw.double(Number(`${int64()}e${random(60) - 45}`)),
    () => raw.date(random(2) ? int64() : random(4e14) - 1e14),
    () => raw.timestamp(word(), word()),
    () => raw.decimal(int64(), random(4) ? random(40) - 30 : random(12_288) - 6176),
    () => raw.binary(Buffer.from(text()), pick([0, 4, 128])),
    () =>
      raw.binary(
        Array.from({ length: pick([15, 16, 16, 16, 17]) }, () => random(256)),
        pick([3, 4, 3, 4, 5]),
      ),
    () => raw.int64(pick([1n, -1n]) * (2n ** 53n + BigInt(random(3) - 1))),
    () => raw.double(pick([1, -1]) * pick([0, 2 ** 53, 2 ** 53 + 2, 1e21 - 2 ** 17, 1e21])),
    () => raw.objectId(Buffer.from(text().padEnd(12)).toString('hex', 0, 12)),
    () => pick([raw.null, raw.boolean(true), raw.boolean(false)]),
    (depth) => raw.document(fields(depth + 1)),
    (depth) => raw.array(...fields(depth + 1).map(([, item]) => item)),
  ];
  const value = (depth) => makers[random(makers.length - (depth > 2 ? 2 : 0))](depth);
  return bytesOf(fields(0));
}

/** Runs while `goesOn(count)`, and gives the counts and the inputs on which the two differ. */
export async function compareTwins([quick, plain], seed, goesOn) {
  const random = seeded(seed);
  const pick = (list) => list[random(list.length)];
  const common = Object.entries(EVERY_TYPE).filter(([name]) => !RARE.includes(name));
  const samples = [
    bytesOf(EVERY_TYPE),
    bytesOf(common),
    ...fc.sample(documentBytes, { seed, numRuns: 400 }),
  ];
  const textOf = (bytes) => {
    const text = plain.Document.wrap(bytes).jsonString(pick(FORMATS), random(4) === 0);
    return random(4)
      ? text
      : text.replace(
          /[^ -~\n]/g,
          (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
        );
  };

  const faults = [];
  const counts = { BSON: 0, text: 0, stream: 0, runs: 0, accepted: 0 };
  let seeds;
  for (let count = 0; goesOn(count) && faults.length < 20; count++) {
    if (count % 24 === 0) {
      const bytes = random(8) ? ordinary(random) : pick(samples);
      const lines = [textOf(bytes), textOf(bytes), textOf(bytes)];
      const streams = [
        Buffer.concat([bytes, bytes, bytes]),
        Buffer.from(lines.join('\n')),
        Buffer.from(`[${lines}]`),
      ];
      seeds = { BSON: bytes, text: Buffer.from(lines[0]), stream: pick(streams) };
    }
    if (count % 24 === 12) {
      const selection = randomSelection(random);
      const found = JSON.stringify(await outcomesOf(quick, selection, false));
      const wanted = JSON.stringify(await outcomesOf(plain, selection, true));
      const { docs, filter, projection, sort } = selection;
      const input = [Buffer.concat(docs), filter, projection, sort].map((each) =>
        each.toString('hex'),
      );
      counts.runs++;
      if (found !== wanted)
        faults.push({ target: 'runs', input, error: `${found}\nis not\n${wanted}` });
    }
    const target = count % 24 === 23 ? 'stream' : count % 2 ? 'text' : 'BSON';
    const input = count % 24 < 4 ? seeds[target] : mutate(seeds[target], random, target !== 'BSON');
    const variant = target === 'BSON' && random(8) === 0 ? STYLES.length : random(STYLES.length);
    rouse(quick);
    const found = await JOBS[target](quick, input, variant);
    const wanted = await JOBS[target](plain, input, variant);
    counts[target]++;
    if (!wanted.includes('!invalid')) counts.accepted++;
    if (found !== wanted)
      faults.push({ target, input: input.toString('hex'), error: `${found}\nis not\n${wanted}` });
  }
  return { counts, faults };
}
