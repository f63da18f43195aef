import { parseArgs } from 'node:util';
import { Document } from 'bsonobj';
import {
  fromFile,
  generatedCollections,
  hasFixtures,
  list,
  publicCollections,
} from './collections.js';
import { geometricMean, heapPerItem, race } from './measure.js';
import { ROWS } from './rows.js';

const { values: options, positionals: files } = parseArgs({
  options: { row: { type: 'string', multiple: true } },
  allowPositionals: true,
});

const fixtures = process.env.BSONOBJ_FIXTURES;
const builtIn = () =>
  hasFixtures(fixtures) ? publicCollections(fixtures) : generatedCollections();
const collections = files.length > 0 ? files.map(fromFile) : builtIn();

for (const row of ROWS.filter(({ name }) => options.row?.includes(name) ?? true)) {
  const times = collections
    .filter(({ path }) => path || !row.needsPath)
    .map((c) =>
      race(...row.prepare({ ...c, copy: Buffer.from })).map((time) => time / c.buffers.length),
    );
  const [ours, peer] = [0, 1].map((side) => geometricMean(times.map((pair) => pair[side])));
  const each = times
    .map((pair) => `${(pair[1] / pair[0]).toFixed(1)} (${pair[0].toFixed(0)})`)
    .join('  ');
  console.log(
    `${row.name.padEnd(16)}${ours.toFixed(0)} ns  ${peer.toFixed(0)} ns  ${(peer / ours).toFixed(1)}×   ${each}`,
  );
}

const [buffer] = collections[0].buffers;
const heap = heapPerItem(() => list(200_000, () => Document.wrap(buffer)));
console.log(`A wrapped document holds ${heap.toFixed(0)} bytes of heap.`);
