import { copyDocument } from '../../codec/encode.js';
import type { Document } from '../../document/document.js';
import { endKey } from '../../node/sort/records.js';
import { Runs } from '../../node/sort/runs.js';
import { batchIn } from '../../stream/document-stream.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import * as Char from '../../wire/text/chars.js';
import { Writer } from '../../wire/writer.js';
import { countOf, type Terminal } from '../terminal.js';
import type { Result } from '../work/task.js';
import { type Columns, LeafColumns, NamedColumns } from './columns.js';
import { type Form, isTable } from './form.js';
import { TableWriter } from './table-writer.js';

/** How much of a table's documents waits in memory until its columns are known. */
const WAITING_MEMORY = 0x200_0000;

/** Gives the documents of an output, written in a form. */
export type Render = (form: Form) => AsyncIterable<Pick<Result, 'bytes' | 'guarded'>>;

/** The chunks of a whole output, each good until the next. */
export async function* chunksFor(
  form: Form,
  render: Render,
  terminal: Terminal,
): AsyncIterableIterator<Uint8Array> {
  const parts = !isTable(form.format)
    ? render(form)
    : form.columns
      ? namedTable(form, render)
      : leafTable(form, render);
  let guarded = 0;
  let isEmpty = true;
  for await (const part of parts) {
    guarded += part.guarded ?? 0;
    if (part.bytes.length === 0) continue;
    if (form.array && isEmpty) part.bytes[0] = Char.OPEN_BRACKET;
    isEmpty = false;
    yield part.bytes;
  }
  if (form.array) yield Buffer.from(isEmpty ? '[]\n' : '\n]\n');
  if (guarded > 0) {
    terminal.complain(
      `Put a ' before ${countOf(guarded, 'cell')} that a spreadsheet would run as a formula; --raw-cells does not`,
    );
  }
}

function rows(form: Form, columns: Columns, docs?: Document[]): Pick<Result, 'bytes' | 'guarded'> {
  const out = new Writer(FORMAT_MAX_SIZE);
  const table = new TableWriter(form, columns, out);
  if (docs) table.add(docs);
  else table.addHeadings();
  return { bytes: out.bytes.subarray(0, out.position), guarded: table.reset() };
}

async function* namedTable(form: Form, render: Render): ReturnType<Render> {
  // They wait for the first rows, so that an input that cannot be read prints nothing.
  const headings = [rows(form, new NamedColumns(form.columns ?? []))];
  for await (const part of render(form)) yield* [...headings.splice(0), part];
  yield* headings;
}

/** The last document may bring a column, so all of them wait. With no keys, a sort keeps their order. */
async function* leafTable(form: Form, render: Render): ReturnType<Render> {
  const columns = new LeafColumns();
  const waiting = new Runs({ memory: WAITING_MEMORY });
  const out = new Writer(FORMAT_MAX_SIZE);
  try {
    for await (const { bytes } of render({ format: 'bson' })) {
      out.position = 0;
      for (const doc of batchIn(bytes)) {
        columns.learn(doc);
        endKey(out, out.open());
        copyDocument(out, doc);
      }
      await waiting.add(out.bytes.subarray(0, out.position));
    }
    columns.settle();
    yield rows(form, columns);
    for await (const block of waiting.sorted(false)) {
      const docs = batchIn(block);
      // Small documents make long rows when there are many columns.
      const step = Math.ceil(block.length / (columns.headings.length + 1));
      for (let at = 0; at < docs.length; at += step)
        yield rows(form, columns, docs.slice(at, at + step));
    }
  } finally {
    await waiting.remove();
  }
}
