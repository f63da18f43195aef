import { deepStrictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  createReadStream,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { serialize } from 'bson';
import { documentsIn } from 'bsonobj';
import { builtRelease } from '../test/support/releases.js';
import { list, order } from './collections.js';

// The command on files of 1 GB, beside the first release. Times are those of the whole process, with the
// file in the cache and the output thrown away. The two commands' outputs are compared on 100 MB.

const BASELINE = 'fbd5a7a';
const [SMALL, LARGE] = [1e8, 1e9];
// Linux's `maxRSS` also counts the parent at the time of the fork; `VmHWM` is the child's own.
const REPORT_PEAK = `import { existsSync, readFileSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error(existsSync('/proc/self/status')
    ? /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] : String(process.resourceUsage().maxRSS)));`;

/** The exports among the fixtures, or else generated orders. */
function sample() {
  if (!process.env.BSONOBJ_FIXTURES) {
    return {
      path: 'customer.address.city',
      dump: Buffer.concat(list(20_000, (index) => serialize(order(index)))),
    };
  }
  const folder = join(process.env.BSONOBJ_FIXTURES, 'exports');
  const names = readdirSync(folder).filter((name) => name.endsWith('.bson'));
  return {
    path: 'location.address.city',
    dump: Buffer.concat(names.map((name) => readFileSync(join(folder, name)))),
  };
}

function jobsFor(path) {
  const sort = ['--sort', `{ '${path}': -1, _id: 1 }`];
  return [
    ['BSON to JSON Lines', 'bson', 'find'],
    ['JSON Lines to BSON', 'json', 'find', '--format', 'bson'],
    [
      '`--where --count` on JSON Lines',
      'json',
      'find',
      '--where',
      `{ '${path}': { $lt: 'C' } }`,
      '--count',
    ],
    ['`validate`', 'bson', 'validate'],
    ['`--sort`', 'bson', 'find', ...sort, '--format', 'bson'],
    ['`--sort --limit 10`', 'bson', 'find', ...sort, '--limit', '10'],
  ];
}

function timed(cli, file, [command, ...args], target) {
  const hook = `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`;
  const out = openSync(target, 'w');
  const start = performance.now();
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', hook, cli, command, file, ...args],
    {
      stdio: ['ignore', out, 'pipe'],
      encoding: 'utf8',
    },
  );
  const seconds = (performance.now() - start) / 1000;
  closeSync(out);
  if (status !== 0) throw new Error(stderr);
  return { speed: statSync(file).size / 1e6 / seconds, memory: (Number(stderr) * 1024) / 1e6 };
}

async function digestOf(file) {
  const hash = createHash('md5');
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return hash.digest('hex');
}

/** Repeats a block until the file has the size. */
function filled(file, block, size) {
  for (let written = 0; written < size; written += block.length)
    appendFileSync(file, block, { flush: written + block.length >= size });
  return file;
}

export async function printLarge() {
  const [old, ours] = [join(await builtRelease(BASELINE), 'dist/cli.js'), 'dist/cli.js'];
  const { path, dump } = sample();
  const blocks = {
    bson: dump,
    json: Buffer.from([...documentsIn(dump)].map((doc) => `${doc.jsonString()}\n`).join('')),
  };
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-bench-'));
  try {
    const files = {};
    for (const [kind, block] of Object.entries(blocks)) {
      files[kind] = [SMALL, LARGE].map((size) =>
        filled(join(folder, `${size}.${kind}`), block, size),
      );
    }
    const [expected, actual] = ['expected', 'actual'].map((name) => join(folder, name));
    console.log(
      `| Job | At \`${BASELINE}\` | One thread | Two threads | Memory with two, on 100 MB and 1 GB |`,
    );
    console.log('| --- | --- | --- | --- | --- |');
    for (const [name, kind, ...args] of jobsFor(path)) {
      const [small, large] = files[kind];
      timed(old, small, args, expected);
      const { memory } = timed(ours, small, [...args, '--threads', '2'], actual);
      deepStrictEqual(await digestOf(actual), await digestOf(expected));
      for (const file of [expected, actual]) rmSync(file);
      const before = timed(old, large, args, devNull);
      const [one, two] = ['1', '2'].map((threads) =>
        timed(ours, large, [...args, '--threads', threads], devNull),
      );
      const cell = ({ speed }) => `${speed.toFixed(0)} MB/s, ${(speed / before.speed).toFixed(1)}×`;
      console.log(
        `| ${name} | ${before.speed.toFixed(0)} MB/s | ${cell(one)} | ${cell(two)} | ${memory.toFixed(0)} and ${two.memory.toFixed(0)} MB |`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
