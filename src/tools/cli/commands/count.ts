import type { Document } from '../../../core/document/document.js';
import { tellOfCollections } from '../../dump/metadata-notices.js';
import { batchFeed } from '../../engine/output/feed.js';
import type { OutputFormat } from '../../engine/output/output-format.js';
import { Selection } from '../../engine/selection/selection.js';
import { shellText } from '../../engine/shell-text.js';
import { withValueCounts } from '../../engine/value-counts.js';
import type { Call, Command } from '../command.js';
import { DUMP_FLAGS, preparing } from '../dump-options.js';
import { UsageError } from '../failure.js';
import { INPUT_FLAGS } from '../inputs.js';
import { isForReading, OUTPUT_FLAGS, outputOf, writeOutput } from '../output.js';
import { FILTER_FLAGS, parsePaths } from '../query-options.js';
import type { Terminal } from '../terminal/terminal.js';
import { shareCells, TextTable } from '../terminal/text-table.js';

const MAX_BAR_WIDTH = 40;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** How many documents match, or how often each value occurs among them. */
export const count: Command = {
  flags: [
    ...[...INPUT_FLAGS, ...FILTER_FLAGS, ...OUTPUT_FLAGS, ...DUMP_FLAGS],
    ...['by PATHS', 'limit N', 'memory MIB'],
  ],
  async run(call) {
    const paths = call.args.parsed('by', parsePaths);
    await preparing(call, (later) => (paths ? countValues(paths, later) : countAll(later)));
    return 0;
  },
};

async function countAll(call: Call): Promise<void> {
  const { args, replay } = call;
  const unused = args.firstOf([...OUTPUT_FLAGS, 'limit', ...(replay ? [] : ['memory'])]);
  if (unused)
    throw new UsageError(`Without --by, count prints a number, so it cannot go with --${unused}`);
  await printCount(call);
}

export async function printCount({ query, inputs, terminal }: Call): Promise<void> {
  const options = await tellOfCollections(inputs, query);
  await terminal.print(String(await new Selection(query, inputs).count(options)));
}

async function countValues(paths: string[], call: Call): Promise<void> {
  const { query, inputs, terminal } = call;
  const options = await tellOfCollections(inputs, query);
  if (query.collation)
    throw new UsageError(
      '--by tells values apart by their bytes, so it cannot go with --collation',
    );
  const output = await outputOf(call, false);
  await withValueCounts(inputs, paths, query, options, (rows, total) =>
    isForReading(output, call)
      ? printBars(rows, paths, total, output.form, terminal)
      : writeOutput(output, batchFeed(inputs, rows), call),
  );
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
      return [
        ...values.map((each) => shellText(each, form.uuid)),
        ...shareCells(counts[index], total),
      ];
    });
    if (table === undefined) {
      table = new TextTable([...paths, 'count', 'share'], `${'l'.repeat(paths.length)}rr`, cells);
      most = counts[0];
      await terminal.print(table.heading(paint));
    }
    const used = table.widths.reduce((sum, width) => sum + width + 2, 1);
    const room = (streams.stdout.columns || 80) - used;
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
