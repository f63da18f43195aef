// Times the rows in one setting, in a process of its own, and prints the results as JSON.

import { Buffer } from 'node:buffer';
import {
  driverDocuments,
  fromFile,
  generatedCollections,
  hasFixtures,
  publicCollections,
} from './collections.js';
import { race } from './measure.js';
import { ROWS } from './rows.js';
import { shapes } from './shapes.js';
import { useEverything } from './use-everything.js';

const { setting, rows, files } = JSON.parse(process.argv[2]);
const fixtures = process.env.BSONOBJ_FIXTURES;

function collections() {
  if (setting === 'shapes') return shapes();
  if (setting === 'driver') return hasFixtures(fixtures) ? driverDocuments(fixtures) : [];
  if (files.length > 0) return files.map(fromFile);
  return hasFixtures(fixtures) ? publicCollections(fixtures) : generatedCollections();
}

/** Copies a document into the kind of buffer that the setting calls for. */
function copy(bytes, index) {
  const isPlain = setting === 'portable' || (setting === 'used' && index % 2 === 0);
  return isPlain ? new Uint8Array(bytes) : Buffer.from(bytes);
}

/** Large buffers are freed in bursts, so their turns must be long enough to hold several. */
const turnMsOf = ({ buffers }) => (buffers[0].length > 400_000 ? 120 : undefined);

if (setting === 'used') await useEverything();

const all = collections().map((each) => ({ ...each, buffers: each.buffers.map(copy), copy }));
const results = ROWS.filter(
  ({ name, isSupported }) => rows.includes(name) && isSupported?.() !== false,
).flatMap((row) =>
  (row.collections?.(all, setting) ?? all)
    .filter(({ path }) => path || !row.needsPath)
    .map((collection) => {
      const [ours, peer] = race(row.prepare(collection), turnMsOf(collection)).map(
        (time) => time / collection.buffers.length,
      );
      return { row: row.name, collection: collection.name, ours, peer };
    }),
);
console.log(JSON.stringify(results));
