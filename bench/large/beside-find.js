import { DATA } from './files.js';
import { expectOneOutput, inSeconds, inTurns, ratio, timed } from './processes.js';

/** With large chunks, since the default ones would make it an easy peer. */
const ZLIB_ALONE = `const { createReadStream } = require('node:fs');
  createReadStream(process.argv[1], { highWaterMark: 2 ** 20 })
    .pipe(require('node:zlib').createGunzip({ chunkSize: 2 ** 20 }))
    .resume();`;

const CSV = ['find', '--format', 'csv'];

// A job with no arguments of its own must print what plain `find` prints.
const JOBS = [
  { name: 'CSV, all columns', args: CSV },
  { name: 'CSV, all columns, of all the collections', args: CSV, names: DATA.all },
  { name: 'CSV, three columns', args: [...CSV, '--fields', DATA.fields] },
  { name: '`--pretty`', args: ['find', '--pretty'] },
  { name: '`--uuid standard`', args: ['find', '--uuid', 'standard'] },
  { name: 'from a pipe', isPiped: true },
  { name: 'from an archive', kind: 'archive' },
  { name: 'from gzip, against `zlib` alone', kind: 'bson.gz' },
  { name: '`--fields` of three', args: ['find', '--fields', DATA.fields] },
  { name: '`count --by`', args: ['count', '--by', DATA.path] },
  {
    name: '`count --where` of one equality',
    args: ['count', '--where', `{ '${DATA.path}': '${DATA.value}' }`],
  },
  {
    name: '`count --where` through an array',
    args: ['count', '--where', DATA.inArray.where],
    names: [DATA.inArray.name],
  },
  {
    name: 'the first ten by `--sort`',
    args: ['find', '--sort', `{ '${DATA.path}': -1 }`, '--limit', '10'],
  },
  { name: '`stats`', args: ['stats'] },
];

function rowOf({ name, args, kind, isPiped, names = [DATA.main] }) {
  async function cells({ commands, fileOf, folder, runs, size, threads }) {
    const given = threads === undefined ? [] : ['--threads', threads];
    async function jobsAt(megabytes) {
      const [dump, file] = [await fileOf(names, megabytes), await fileOf(names, megabytes, kind)];
      return {
        job:
          (cli, more = given) =>
          (out) =>
            timed([cli, ...(args ?? ['find']), ...(isPiped ? [] : [file]), ...more], {
              out,
              piped: isPiped && file,
            }),
        find: (cli) => (out) => timed([cli, 'find', dump, ...given], { out }),
        zlib: () => timed(['--input-type=commonjs', '--eval', ZLIB_ALONE, file]),
      };
    }
    const small = await jobsAt(size / 10);
    const reference = args ? small.job(commands[0], ['--threads', '1']) : small.find(commands[0]);
    await expectOneOutput(name, [reference, small.job(commands[0])], folder);

    const { job, find, zlib } = await jobsAt(size);
    const pairs = commands.flatMap((cli) => [job(cli), kind === 'bson.gz' ? zlib : find(cli)]);
    const [ours, base, old, oldBase] = inTurns(pairs, runs);
    return [
      inSeconds(ours),
      inSeconds(base),
      ratio(ours.seconds / base.seconds),
      ...(old ? [`${inSeconds(old)}, ${ratio(old.seconds / oldBase.seconds)}`] : []),
      `${ours.memory.toFixed(0)} MB`,
    ];
  }
  return { name, cells };
}

/** Each job as a multiple of the time of the same build's plain `find`, to JSON Lines. */
export const BESIDE_FIND = {
  size: 500,
  title: ({ size }) => `On ${size} MB of ${DATA.main}, beside plain \`find\`; lower is better`,
  heading: ({ against }) => [
    'Job',
    'Time',
    'Plain `find`, or `zlib`',
    'Multiple',
    ...(against ? [`At ${against}`] : []),
    'Memory',
  ],
  rows: JOBS.map(rowOf),
};
