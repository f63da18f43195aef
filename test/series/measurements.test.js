import { describe, expect, test } from 'vitest';
import { Document, measurementsIn } from '../../src/index.js';
import {
  bucketOf,
  column,
  deltas,
  literal,
  NAMES,
  one,
  run,
  SKIP,
  section,
  timesOf,
  wordOf,
  words,
  zigzag,
} from '../support/buckets.js';
import { errorOf } from '../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, raw } from '../support/raw.js';

// `mongodb/series.test.js` has the buckets of real servers.

const list = (length, make) => Array.from({ length }, (_, i) => make(i));
const read = (bytes, names = NAMES) => [...measurementsIn(Document.wrap(bytes), names)];

/** A column gives these values, of which `SKIP` is a row without one. */
function expectRows(items, values) {
  const rows = values.map((v, i) => bytesOf({ t: raw.date(i), ...(v !== SKIP && { v }) }));
  const bucket = bucketOf({ t: timesOf(values.length), v: column(...items) });
  expect(read(bucket).map(hex)).toEqual(rows.map(hex));
}

describe('a measurement', () => {
  test.each([2, 3])('has the time, the meta and then the columns, in version %i', (version) => {
    const data = {
      a: column(literal(raw.int32(1))),
      t: timesOf(1),
      _id: column(literal(raw.null)),
    };
    const [doc] = read(bucketOf(data, { version, meta: raw.null }));
    expect(hex(doc)).toBe(
      hex(bytesOf({ t: raw.date(0), m: raw.null, a: raw.int32(1), _id: raw.null })),
    );
    expect(doc.isOwned()).toBe(true);
  });

  test('of version 1 has the values that are named as its time is', () => {
    const t = raw.document({ 0: raw.date(0), 1: raw.date(1), 10: raw.date(2) });
    const [a, b] = [raw.document({ 1: raw.int32(7) }), raw.document({ 0: raw.null, 10: raw.null })];
    expect(read(bucketOf({ a, t, b }, { version: 1 })).map((doc) => doc.toObject())).toEqual([
      { t: new Date(0), b: null },
      { t: new Date(1), a: 7 },
      { t: new Date(2), b: null },
    ]);
  });

  test('is not in a bucket with no data', () => expect(read(bucketOf({}))).toEqual([]));
});

describe('words', () => {
  const PLAIN = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 60];
  const CUTS = [
    ...PLAIN.flatMap((width, i) =>
      i === 6 || i === 7 ? [[i + 1, 8, width]] : [[i + 1, 4, width]],
    ),
    ...[6, 7, 8, 9, 11, 14, 18, 28, 56].map((width, i) => [0x17 + 16 * i, 8, width, 4, 1]),
    ...[8, 9, 11, 14, 18, 28, 56].map((width, i) => [0x18 + 16 * i, 8, width, 4, 4]),
    ...[9, 11, 14, 18, 28, 56].map((width, i) => [0x88 + 16 * i, 8, width, 5, 4]),
  ];

  test.each(CUTS)(
    'with the low byte %i have their slots',
    (low, start, width, countBits = 0, unit = 0) => {
      const count = Math.floor((64 - start) / width);
      const all = 2n ** BigInt(width);
      // Four words, so that even the widest has a large slot, a small one, zero and a skip.
      const slots = list(
        4 * count,
        (i) => [all - 2n, BigInt(i * 0x9e37_79b1 + 1) % (all - 1n), 0n, SKIP][i % 4],
      );
      let sum = 0n;
      const values = slots.map((slot) => {
        if (slot === SKIP) return SKIP;
        const shift = BigInt(unit) * (slot % 2n ** BigInt(countBits));
        const number = BigInt.asUintN(128, (slot >> BigInt(countBits)) << shift);
        sum += number % 2n ? -(number + 1n) / 2n : number / 2n;
        return raw.binary(Buffer.concat([raw.int64(sum)[1], raw.int64(sum >> 64n)[1]]));
      });
      const four = list(4, (i) =>
        wordOf(low, start, width, slots.slice(i * count, (i + 1) * count)),
      );
      const first = raw.binary(Buffer.alloc(16));
      expectRows([literal(first), words(four)], [first, ...values]);
    },
  );

  test('a run repeats the slot before it, or zero after a literal', () => {
    const [five, counted] = [raw.int32(5), list(361, (i) => raw.int32(7 + 2 * i))];
    expectRows(
      [
        literal(five),
        words([one(2), run(2)]),
        words([run(1)]),
        literal(five),
        words([run(1), one(SKIP), run(16)]),
      ],
      [five, ...counted, ...list(121, () => five), ...list(1921, () => SKIP)],
    );
  });

  test('before any literal, every slot is a skip', () =>
    expectRows(
      [words([run(1), one(3)])],
      list(121, () => SKIP),
    ));
});

