// Seeded measurements that make a server use every way that it has of packing them.

import { bytesOf, EVERY_TYPE, raw } from '../support/raw.js';

/** @param takesScopes From 8.3 on, a server refuses code with scope. */
export function randomMeasurements(random, takesScopes) {
  const pick = (items) => items[random(items.length)];
  const list = (length, make) => Array.from({ length }, (_, i) => make(i));
  const bigOf = (bits) => list(bits, () => BigInt(random(2))).reduce((a, b) => 2n * a + b, 0n);
  /** A number that moves by steps of one size, which may be a multiple of a power of two. */
  function walk(most) {
    const [size, shift] = [1 + random(most), BigInt(random(3) ? 0 : random(most))];
    let value = bigOf(random(most));
    return () => (value += (bigOf(size) - bigOf(size)) << shift);
  }
  const steady =
    (step = BigInt(random(2000)), value = bigOf(40)) =>
    () =>
      (value += random(9) ? step : bigOf(9));
  const hexOf = (value, digits) =>
    BigInt.asUintN(4 * digits, value)
      .toString(16)
      .padStart(digits, '0');
  const text = (most) => list(random(most), () => pick([...'aab\0é'])).join('');
  const of = (next, make) => () => make(next());

  const scalars = [
    () => of(walk(32), (n) => raw.int32(Number(BigInt.asIntN(32, n)))),
    () => of(walk(64), raw.int64),
    () => of(walk(6), raw.int64),
    (scale = pick([1, 10, 100, 1e4, 1e8])) => of(walk(30), (n) => raw.double(Number(n) / scale)),
    () => of(walk(12), (n) => raw.double(Number(n) / pick([1, 2, 10, 100, 1e4, 1e8]))),
    () => of(walk(20), (n) => raw.double(1 + Number(n) * Number.EPSILON)),
    () => () =>
      raw.double(pick([0, -0, 1, -1.5, Number.NaN, Number.POSITIVE_INFINITY, 2 ** 60, 1e-9])),
    () => of(pick([walk(50), steady()]), raw.date),
    () => of(steady(), (n) => raw.timestamp(1n + (n >> 12n), n & 0xfffn)),
    (middle = hexOf(bigOf(40), 10)) =>
      of(steady(), (n) => raw.objectId(hexOf(n >> 14n, 8) + middle + hexOf(n, 6))),
    () => () => raw.boolean(random(2)),
    () => of(walk(100), (n) => raw.decimal(n % 10n ** 34n, random(40) ? -2 : 3)),
    (most = pick([3, 8, 20]), end = text(10)) =>
      () =>
        raw.string(text(most) + end),
    () => of(walk(8), (n) => raw.string(`probe-${n}`)),
    () => () => raw.code(text(4)),
    (size = random(19), subtype = pick([0, 0, 128])) =>
      of(walk(120), (n) =>
        raw.binary(Buffer.from(hexOf(n, 40), 'hex').reverse().subarray(0, size), subtype),
      ),
    (value = pick(Object.values(EVERY_TYPE).filter(([type]) => takesScopes || type !== 0x0f))) =>
      () =>
        value,
  ];

  /** A source of values, or of none, that now and then holds still, has a gap, or becomes another. */
  function source(depth, changes) {
    const fresh = () => {
      const kind = random(depth > 0 ? 6 : 4);
      if (kind < 4) return pick(scalars)();
      const parts = list(random(4), () => source(depth - 1, changes));
      const values = () => parts.map((part, i) => [`f${i}`, part()]).filter(([, value]) => value);
      return kind === 4
        ? () => raw.document(values())
        : () => raw.array(...values().map(([, value]) => value));
    };
    let [next, held, last] = [fresh(), 0, undefined];
    const gaps = pick([0, 0, 3, 40]);
    return () => {
      if (held-- > 0) return last;
      if (changes && random(changes) === 0) next = fresh();
      if (random(80) === 0) held = random(400);
      last = gaps && random(gaps) === 0 ? undefined : next();
      return last;
    };
  }

  /** A run of measurements of one probe. A few arrive late. */
  return function run(start, count) {
    const changes = pick([0, 0, 200, 20]);
    const sources = list(1 + random(5), () => source(2, changes));
    const meta = pick([
      raw.int32(random(3)),
      raw.document({ a: raw.string(text(3)) }),
      raw.null,
      undefined,
    ]);
    const [step, lateness] = [1 + random(1500), pick([0, 50])];
    return list(count, (i) => {
      const time = start + step * (lateness && random(lateness) === 0 ? random(i + 1) : i);
      const fields = [
        ['t', raw.date(time)],
        ['m', meta],
        ...sources.map((next, n) => [`v${n}`, next()]),
      ];
      return bytesOf(fields.filter(([, value]) => value));
    });
  };
}
