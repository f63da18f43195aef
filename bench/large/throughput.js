import { statSync } from 'node:fs';
import { DATA } from './files.js';
import { expectOneOutput, inTurns, timed } from './processes.js';

const SORT = ['--sort', `{ '${DATA.path}': -1, _id: 1 }`];

// biome-ignore format: a table
const JOBS = [
  ['BSON to JSON Lines', 'bson', 'find'],
  ['JSON Lines to BSON', 'json', 'find', '--format', 'bson'],
  ['`--where --count` on JSON Lines', 'json', 'find', '--where', `{ '${DATA.path}': { $lt: 'C' } }`, '--count'],
  ['`validate`', 'bson', 'validate'],
  ['`--sort`', 'bson', 'find', ...SORT, '--format', 'bson'],
  ['`--sort --limit 10`', 'bson', 'find', ...SORT, '--limit', '10'],
];

/** Megabytes a second, on all the collections together. */
export const THROUGHPUT = {
  size: 1000,
  title: ({ size }) => `On ${size} MB of ${DATA.all.join(', ')}`,
  heading: ({ size, against }) => [
    'Job',
    'One thread',
    'Two threads',
    ...(against ? [`One thread at ${against}`, `Two threads at ${against}`] : []),
    `Memory with two, on ${size / 10} and ${size} MB`,
  ],
  rows: JOBS.map(([name, kind, command, ...args]) => ({
    name,
    async cells({ commands, fileOf, folder, runs, size }) {
      const [small, large] = [
        await fileOf(DATA.all, size / 10, kind),
        await fileOf(DATA.all, size, kind),
      ];
      const jobsOn = (file) =>
        commands.flatMap((cli) =>
          ['1', '2'].map(
            (threads) => (out) =>
              timed([cli, command, file, ...args, '--threads', threads], { out }),
          ),
        );
      await expectOneOutput(name, jobsOn(small), folder);
      const results = inTurns(jobsOn(large), runs);
      return [
        ...results.map(
          ({ seconds }) => `${(statSync(large).size / 1e6 / seconds).toFixed(0)} MB/s`,
        ),
        `${jobsOn(small)[1]().memory.toFixed(0)} and ${results[1].memory.toFixed(0)} MB`,
      ];
    },
  })),
};
