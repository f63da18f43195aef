import { quote } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { Writer } from '../../../core/wire/writer.js';
import { countOf } from '../../../stream/counts.js';
import { Spool } from '../../files/spool.js';
import { type Columns, leafColumns, repeatedHeadings } from '../../table/csv/columns.js';
import { bothGuarded } from '../../table/csv/formula.js';
import { RowWriter } from '../../table/csv/row-writer.js';
import { loadParquet } from '../../table/parquet/library.js';
import { Shape } from '../../table/shape/shape.js';
import { again, type RunState } from '../input/inputs.js';
import type { Reporter } from '../reporter.js';
import { type Chunks, type Feed, fileFeed } from './feed.js';
import { cellOptionsOf, hasCells, type OutputFormat } from './output-format.js';
import { learnedChunks, pinnedChunks } from './parquet.js';

/**
 * Unless the columns are named or pinned, the last document may bring one, so a first pass takes the shape of them
 * all. Those that can be had only once wait in a spool for the second.
 */
export async function* tableChunks(
  form: OutputFormat,
  feed: Feed,
  state: RunState,
  name: string,
): Chunks {
  const reporter = state.reporter.with({ notice: (text) => state.reporter.notice(name + text) });
  if (form.columns) return yield* rowChunks(form, form.columns, feed, reporter);
  if (form.pinned) return yield* pinnedChunks(form.pinned, form.uuid, feed, reporter);
  // A missing package is an error before anything is read.
  if (form.format === 'parquet') await loadParquet();
  const purpose = hasCells(form.format) ? 'csv' : 'parquet';
  const [shape, spool] = [new Shape(purpose), new Spool()];
  try {
    for await (const part of feed.run({ kind: 'shape', purpose, keepsDocuments: !feed.again })) {
      if (part.shape) shape.merge(part.shape);
      await spool.add(part.bytes);
    }
    const spooled = {
      name: 'the output',
      open: () => spool.blocks(),
      collection: '',
      isScratch: true,
    };
    const second = feed.again ? { run: feed.again } : fileFeed(again(state), spooled);
    if (purpose === 'csv') yield* rowChunks(form, leafColumns(shape), second, reporter);
    else yield* learnedChunks(shape, form.uuid, second, reporter);
  } finally {
    await spool.remove();
  }
}

async function* rowChunks(
  form: OutputFormat,
  columns: Columns,
  feed: Feed,
  reporter: Reporter,
): Chunks {
  for (const heading of repeatedHeadings(columns).slice(0, reporter.listener.maxNotices))
    reporter.notice(`Several columns have the heading ${quote(heading)}`);
  const out = new Writer(FORMAT_MAX_SIZE);
  const first = new RowWriter(columns, cellOptionsOf(form), out);
  first.addHeadings();
  // They wait for the first rows, so that an input that cannot be read prints nothing.
  const headings = [out.written()];
  let guarded = first.takeGuarded();
  for await (const part of feed.run({ kind: 'rows', form, columns })) {
    guarded = bothGuarded(guarded, part.guarded);
    yield* [...headings.splice(0), part.bytes].filter(({ length }) => length > 0);
  }
  yield* headings;
  if (guarded.cells === 0) return;
  const uuids = guarded.hasUuid ? reporter.nameOf('uuid') : undefined;
  reporter.notice(
    `Put a ' before ${countOf(guarded.cells, 'cell')} that a spreadsheet would run as a formula${reporter.advice('rawCells', 'does not')}` +
      (uuids ? `; ${uuids} writes UUIDs as text, which needs none` : ''),
  );
}
