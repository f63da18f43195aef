import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ObjectId, serialize, Timestamp, UUID } from 'bson';
import { documentsIn } from 'bsonobj';
import { hasMongod, startMongod } from '../../test/mongodb/mongod.js';
import { raw } from '../../test/support/raw.js';
import { DATA, dumpOf } from './files.js';
import { inSeconds, inTurns, ratio, timed } from './processes.js';

/** Where a document that starts with an ObjectId has that id's last four bytes. */
const COUNTER_AT = 17;
const idOf = (number) => new ObjectId(number.toString(16).padStart(24, '0'));

/** Writes the main collection over and over, with the ids 0, 1, 2… Returns how many. */
function writeCollection(file, megabytes) {
  const block = Buffer.from(dumpOf(DATA.main));
  const sizes = Array.from(documentsIn(block), (doc) => doc.objsize());
  let count = 0;
  for (let size = 0; size < megabytes * 1e6; size += block.length) {
    for (let [index, at] = [0, 0]; index < sizes.length; at += sizes[index++])
      block.fill(0, at + COUNTER_AT - 8, at + COUNTER_AT).writeUInt32BE(count++, at + COUNTER_AT);
    appendFileSync(file, block);
  }
  return count;
}

/** Of ten changes, eight are updates all over the collection, one is an insert, and one a delete. */
function entryOf(index, changes, count, ui) {
  const ts = new Timestamp({ t: 1_700_000_000 + Math.floor(index / 1000), i: 1 + (index % 1000) });
  const common = { ns: 'db.main', ui, ts, t: 1, v: 2, wall: new Date(1000 * ts.t) };
  const pairs = Math.floor(count / 2);
  // Even ids are updated, and odd ones deleted.
  const _id = idOf(
    index % 10 === 1
      ? 2 * Math.floor((index * pairs) / changes) + 1
      : 2 * ((index * 1_000_003) % pairs),
  );
  if (index % 10 === 0) return { op: 'i', o: { _id: idOf(count + index), seen: index }, ...common };
  if (index % 10 === 1) return { op: 'd', o: { _id }, ...common };
  return { op: 'u', o: { $v: 2, diff: { i: { seen: index } } }, o2: { _id }, ...common };
}

function makeDump(dump, megabytes, changes) {
  mkdirSync(join(dump, 'db'), { recursive: true });
  const ui = new UUID();
  const metadata = { indexes: [], uuid: ui.toHexString(false) };
  writeFileSync(join(dump, 'db/main.metadata.json'), JSON.stringify(metadata));
  const count = writeCollection(join(dump, 'db/main.bson'), megabytes);
  for (let first = 0; first < changes; first += 1000) {
    const entries = Array.from({ length: 1000 }, (_, at) =>
      entryOf(first + at, changes, count, ui),
    );
    appendFileSync(join(dump, 'oplog.bson'), Buffer.concat(entries.map((each) => serialize(each))));
  }
}

/** A row on a dump that is made for it. `measure` gets a function that writes the dump to `out`. */
const rowOf = (name, megabytesOf, changesOf, measure) => ({
  name,
  async cells(setting) {
    const [dump, out] = ['dump', 'out'].map((each) => join(setting.folder, each));
    const [megabytes, changes] = [megabytesOf(setting), changesOf(setting)];
    makeDump(dump, megabytes, changes);
    const find = (...args) => {
      rmSync(out, { recursive: true, force: true });
      return timed([setting.commands[0], 'find', dump, ...args, '--out', `${out}/`]);
    };
    const cells = await measure(find, { ...setting, dump, out });
    rmSync(dump, { recursive: true });
    return [`${megabytes} MB`, changes.toLocaleString('en'), ...cells];
  },
});

async function besideRestore(find, { dump, out, runs }) {
  if (!hasMongod()) return ['-', 'needs mongod and mongorestore on the PATH', '-'];
  const server = await startMongod();
  function restore() {
    const args = ['--uri', server.url, '--quiet', '--drop', '--oplogReplay', dump];
    const start = performance.now();
    execFileSync('mongorestore', args);
    return { seconds: (performance.now() - start) / 1000 };
  }
  try {
    const [theirs, ours] = inTurns([restore, () => find('--oplog-replay')], runs);
    const restored = await server.find('main', { batchSize: raw.int32(1e6) }, 'db');
    const replayed = Array.from(documentsIn(readFileSync(join(out, 'db/main.bson'))), (doc) =>
      doc.objdata(),
    );
    const [a, b] = [restored, replayed].map((docs) => Buffer.concat(docs.sort(Buffer.compare)));
    if (!a.equals(b)) throw new Error('The replay and mongorestore give different documents');
    const peer = `${inSeconds(theirs)} for mongorestore`;
    return [inSeconds(ours), peer, `${ratio(theirs.seconds / ours.seconds)} as fast`];
  } finally {
    await server.stop();
  }
}

function besideCopy(find, { runs }) {
  const [copy, ours] = inTurns([() => find(), () => find('--oplog-replay')], runs);
  const peer = `${inSeconds(copy)} for a copy`;
  return [inSeconds(ours), peer, `${ratio(ours.seconds / copy.seconds)} as long`];
}

function peak(find) {
  const ours = find('--oplog-replay');
  return [`${ours.memory.toFixed(0)} MB, in ${inSeconds(ours)}`, '-', '-'];
}

const few = ({ size }) => Math.min(20_000, 1000 * Math.ceil(size));

/** `find dump/ --oplog-replay --out out/`. */
export const REPLAY = {
  size: 500,
  title: () => 'Replaying an oplog into a folder',
  heading: () => ['Job', 'Dump', 'Changes', 'Ours', 'Beside', 'Multiple'],
  rows: [
    rowOf('Replay of a small dump', () => 1, few, besideRestore),
    rowOf('Replay of a large dump', ({ size }) => size, few, besideCopy),
    rowOf(
      'Replay memory',
      ({ size }) => 2 * size,
      ({ size }) => 4000 * Math.ceil(size),
      peak,
    ),
  ],
};
