// Fills the server, or times one row and prints its results as JSON.

import { Document, ObjectId, toDriver } from 'bsonobj';
import * as mongodb from 'mongodb';
import { generatedCollections, hasFixtures, list, publicCollections } from '../collections.js';
import { median } from '../measure.js';
import { printLargeJson } from './large-json.js';
import { checkRow, LENGTH, ROWS } from './rows.js';

const WARM_UP_TURNS = 4;
const TURNS = 7;
/** Long enough that each side pays for collecting its own garbage. */
const TURN_MS = 250;

const [url, job] = process.argv.slice(2);
const fixtures = process.env.BSONOBJ_FIXTURES;
const collections = hasFixtures(fixtures) ? publicCollections(fixtures) : generatedCollections();
const client = await mongodb.MongoClient.connect(url);
const db = client.db('bench');

/** The milliseconds of one call: of this process's CPU, on all its threads, and on the wall. */
async function turn(side, reset, input) {
  let [cpu, wall, calls] = [0, 0, 0];
  for (; wall < TURN_MS; calls++) {
    await reset?.(input);
    const [usage, start] = [process.cpuUsage(), performance.now()];
    await side(input);
    wall += performance.now() - start;
    const { user, system } = process.cpuUsage(usage);
    cpu += (user + system) / 1000;
  }
  return { cpu: cpu / calls, wall: wall / calls };
}

async function measure(row, { name, path }) {
  const input = { source: db.collection(name), target: db.collection('copy'), path };
  await checkRow(row, input);
  const turns = { ours: [], peer: [] };
  for (let count = 0; count < WARM_UP_TURNS + TURNS; count++)
    for (const side of ['ours', 'peer']) turns[side].push(await turn(row[side], row.reset, input));
  const middle = (all) => ({
    cpu: median(all.slice(WARM_UP_TURNS).map(({ cpu }) => cpu)),
    wall: median(all.slice(WARM_UP_TURNS).map(({ wall }) => wall)),
  });
  return { collection: name, ours: middle(turns.ours), peer: middle(turns.peer) };
}

if (job === 'fill') {
  for (const { name, buffers } of collections) {
    const copy = (index) => Document.wrap(buffers[index % buffers.length]);
    const docs = list(LENGTH, (index) => copy(index).set('_id', new ObjectId()));
    await db.collection(name).insertMany(toDriver(docs, mongodb));
  }
} else if (job === 'large JSON') {
  printLargeJson(collections);
} else {
  const row = ROWS.find(({ name }) => name === job);
  const results = [];
  for (const collection of collections) results.push(await measure(row, collection));
  console.log(JSON.stringify(results));
}
await client.close();
