import { deepStrictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serialize } from 'bson';
import { compareBy, Document } from 'bsonobj';
import { openDocuments } from 'bsonobj/node';
import { list, order } from './collections.js';

// The command on files of 1 GB. Times are those of the whole process, with the file in the cache.

const SIZE = 1e9;
const PATH = 'customer.address.city';
// Linux's `maxRSS` also counts the parent at the time of the fork; `VmHWM` is the child's own.
const REPORT_PEAK = `import { existsSync, readFileSync } from 'node:fs';
  process.on('exit', () => console.error(existsSync('/proc/self/status')
    ? /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] : String(process.resourceUsage().maxRSS)));`;

function timed(label, file, args) {
  const start = performance.now();
  const hook = `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`;
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', hook, ...args], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  const seconds = (performance.now() - start) / 1000;
  const speed = statSync(file).size / 1e6 / seconds;
  console.log(
    `${label}: ${seconds.toFixed(1)} s, ${speed.toFixed(0)} MB/s, ${((Number(stderr) * 1024) / 1e6).toFixed(0)} MB resident`,
  );
  return { seconds, count: Number(stdout) };
}

/** Repeats a block until the file has the size, and gives how often. */
function fill(file, block) {
  const times = Math.ceil(SIZE / block.length);
  for (let i = 0; i < times; i++) appendFileSync(file, block);
  return times;
}

export async function printLarge() {
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-bench-'));
  const [dump, sorted, json] = ['dump.bson', 'sorted.bson', 'array.json'].map((name) =>
    join(folder, name),
  );
  const find = (label, file, ...args) => timed(label, file, ['dist/cli.js', 'find', file, ...args]);
  try {
    const docs = list(100_000, (index) => serialize(order(index)));
    const total = docs.length * fill(dump, Buffer.concat(docs));
    const filter = JSON.stringify({ [PATH]: { $lt: 'c' } });
    const ours = find(
      `find --where --count on ${total} documents`,
      dump,
      '--where',
      filter,
      '--count',
    );
    const peer = timed('the same on bson and mingo', dump, ['bench/peer-count.js', dump, filter]);
    deepStrictEqual(ours.count, peer.count);
    console.log(`ratio: ${(peer.seconds / ours.seconds).toFixed(1)}×, with ${ours.count} matches`);
    deepStrictEqual(
      find('find --count, which validates every document', dump, '--count').count,
      total,
    );

    find('find --sort --out', dump, '--sort', `{'${PATH}': 1}`, '--out', sorted);
    const compare = compareBy({ [PATH]: 1 });
    let [previous, inOrder] = [Document.EMPTY, 0];
    for await (const doc of openDocuments(sorted)) {
      [previous, inOrder] = [doc, inOrder + Number(compare(previous, doc) <= 0)];
    }
    deepStrictEqual(inOrder, total);
    for (const file of [dump, sorted]) rmSync(file);

    appendFileSync(json, '[{}');
    const items =
      docs.length *
      fill(json, Buffer.from(docs.map((doc) => `,${Document.wrap(doc).jsonString()}`).join('')));
    appendFileSync(json, ']');
    deepStrictEqual(find('find --count on one JSON array', json, '--count').count, items + 1);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
