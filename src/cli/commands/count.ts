import type { Document } from '../../document/document.js';
import { tellOfBuckets } from '../../dump/metadata-notices.js';
import { INPUT_FLAGS, type Inputs } from '../../engine/input/inputs.js';
import { Pipeline, type Results } from '../../engine/jobs/pipeline.js';
import type { OutputFormat } from '../../engine/output/output-format.js';
import { reportMissing } from '../../engine/selection/missing-paths.js';
import { foldEqualKeys } from '../../node/sort/fold-equal-keys.js';
import { endKey } from '../../node/sort/records.js';
import { DEFAULT_MEMORY, Runs } from '../../node/sort/runs.js';
import { batchesIn, slice } from '../../stream/document-stream.js';
import { Cursor } from '../../wire/cursor.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { TWO_TO_32 } from '../../wire/numbers.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import * as Type from '../../wire/type-codes.js';
import { Writer } from '../../wire/writer.js';
import { type Arguments, CommandError, type Flags } from '../arguments.js';
import { isForReading, OUTPUT_FLAGS, outputOf, writeOutput } from '../output.js';
import { hasRegex, type Named, parsePaths, watchedIn, whereOf } from '../query-options.js';
import type { Terminal } from '../terminal/terminal.js';
import { shareCells, shellText, TextTable } from '../terminal/text-table.js';

export const COUNT_FLAGS: Flags = {
  ...INPUT_FLAGS,
  by: { type: 'string' },
  where: { type: 'string' },
  collation: { type: 'string' },
  limit: { type: 'string' },
  ...OUTPUT_FLAGS,
  memory: { type: 'string' },
};

const MAX_BAR_WIDTH = 40;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** A value, as the first document of the tally that had it, and how often it occurs in all. */
interface Group {
  readonly first: Document;
  count: number;
}

/** How often each value occurs. One sort brings equal values together, and a second ranks their sums. */
export async function count(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const where = whereOf(args);
  const paths = args.parsed('by', parsePaths);
  const watched = (paths ?? []).map((path): Named => ({ flag: 'by', path }));
  const pipeline = new Pipeline(inputs, terminal, where, [...watchedIn(where), ...watched]);
  const options = await tellOfBuckets(inputs, terminal);
  if (paths === undefined) {
    const unused = [...Object.keys(OUTPUT_FLAGS), 'limit', 'memory'].find((name) => args.has(name));
    if (unused)
      throw new CommandError(
        `Without --by, count prints a number, so it cannot go with --${unused}`,
      );
    const total = await countMatches(pipeline.run({ kind: 'count' }, inputs.files, options));
    reportMissing(pipeline.missing(), false, total === 0, terminal);
    await terminal.print(String(total));
    return 0;
  }

  if (inputs.collation)
    throw new CommandError(
      '--by tells values apart by their bytes, so it cannot go with --collation',
    );
  const limit = args.wholeNumber('limit') ?? Number.POSITIVE_INFINITY;
  const memory = (args.mebibytes('memory') ?? DEFAULT_MEMORY) / 2;
  const output = await outputOf(args, inputs, terminal, false);
  const [byValue, byCount] = [new Runs({ memory }), new Runs({ memory, limit })];
  if (!hasRegex(where)) terminal.catchSignals();
  try {
    for await (const { bytes } of pipeline.run({ kind: 'tally', paths }, inputs.files, options))
      await byValue.add(bytes);
    const total = await rank(byValue, byCount);
    reportMissing(pipeline.missing(), false, total === 0, terminal);
    const rows = slice(batchesIn(byCount.sorted(false)), 0, limit);
    if (isForReading(args, output, terminal))
      await printBars(rows, paths, total, output.form, terminal);
    else
      await writeOutput(
        output,
        { render: (form) => pipeline.runOn({ kind: 'print', form }, rows) },
        inputs,
        terminal,
      );
  } finally {
    await Promise.all([byValue.remove(), byCount.remove()]);
  }
  return 0;
}

/** How many documents match. Reading stops once there are `enough`. */
export async function countMatches(
  results: Results,
  enough = Number.POSITIVE_INFINITY,
): Promise<number> {
  let total = 0;
  for await (const { count } of results) {
    total += count;
    if (total >= enough) break;
  }
  return total;
}

/** Adds a `{ value, count }` to `byCount` for each value, and returns the sum of the counts. */
async function rank(byValue: Runs, byCount: Runs): Promise<number> {
  const sum = (group: Group | undefined, doc: Document): Group => ({
    first: group?.first ?? doc,
    count: (group?.count ?? 0) + doc.getNumber('count'),
  });
  const out = new Writer(FORMAT_MAX_SIZE);
  let total = 0;
  for await (const groups of foldEqualKeys(byValue, sum)) {
    out.position = 0;
    for (const { first, count } of groups) {
      const key = out.open();
      out.int32BigEndian(~Math.floor(count / TWO_TO_32));
      out.int32BigEndian(~count);
      endKey(out, key);
      const start = out.open();
      const value = new Cursor(first[BYTES], first[OFFSET]);
      if (value.next()) out.copy(value.bytes, value.at, value.end);
      out.setType(out.field('count'), Type.INT64);
      out.int64(count);
      out.close(start);
      total += count;
    }
    await byCount.add(out.written());
  }
  return total;
}

async function printBars(
  rows: AsyncIterable<Document[]>,
  paths: string[],
  total: number,
  form: OutputFormat,
  terminal: Terminal,
): Promise<void> {
  const { paint, streams } = terminal;
  let table: TextTable | undefined;
  let most = 0;
  for await (const batch of rows) {
    const counts = batch.map((row) => row.getNumber('count'));
    const cells = batch.map((row, index) => {
      const value = row.getField('value');
      const values = paths.length === 1 ? [value] : value.embeddedObject().elems();
      return [...values.map((each) => shellText(each, form)), ...shareCells(counts[index], total)];
    });
    if (table === undefined) {
      table = new TextTable([...paths, 'count', 'share'], `${'l'.repeat(paths.length)}rr`, cells);
      most = counts[0];
      await terminal.print(table.heading(paint));
    }
    const room = table.widths.reduce(
      (left, width) => left - width - 2,
      (streams.stdout.columns || 80) - 1,
    );
    const width = Math.max(Math.min(room, MAX_BAR_WIDTH), 1);
    const lines = cells.map(
      (row, index) => `${table?.line(row)}  ${paint('blue', bar((width * counts[index]) / most))}`,
    );
    await terminal.print(lines.join('\n'));
  }
}

function bar(width: number): string {
  const eighths = Math.max(Math.round(8 * width), 1);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
}
