import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildsOf, commandIn } from './builds.js';
import { BESIDE_FIND } from './large/beside-find.js';
import { BSONDUMP } from './large/bsondump.js';
import { filesIn } from './large/files.js';
import { PARQUET, PINNED } from './large/parquet.js';
import { REPLAY } from './large/replay.js';
import { SERIES } from './large/series.js';
import { THROUGHPUT } from './large/throughput.js';
import { rowsNamed } from './table.js';

// The command on large files. Times are those of the whole process, with the file in the cache and
// printed output thrown away. Outputs are first compared on a tenth of the size.

const TABLES = [THROUGHPUT, BESIDE_FIND, BSONDUMP, PARQUET, PINNED, REPLAY, SERIES];
const RUNS = 3;

const printLine = (cells) => console.log(`| ${cells.join(' | ')} |`);

function positive(option, text, isValid) {
  if (text === undefined) return undefined;
  if (isValid(Number(text)) && Number(text) > 0) return Number(text);
  console.error(`--${option} cannot be "${text}"`);
  process.exit(2);
}

export async function printLarge(filters, options) {
  const { against, threads } = options;
  const size = positive('size', options.size, Number.isFinite);
  const runs = positive('runs', options.runs, Number.isInteger) ?? RUNS;
  const chosen = rowsNamed(
    TABLES.flatMap(({ rows }) => rows),
    filters,
  );
  const commands = buildsOf(against).map(commandIn);
  for (const table of TABLES) {
    const rows = table.rows.filter((row) => chosen.includes(row));
    if (rows.length === 0) continue;
    const folder = mkdtempSync(join(tmpdir(), 'bsonobj-bench-'));
    const sizes = { size: size ?? table.size, isSizeGiven: size !== undefined };
    const setting = { ...sizes, against, commands, folder, fileOf: filesIn(folder), runs, threads };
    try {
      const heading = table.heading(setting);
      console.log(`${table.title(setting)}:\n`);
      printLine(heading);
      printLine(heading.map((_, column) => (column === 0 ? '---' : '--:')));
      for (const { name, cells } of rows) printLine([name, ...(await cells(setting))]);
      console.log();
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
}
