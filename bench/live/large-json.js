import { deepStrictEqual } from 'node:assert';
import { Document, jsonBytes } from 'bsonobj';
import { geometricMean, race } from '../measure.js';
import { printTable, times } from '../table.js';

const MIB = 2 ** 20;
const UNDER = 3.5 * MIB;
const PAST = [5 * MIB, 15 * MIB];
const TURN_MS = 120;
const CALLS = { jsonString: (doc) => doc.jsonString(), jsonBytes };

/** One document that holds those of a collection, repeated up to `size` bytes. */
function holderOf({ buffers }, size) {
  const items = [];
  for (let total = 0; total < size; total += items.at(-1).objsize() + 8)
    items.push(Document.wrap(buffers[items.length % buffers.length]));
  const doc = Document.from({ items });
  deepStrictEqual(
    doc.jsonString() === `{"items":[${items.map((item) => item.jsonString())}]}`,
    true,
  );
  return doc;
}

/** The time for each byte of a document past the kernel's 4 MiB, as a multiple of that of one under it. */
export function printLargeJson(collections) {
  const holders = collections.map((each) => [UNDER, ...PAST].map((size) => holderOf(each, size)));
  const rows = Object.entries(CALLS).map(([name, call]) => {
    const multiples = holders.map((docs) => {
      const sides = docs.map((doc) => () => call(doc).length);
      const [under, ...past] = race(sides, TURN_MS).map((time, i) => time / docs[i].objsize());
      return past.map((time) => time / under);
    });
    return [name, ...PAST.map((_, i) => times(geometricMean(multiples.map((each) => each[i])), 2))];
  });
  const heading = `time for each byte, over that at ${UNDER / MIB} MiB`;
  printTable([[heading, ...PAST.map((size) => `${size / MIB} MiB`)], ...rows]);
}
