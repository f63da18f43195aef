// npm run bench -- [FILE.bson[=PATH]…] [--row NAME] [--setting NAME] [--detail] [--chart FILE]
// npm run bench -- --against COMMIT [--row NAME] [--runs N]
// npm run bench -- --calls [NAME,…] [--against COMMIT] [--smoke]
// npm run bench -- --large [NAME,…] [--against COMMIT] [--size MB] [--runs N] [--threads N]
// npm run bench -- --live [NAME,…] [--detail]
// npm run bench -- --scaling

import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildsOf } from './builds.js';
import { printCalls } from './calls/print.js';
import { chartOf } from './chart.js';
import { printFootprint } from './footprint.js';
import { printLarge } from './large.js';
import { printLive } from './live.js';
import { geometricMean, median } from './measure.js';
import { ROWS } from './rows.js';
import { costRows, printScaling } from './scaling.js';
import { nanoseconds, printTable, times } from './table.js';

const SETTINGS = {
  fresh: 'a fresh process: the geometric mean over the collections, and the lowest of them',
  used: 'a process that has first used every feature; half the buffers are plain Uint8Arrays',
  portable: "both sides without Node's Buffer",
  plain: 'a fresh process with no WebAssembly, and so no kernel',
  driver: "the lowest of the drivers' three benchmark documents",
  shapes: 'the lowest of nine generated shapes: long text, many fields, large binaries and others',
};

const { values: options, positionals: files } = parseArgs({
  options: {
    row: { type: 'string', multiple: true },
    setting: { type: 'string', multiple: true },
    detail: { type: 'boolean' },
    chart: { type: 'string' },
    calls: { type: 'boolean' },
    smoke: { type: 'boolean' },
    against: { type: 'string' },
    size: { type: 'string' },
    runs: { type: 'string' },
    threads: { type: 'string' },
    large: { type: 'boolean' },
    live: { type: 'boolean' },
    scaling: { type: 'boolean' },
  },
  allowPositionals: true,
});

function chosen(kind, names) {
  const unknown = options[kind]?.find((name) => !names.includes(name));
  if (unknown === undefined) return options[kind] ?? names;
  console.error(`There is no ${kind} "${unknown}"; there are: ${names.join('; ')}`);
  process.exit(2);
}

function measure(setting, rows, folder = 'bench') {
  const flags =
    { portable: ['--import', './bench/without-buffer.js'], plain: ['--no-expose-wasm'] }[setting] ??
    [];
  const args = [...flags, `${folder}/setting.js`, JSON.stringify({ setting, rows, files })];
  return JSON.parse(execFileSync(process.execPath, args)).map((result) => ({
    ...result,
    setting,
    ratio: result.peer / result.ours,
  }));
}

/** Our time for each row in this build and in an earlier one, whose processes take turns. */
function printAgainst() {
  const rows = chosen(
    'row',
    ROWS.map(({ name }) => name),
  );
  // Inside the other build, the name of the package leads to that build.
  const copy = join(buildsOf(options.against)[1], 'bench-of-today');
  cpSync('bench', copy, { recursive: true });
  const turns = Array.from({ length: Number(options.runs ?? 3) }, () =>
    ['bench', copy].map((folder) => measure('fresh', rows, folder)),
  );
  rmSync(copy, { recursive: true });
  const cells = (row) => {
    const [ours, old] = [0, 1].map((side) =>
      median(
        turns.map((turn) =>
          geometricMean(turn[side].filter((r) => r.row === row).map((r) => r.ours)),
        ),
      ),
    );
    return [
      row,
      nanoseconds(ours),
      nanoseconds(old),
      old > 0 ? `${(ours / old).toFixed(2)}×` : '-',
    ];
  };
  printTable([['row', 'ours', `at ${options.against}`, 'time'], ...rows.map(cells)]);
}

async function printRows() {
  const rows = chosen(
    'row',
    ROWS.map(({ name }) => name),
  );
  const settings = chosen('setting', Object.keys(SETTINGS)).filter(
    (name) => files.length === 0 || !/driver|shapes/.test(name),
  );
  const results = settings.flatMap((setting) => measure(setting, rows));
  const values = (row, setting, key) =>
    results.filter((r) => r.row === row && r.setting === setting).map((r) => r[key]);
  const mean = (row, setting, key = 'ratio') => geometricMean(values(row, setting, key));
  const lowest = (row, setting) => Math.min(...values(row, setting, 'ratio'));

  if (options.detail) {
    const cells = (r) => [
      r.row,
      r.setting,
      r.collection,
      nanoseconds(r.ours),
      nanoseconds(r.peer),
      times(r.ratio),
    ];
    printTable([['row', 'setting', 'collection', 'ours', 'peer', 'ratio'], ...results.map(cells)]);
  } else {
    const cells = (row) => [
      row,
      ...['ours', 'peer'].map((side) => nanoseconds(mean(row, 'fresh', side))),
      ...[
        mean(row, 'fresh'),
        lowest(row, 'fresh'),
        mean(row, 'used'),
        mean(row, 'portable'),
        mean(row, 'plain'),
        lowest(row, 'driver'),
        lowest(row, 'shapes'),
      ].map((ratio) => times(ratio)),
    ];
    printTable([
      ['row', 'ours', 'peer', 'ratio', 'lowest', 'used', 'portable', 'plain', 'driver', 'shapes'],
      ...rows.map(cells),
    ]);
  }
  const collections = new Set(
    results.filter((r) => r.setting === 'fresh' && r.row === rows[0]).map((r) => r.collection),
  );
  console.log(`\nTimes are for one document. Collections: ${[...collections].join(', ')}.`);
  for (const setting of settings) {
    console.log(`${setting === 'fresh' ? 'ratio, lowest' : setting}: ${SETTINGS[setting]}`);
  }
  if (options.chart) {
    const bars = rows
      .filter((name) => !ROWS.find((row) => row.name === name).isBesideItself)
      .map((name) => ({ name, ratio: mean(name, 'fresh') }))
      .filter(({ ratio }) => ratio > 0);
    writeFileSync(
      options.chart,
      chartOf(bars, 'Times faster than the same job with the bson package'),
    );
  }
  if (!options.row && !options.setting) printFootprint();
}

const versionOf = (name) => JSON.parse(readFileSync(`node_modules/${name}/package.json`)).version;
console.log(
  `Node ${process.version}, bson ${versionOf('bson')}, mingo ${versionOf('mingo')}, ${cpus()[0].model} (${cpus().length} cores)\n`,
);
if (options.calls) {
  await printCalls(files, options);
} else if (options.large) {
  await printLarge(files, options);
} else if (options.live) {
  await printLive(files, options);
} else if (options.scaling) {
  printTable(costRows());
  printScaling();
} else if (options.against) {
  printAgainst();
} else {
  await printRows();
}
