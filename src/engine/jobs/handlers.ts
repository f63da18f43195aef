import { isJSONFormat } from '../../json/print/formats/by-name.js';
import type { WriteOptions } from '../../node/encode-documents.js';
import { RowWriter } from '../../table/csv/row-writer.js';
import { ParquetEncoder, type ParquetPart } from '../../table/parquet/encoder.js';
import type { ParquetLibrary } from '../../table/parquet/library.js';
import { ShapeTally } from '../../table/shape/tally.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { Writer } from '../../wire/writer.js';
import { hasCells, type OutputFormat } from '../output/output-format.js';
import { ExactText, itemEncoder } from './exact-text.js';
import type { Handler } from './job.js';

/** Writes documents in a form. `parquet` is needed for a form that has a schema. */
export function writerOf(
  form: OutputFormat,
  out: Writer,
  parquet: ParquetLibrary | undefined,
): Handler {
  const { format, shape, columns, schema, exactIn } = form;
  if (shape) return shapeTaker(new ShapeTally(shape), format === 'bson' ? out : undefined);
  if (schema && parquet) return pageWriter(new ParquetEncoder(schema, parquet));
  if (columns && hasCells(format))
    return rowWriter(new RowWriter(columns, { ...form, format }, out), out);
  if (exactIn === undefined)
    return encoding({ ...form, format: isJSONFormat(format) ? format : 'bson' }, out);
  const text = new ExactText(
    exactIn.map((each) => ({ ...form, format: each })),
    out,
  );
  return { add: (docs) => text.add(docs), reset: () => ({ inexact: text.reset() }) };
}

function encoding(options: WriteOptions, out: Writer): Required<Omit<Handler, 'reset'>> {
  const encoder = itemEncoder(options, out);
  return {
    add(docs): number {
      encoder.addAll(docs);
      return docs.length;
    },
    addBlock(bytes): boolean {
      encoder.addBlock(bytes);
      return true;
    },
  };
}

/** With an `out`, the documents go there too. */
function shapeTaker(tally: ShapeTally, out: Writer | undefined): Handler {
  const copier = out && encoding({ format: 'bson' }, out);
  return {
    add(docs, room): number {
      for (const doc of docs) tally.add(doc[BYTES], doc[OFFSET]);
      return copier?.add(docs, room) ?? docs.length;
    },
    addBlock(bytes, room): boolean {
      tally.addBlock(bytes);
      return copier?.addBlock(bytes, room) ?? true;
    },
    reset: () => ({ shape: tally.take() }),
  };
}

function rowWriter(rows: RowWriter, out: Writer): Handler {
  return {
    add(docs, room): number {
      let done = 0;
      for (; done < docs.length && out.position < room; done++)
        rows.add(docs[done][BYTES], docs[done][OFFSET]);
      return done;
    },
    addBlock: (bytes, room) => rows.addBlock(bytes, 0, room) === bytes.length,
    reset: () => ({ guarded: rows.takeGuarded() }),
  };
}

function pageWriter(encoder: ParquetEncoder): Handler {
  const waiting = new Writer(FORMAT_MAX_SIZE);
  const parts: ParquetPart[] = [];
  return {
    add: encoding({ format: 'bson' }, waiting).add,
    addBlock: (bytes) => parts.push(encoder.encode(bytes)) > 0,
    reset() {
      const block = waiting.written();
      waiting.position = 0;
      if (block.length > 0) parts.push(encoder.encode(block));
      return { parts: parts.splice(0) };
    },
  };
}