describe('deltas', () => {
  const id = (text) => raw.objectId(text.replaceAll(' ', ''));
  const long = 'x'.repeat(17);
  // biome-ignore format: a table
  test.each([
    ['an int32 wraps', raw.int32(2 ** 31 - 1), [1, 0, -3], [-(2 ** 31), -(2 ** 31), 2 ** 31 - 3].map(raw.int32)],
    ['an int64 carries', raw.int64(2n ** 32n - 1n), [1, -(2n ** 58n)], [2n ** 32n, 2n ** 32n - 2n ** 58n].map(raw.int64)],
    ['a boolean', raw.boolean(true), [-1, 0, 1], [false, false, true].map(raw.boolean)],
    ['a date keeps its step', raw.date(100), [10, 0, SKIP, 0, -15], [raw.date(110), raw.date(120), SKIP, raw.date(130), raw.date(125)]],
    ['so does a timestamp', raw.timestamp(1, 0xffff_ffff), [1, 0], [raw.timestamp(2, 0), raw.timestamp(2, 1)]],
    ['an ObjectId mixes its time and its counter', id('00000000 0102030405 000000'), [0x07_0605_0403_0201n, 0], [id('07060402 0102030405 050301'), id('0e0c0804 0102030405 0a0602')]],
    ['a decimal', raw.decimal(2n ** 64n - 1n, -2), [1, -2], [raw.decimal(2n ** 64n, -2), raw.decimal(2n ** 64n - 2n, -2)]],
    ['a binary keeps its length', raw.binary([255, 0], 128), [1], [raw.binary([0, 1], 128)]],
    ['a string changes its length', raw.string('ab'), [1, 0x61 - 0x6163, -0x61], ['ac', 'a', ''].map(raw.string)],
    ['so does code', raw.code(''), [0x6162], [raw.code('ab')]],
    ['a long string counts as zero', raw.string(long), [0, 0x61], [raw.string(long), raw.string('a')]],
    ['so does one that starts with a zero', raw.string('\0b'), [0, 0x61], [raw.string('\0b'), raw.string('a')]],
    ['a double has raw bits', raw.double(1), [1], [raw.double(1 + Number.EPSILON)]],
  ])('%s', (_, first, changes, values) => expectRows([literal(first), deltas(...changes)], [first, ...values]));

  test.each(Object.keys(EVERY_TYPE))('zero repeats a %s', (name) => {
    const value = EVERY_TYPE[name];
    expectRows([literal(value), deltas(0, SKIP, 0)], [value, value, SKIP, value]);
  });

  test.each([
    [0x90, 1],
    [0xa0, 10],
    [0xb0, 100],
    [0xc0, 1e4],
    [0xd0, 1e8],
  ])('the control byte %i scales a double by %i', (control, scale) =>
    expectRows(
      [literal(raw.double(-3)), words([one(3 * scale + 3), one(2 ** 40)], control)],
      [-3, 3 / scale, (2 ** 40 + 3) / scale].map(raw.double),
    ),
  );

  test('each control byte scales the last double anew, and a half goes away from zero', () =>
    expectRows(
      [literal(raw.double(-2)), words([one(-5)], 0xa0), words([one(0), one(1)], 0x90), deltas(1)],
      [-2, -2.5, -2.5, -2, -2 - 2 * Number.EPSILON].map(raw.double),
    ));
});

describe('an interleaved section', () => {
  const [int, doc, array] = [raw.int32, raw.document, raw.array];
  const pair = wordOf(13, 4, 30, [zigzag(1), zigzag(1)]);

  test('gives the next item to the stream that has run out', () =>
    expectRows(
      [
        section(
          0xf1,
          doc({ a: int(0), b: int(10) }),
          words([pair]),
          deltas(5),
          literal(raw.null),
          deltas(SKIP),
          literal(int(4)),
        ),
      ],
      [doc({ a: int(1), b: int(15) }), doc({ a: int(2), b: raw.null }), doc({ b: int(4) })],
    ));

  test('leaves out what is all skipped, and keeps what is empty and the indexes', () =>
    expectRows(
      [section(0xf2, array(doc({ a: int(0) }), doc({}), int(5)), deltas(SKIP), deltas(0))],
      [[4, bytesOf({ 1: doc({}), 2: int(5) })]],
    ));

  test('of the oldest kind has arrays as leaves', () =>
    expectRows(
      [section(0xf0, doc({ a: array(int(1), int(2)) }), deltas(0, SKIP))],
      [doc({ a: array(int(1), int(2)) }), SKIP],
    ));

  test('is followed by zeros that repeat its last row, or by anything else', () => {
    const counting = section(0xf1, doc({ a: int(0) }), words([pair]));
    const rows = [doc({ a: int(1) }), doc({ a: int(2) })];
    expectRows(
      [counting, counting, deltas(0), counting, literal(int(1))],
      [...rows, ...rows, rows[1], ...rows, int(1)],
    );
  });
});

