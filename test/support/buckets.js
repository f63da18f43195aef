// Buckets of a time series, put together from the format's rules with none of the library's code.

import { bytesOf, raw } from './raw.js';

export const SKIP = null;
export const NAMES = { timeField: 't', metaField: 'm' };

export const zigzag = (delta) => (delta < 0 ? -2n * BigInt(delta) - 1n : 2n * BigInt(delta));

/** A word whose slots of one width start at a bit. It has to be full. */
export function wordOf(lowBits, start, width, slots) {
  if (slots.length !== Math.floor((64 - start) / width)) throw new Error('The word is not full');
  const bitsOf = (slot) => (slot === SKIP ? 2n ** BigInt(width) - 1n : BigInt(slot));
  return slots.reduce(
    (word, slot, i) => word | (bitsOf(slot) << BigInt(start + i * width)),
    BigInt(lowBits),
  );
}

/** A word with one slot, of 60 bits. */
export const one = (delta) => wordOf(14, 4, 60, [delta === SKIP ? SKIP : zigzag(delta)]);
/** A word that repeats the last slot 120 times for each unit. */
export const run = (units) => BigInt(15 + 16 * (units - 1));

/** Words under a control byte, whose first digit picks the scale. */
export const words = (list, scale = 0x80) =>
  Buffer.concat([Buffer.of(scale + list.length - 1), ...list.map((word) => raw.int64(word)[1])]);
export const deltas = (...list) => words(list.map(one));
export const literal = ([type, bytes]) => Buffer.concat([Buffer.of(type, 0), bytes]);
export const section = (control, [, reference], ...items) =>
  Buffer.concat([Buffer.of(control), reference, ...items, Buffer.of(0)]);
export const column = (...items) => raw.binary(Buffer.concat([...items, Buffer.of(0)]), 7);

/** The times 0, 1, 2 and so on. */
export const timesOf = (rows) =>
  column(...Array.from({ length: rows }, (_, i) => literal(raw.date(i))));

export const bucketOf = (data, { version = 2, id = 1, ...more } = {}) =>
  bytesOf({
    _id: raw.int32(id),
    control: raw.document({ version: raw.int32(version), min: raw.document({}) }),
    ...more,
    data: raw.document(data),
  });

/** A bucket with every kind of item, for the fuzzer to damage. */
export const SAMPLE_BUCKET = bucketOf(
  {
    t: column(literal(raw.date(5)), deltas(1000, 0, -1)),
    a: column(literal(raw.double(1.5)), words([one(3), one(SKIP)], 0xa0), literal(raw.null)),
    b: column(literal(raw.string('ab')), deltas(1), literal(raw.binary([1])), deltas(1)),
    c: column(
      section(
        0xf1,
        raw.document({ x: raw.boolean(false), y: raw.array(raw.decimal(1)) }),
        deltas(0, 1, SKIP),
        deltas(1, 1, 1),
      ),
      deltas(0),
    ),
  },
  { meta: raw.string('probe') },
);

export const SAMPLE_PLAIN_BUCKET = bucketOf(
  {
    t: raw.document({ 0: raw.date(1), 1: raw.date(2), 2: raw.date(3) }),
    a: raw.document({ 1: raw.array(raw.string('x')) }),
  },
  { version: 1 },
);
