import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Double, serialize } from 'bson';
import { seeded } from '../../test/fuzz/mutate.js';
import { hasMongod, startMongod } from '../../test/mongodb/mongod.js';
import { raw } from '../../test/support/raw.js';
import { expectOneOutput, inSeconds, inTurns, ratio, timed } from './processes.js';

const NAMES = { timeField: 't', metaField: 'probe' };
const COUNT = 50_000;

/** Readings of 20 probes, each every ten seconds or so. The server gives each an `_id`. */
function readingsOf(isNested) {
  const random = seeded(1);
  let level = 2000;
  return Array.from({ length: COUNT }, (_, n) => {
    level += random(21) - 10;
    const values = {
      level: new Double(level / 100),
      load: random(100),
      count: n,
      ok: random(50) > 0,
    };
    const status = ['idle', 'idle', 'busy', 'starting'][random(4)];
    return serialize({
      t: new Date(1.7e12 + 500 * n + random(100)),
      probe: { site: 'north', id: n % 20 },
      ...(isNested ? { values, place: [new Double(n / 1000), new Double(59.9)] } : values),
      status,
    });
  });
}

/** The buckets that a real server makes of them, and its own answer to `find`. */
async function packed(readings) {
  const server = await startMongod();
  try {
    const timeseries = [3, serialize(NAMES)];
    await server.run({ create: raw.string('s'), timeseries });
    const documents = raw.array(...readings.map((bytes) => [3, bytes]));
    await server.run({ insert: raw.string('s'), documents });
    return [
      Buffer.concat(await server.find('system.buckets.s')),
      Buffer.concat(await server.find('s')),
    ];
  } finally {
    await server.stop();
  }
}

const rowOf = (name, isNested) => ({
  name,
  async cells({ commands: [cli], folder, runs, size, threads = '1' }) {
    if (!hasMongod()) return ['-', 'needs mongod on the PATH', '-', '-'];
    const blocks = await packed(readingsOf(isNested));
    const files = ['dump/db/system.buckets.s.bson', 'plain.bson'].map((each) => join(folder, each));
    mkdirSync(join(folder, 'dump/db'), { recursive: true });
    writeFileSync(
      join(folder, 'dump/db/s.metadata.json'),
      JSON.stringify({ options: { timeseries: NAMES } }),
    );
    const add = () => files.map((file, n) => appendFileSync(file, blocks[n]));
    const jobs = [[join(folder, 'dump'), '--measurements'], [files[1]]].map(
      (input) => (out) => timed([cli, 'find', ...input, '--threads', threads], { out }),
    );
    add();
    await expectOneOutput(name, jobs, folder);
    for (let done = blocks[1].length; done < size * 1e6; done += blocks[1].length) add();
    const [ours, plain] = inTurns(jobs, runs);
    for (const file of files) rmSync(file);
    const memory = `${ours.memory.toFixed(0)} and ${plain.memory.toFixed(0)} MB`;
    return [inSeconds(ours), inSeconds(plain), ratio(ours.seconds / plain.seconds), memory];
  },
});

export const SERIES = {
  size: 1000,
  title: ({ size }) => `Printing ${size} MB of measurements as JSON`,
  heading: () => ['Job', 'From buckets', 'From a plain file', 'Multiple', 'Memory of each'],
  rows: [rowOf('Flat measurements', false), rowOf('Nested measurements', true)],
};
