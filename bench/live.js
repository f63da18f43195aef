// npm run bench -- --live: the jobs of live/rows.js against a real server, each in a process of its own.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { hasMongod, startMongod } from '../test/mongodb/mongod.js';
import { raw } from '../test/support/raw.js';
import { ROWS } from './live/rows.js';
import { geometricMean } from './measure.js';
import { printTable, rowsNamed, times } from './table.js';

const NO_MONGOD = `--live needs mongod 8.0 on the PATH. Get it from
https://www.mongodb.com/try/download/community, or with:

  micromamba create -p ./mongodb -c conda-forge mongodb=8.0 && PATH="$PATH:$PWD/mongodb/bin"`;

export async function printLive(filters, { detail }) {
  const rows = rowsNamed(ROWS, filters);
  if (!hasMongod()) {
    console.error(NO_MONGOD);
    process.exit(2);
  }
  const server = await startMongod();
  try {
    const run = (job) =>
      execFileSync(process.execPath, ['bench/live/process.js', server.url, job], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
    run('fill');
    const results = rows.map(({ name }) => [name, JSON.parse(run(name))]);
    const ratio = (all, clock) => geometricMean(all.map((r) => r.peer[clock] / r.ours[clock]));
    const time = (all, side) => `${geometricMean(all.map((r) => r[side].cpu)).toFixed(2)} ms`;
    const cells = (name, all) => [
      name,
      time(all, 'ours'),
      time(all, 'peer'),
      times(ratio(all, 'cpu')),
      times(Math.min(...all.map((each) => ratio([each], 'cpu')))),
      times(ratio(all, 'wall')),
    ];
    printTable([
      ['job', 'our CPU', "peer's CPU", 'CPU', 'lowest', 'wall'],
      ...results.flatMap(([name, all]) => [
        cells(name, all),
        ...(detail ? all.map((each) => cells(`  ${each.collection}`, [each])) : []),
      ]),
    ]);
    const { version } = await server.run({ buildInfo: raw.int32(1) });
    const driver = JSON.parse(readFileSync('node_modules/mongodb/package.json')).version;
    const names = results[0][1].map(({ collection }) => collection).join(', ');
    console.log(`\nmongod ${version} on loopback, mongodb ${driver}. Collections: ${names}.`);
    console.log("CPU is the client's, and a ratio is the geometric mean over the collections.");
    if (filters.length === 0) process.stdout.write(`\n${run('large JSON')}`);
  } finally {
    await server.stop();
  }
}