describe('a damaged bucket', () => {
  const first = literal(raw.int32(1));
  const reference = raw.document({ a: raw.int32(1), b: raw.int32(1) });
  const messageOf = (bytes, names) =>
    errorOf(() => measurementsIn(Document.wrap(bytes), names ?? NAMES).next()).message;

  test('has any other control byte', () => {
    const isKnown = (byte) =>
      byte <= 0x1f || (byte >= 0x7f && byte < 0xe0) || [0xf0, 0xf1, 0xf2, 0xff].includes(byte);
    for (const byte of list(256, Number).filter((each) => !isKnown(each)))
      expect(messageOf(bucketOf({ t: timesOf(1), v: column(Buffer.of(byte, 0)) }))).toMatch(
        `unknown control byte 0x${byte.toString(16)}`,
      );
  });

  // biome-ignore format: a table
  test.each([
    ...[0x00, 0xa7, 0xf7, 0xe8, 0xf8].map((low) => [column(first, words([BigInt(low)])), 'unknown selector']),
    [column(first), 'fewer rows'],
    [column(first, deltas(1, 1)), 'a row that has no time'],
    [column(first, Buffer.of(0), first), 'ends early'],
    [column(first, deltas(1).subarray(0, -1)), 'run past its end'],
    [raw.binary([...first, ...first, 1], 7), 'does not end with a zero'],
    [raw.binary([], 7), 'does not end with a zero'],
    [raw.document({}), 'not a binary'],
    [column(first, Buffer.of(0x0a, 0x61, 0)), 'has a name'],
    [column(first, Buffer.of(0x15, 0)), 'Unknown type'],
    [column(first, words([one(1)], 0x90)), 'a scale after this int'],
    [column(literal(raw.double(Number.NaN)), words([one(1)], 0x90)), 'the scale 1'],
    [column(literal(raw.null), deltas(1)), 'a delta after this null'],
    [column(literal(raw.binary(Buffer.alloc(17))), deltas(1)), 'a delta after this binData'],
    [column(literal(raw.boolean(true)), deltas(1)), 'A boolean is 2'],
    [column(literal(raw.string('a')), deltas(0x80)), 'UTF-8'],
    [column(section(0xf1, raw.document({}), first)), 'has no value'],
    [column(section(0xf1, reference, deltas(0, 0), deltas(0))), 'ends before the others'],
    [column(section(0xf1, reference, deltas(0), deltas(0, 0)), first), 'more rows than the others'],
    [column(section(0xf1, reference, deltas(0, 0), deltas(0, 0)).subarray(0, -1)), 'has no end'],
    [column(Buffer.of(0xf1, 99, 0, 0, 0, 0)), 'reference of a section runs past'],
  ])('gives nothing, and names itself and the column: %#', (v, words) =>
    expect(messageOf(bucketOf({ t: timesOf(2), v }, { id: 9 }))).toMatch(new RegExp(`bucket with _id: 9 .* "v": .*${words}`)),
  );

  test.each([
    [bucketOf({ t: timesOf(1) }, { version: 4 }), 'version is 4'],
    [bucketOf({ v: timesOf(1) }), 'no column "t"'],
    [bucketOf({ t: column(deltas(SKIP)) }), 'A row has no time'],
    [
      bucketOf(
        { t: raw.document({ 0: raw.date(0) }), v: raw.document({ 1: raw.null }) },
        { version: 1 },
      ),
      'a row that has no time',
    ],
    [bucketOf({ t: timesOf(1) }, { meta: raw.null }), 'no metaField', { timeField: 't' }],
    [bytesOf({ a: raw.null }), 'A bucket cannot be read at "control.version"'],
  ])('says what else is wrong: %#', (bytes, words, names) =>
    expect(messageOf(bytes, names)).toMatch(words),
  );

  const runs = (count) => list(count, () => words([run(16)]));
  test('claims too many rows, however large they would be', () => {
    const huge = literal(raw.string('x'.repeat(1e6)));
    const data = { t: column(literal(raw.date(0)), ...runs(1e4)), v: column(huge, ...runs(1e4)) };
    expect(messageOf(bucketOf(data))).toMatch('more than the limit of 100000');
  });

  test('gives nothing even when the damage is far in', () => {
    const t = column(literal(raw.date(0)), ...runs(50));
    expect(read(bucketOf({ t, v: column(first, ...runs(50)) }))).toHaveLength(96_001);
    expect(messageOf(bucketOf({ t, v: column(first, ...runs(49)) }))).toMatch('fewer rows');
  });
});

test.each([undefined, {}, { timeField: 't', metaField: 1 }])('the names cannot be %j', (names) => {
  expect(errorOf(() => measurementsIn(Document.EMPTY, names)).code).toBe('invalid-argument');
});
