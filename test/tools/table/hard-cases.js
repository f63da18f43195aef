import { bytesOf, nested, raw } from '../../support/raw.js';
import { range } from './tables.js';

const text = (n, length) => raw.string(`${n} `.padEnd(length, (n * 2654435761).toString(36)));

/** Collections that reach each limit, each with how many documents go in a block. */
export const HARD_CASES = {
  'no documents': () => [[]],
  'only empty documents': () => [range(3).map(() => bytesOf({}))],
  'ids as names': () => [
    range(12_000).map((n) =>
      bytesOf({
        n: raw.int32(n),
        by: raw.document({ [`u${n}`]: raw.document({ at: raw.date(n) }), x: raw.null }),
      }),
    ),
    5000,
  ],
  'ids as top-level names': () => [
    range(12_000).map((n) => bytesOf({ [`u${n}`]: raw.int32(n) })),
    5000,
  ],
  'ids inside ids, of which one was a map first': () => [
    range(330).map((n) => {
      const days = range(n === 3 ? 10_001 : 2).map((day) => [
        `d${n + day}`,
        raw.array(raw.decimal(day, -(n % 3))),
      ]);
      return bytesOf({ by: raw.document({ [`u${n}`]: raw.document(days) }) });
    }),
    100,
  ],
  'documents 1,000 deep': () => [[nested(1000)]],
  'arrays 1,000 deep': () => [[nested(1000, 0x04)]],
  'text that starts to repeat, and text that stops': () => [
    range(600).map((n) =>
      bytesOf({
        starts: text(n < 200 ? n : n % 3, 9),
        stops: text(n < 200 ? n % 3 : n, 9),
        pauses: n >= 100 && n < 300 ? raw.null : text(n % 70, 9),
        late: n < 300 ? raw.null : text(n % 2, 9),
      }),
    ),
    100,
  ],
  'a dictionary that overflows': () => [
    range(2400).map((n) => bytesOf({ s: text(n >> 1, 1500) })),
    200,
  ],
  'values larger than a block': () => [range(3).map((n) => bytesOf({ s: text(n, 1_500_000) })), 1],
};
