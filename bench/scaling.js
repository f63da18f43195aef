import { serialize } from 'bson';
import { Document, documentsIn, sortDocuments } from 'bsonobj';
import { list, order } from './collections.js';
import { COSTS, costsOf } from './costs.js';
import { race } from './measure.js';

// Whether ten times the input takes ten times as long.

const TEXTS = {
  'one long string': (size) => `{"a":"${'é\\n text '.repeat(size * 10)}"}`,
  'one long array': (size) => `{"a":[${'1.5,'.repeat(size * 10)}1]}`,
  'one long number': (size) => `{"a":0.${'7'.repeat(size)}}`,
};

export function costRows() {
  const rows = Object.entries(COSTS).map(([name, { size }]) => {
    const [small, large] = costsOf(name, [size, 10 * size], { turns: 7 });
    return [
      name,
      `${size}`,
      `${small.toFixed(2)} ms`,
      `${large.toFixed(2)} ms`,
      `${(large / small).toFixed(1)}×`,
    ];
  });
  return [['under a heap of 400 MB', 'N', 'at N', 'at 10 N', 'ratio'], ...rows];
}

export function printScaling() {
  for (const [name, make] of Object.entries(TEXTS)) {
    const [short, long] = race(
      [make(9000), make(90_000)].map((text) => () => Document.fromJSON(text).objsize()),
    );
    console.log(
      `fromJSON of ${name}: ten times the text takes ${(long / short).toFixed(1)} times as long.`,
    );
  }

  const counts = [100_000, 1_000_000];
  const spec = { 'customer.address.city': 1 };
  const docs = [...documentsIn(Buffer.concat(list(counts[1], (index) => serialize(order(index)))))];
  // Ten different tenths, so that the small sort does not find its documents still in the cache.
  const tenths = list(10, (index) => docs.slice(index * counts[0], (index + 1) * counts[0]));
  const [small, large] = race([
    () => tenths.reduce((total, tenth) => total + sortDocuments(tenth, spec).length, 0),
    () => sortDocuments(docs, spec).length,
  ]).map((time) => time / counts[1]);
  const predicted = (small * Math.log(counts[1])) / Math.log(counts[0]);
  console.log(
    `Sorting takes ${small.toFixed(0)} ns a document at 100,000 and ${large.toFixed(0)} ns at a million; n log n predicts ${predicted.toFixed(0)} ns.`,
  );

  // The sort asks for the last document when it has made all its keys, and again as it gathers its
  // result. What is alive at those two moments, added up, is all that it holds at once.
  const alive = () => {
    globalThis.gc();
    globalThis.gc();
    return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  };
  const samples = [];
  const watched = new Proxy(docs, {
    get(target, key) {
      if (key === `${counts[1] - 1}`) samples.push(alive());
      return target[key];
    },
  });
  const before = alive();
  sortDocuments(watched, spec);
  const held = samples[0] - before + (samples.at(-1) - before);
  console.log(`It holds at most ${(held / counts[1]).toFixed(0)} bytes a document.`);
}
