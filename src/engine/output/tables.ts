import { countOf, type Terminal } from '../../cli/terminal/terminal.js';
import { Spool } from '../../node/spool.js';
import { type Columns, leafColumns, repeatedHeadings } from '../../table/csv/columns.js';
import { RowWriter } from '../../table/csv/row-writer.js';
import { ParquetFile } from '../../table/parquet/file.js';
import { loadParquet } from '../../table/parquet/library.js';
import { parquetSchemaOf } from '../../table/parquet/schema.js';
import { Shape } from '../../table/shape/shape.js';
import { quote } from '../../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { Writer } from '../../wire/writer.js';
import type { Inputs } from '../input/inputs.js';
import { Pipeline, type Results } from '../jobs/pipeline.js';
import { hasCells, type OutputFormat } from './output-format.js';

/** Names that are data can give thousands. */
const MAX_NOTICES = 20;

type Render = (form: OutputFormat) => Results;
type Tell = (message: string) => void;
type Chunks = AsyncIterableIterator<Uint8Array>;

/** Gives the documents of an output, written in a form. */
export interface Renderer {
  readonly render: Render;
  /** Gives them a second time, and says nothing. None when they can be had only once. */
  readonly renderAgain?: Render;
}

/** The last document may bring a column, so a first pass takes the shape of them all. */
export async function* tableChunks(
  form: OutputFormat,
  { render, renderAgain }: Renderer,
  inputs: Inputs,
  terminal: Terminal,
  tell: Tell,
): Chunks {
  if (form.columns) return yield* rowChunks(form, form.columns, render, tell);
  const purpose = hasCells(form.format) ? 'csv' : 'parquet';
  const [shape, spool] = [new Shape(purpose), new Spool()];
  const fromSpool: Render = (final) => {
    const file = { path: 'the documents', collection: '', chunks: spool.blocks() };
    return new Pipeline(inputs.again(), terminal).run({ kind: 'print', form: final }, [file]);
  };
  try {
    for await (const part of render({ format: renderAgain ? 'none' : 'bson', shape: purpose })) {
      if (part.shape) shape.merge(part.shape);
      await spool.add(part.bytes);
    }
    const again = renderAgain ?? fromSpool;
    if (purpose === 'csv') yield* rowChunks(form, leafColumns(shape), again, tell);
    else yield* parquetChunks(form, shape, again, tell);
  } finally {
    await spool.remove();
  }
}

async function* rowChunks(
  form: OutputFormat,
  columns: Columns,
  render: Render,
  tell: Tell,
): Chunks {
  for (const heading of repeatedHeadings(columns).slice(0, MAX_NOTICES))
    tell(`Several columns have the heading ${quote(heading)}`);
  const out = new Writer(FORMAT_MAX_SIZE);
  const first = new RowWriter(
    columns,
    { ...form, format: form.format === 'tsv' ? 'tsv' : 'csv' },
    out,
  );
  first.addHeadings();
  // They wait for the first rows, so that an input that cannot be read prints nothing.
  const headings = [out.written()];
  let guarded = first.takeGuarded();
  for await (const part of render({ ...form, columns })) {
    guarded += part.guarded ?? 0;
    yield* [...headings.splice(0), part.bytes].filter(({ length }) => length > 0);
  }
  yield* headings;
  if (guarded > 0) {
    const cells = countOf(guarded, 'cell');
    tell(`Put a ' before ${cells} that a spreadsheet would run as a formula; --raw-cells does not`);
  }
}

async function* parquetChunks(
  form: OutputFormat,
  shape: Shape,
  render: Render,
  tell: Tell,
): Chunks {
  const schema = parquetSchemaOf(shape, form.uuid);
  const { notices } = schema;
  for (const { message } of notices.slice(0, MAX_NOTICES)) tell(message);
  if (notices.length > MAX_NOTICES)
    tell(`The same goes for ${countOf(notices.length - MAX_NOTICES, 'other path')}`);
  const file = new ParquetFile(schema, await loadParquet());
  for await (const { parts = [] } of render({ ...form, schema }))
    for (const part of parts) yield* file.add(part);
  yield* file.finish();
}
