import { Document } from '../../../core/document/document.js';
import { isJSONFormat } from '../../../core/json/print/formats/by-name.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { BYTES, OFFSET } from '../../../core/wire/raw.js';
import { Writer } from '../../../core/wire/writer.js';
import { rulesOf } from '../../../query/collation.js';
import { SortSpec } from '../../../query/sort/sort-spec.js';
import { DocumentEncoder, type EncodeOptions } from '../../files/encode-documents.js';
import { Keyer } from '../../files/sort/keyer.js';
import { RowWriter } from '../../table/csv/row-writer.js';
import { ParquetEncoder, type ParquetPart } from '../../table/parquet/encoder.js';
import { loadParquet, type ParquetLibrary } from '../../table/parquet/library.js';
import { ShapeTally } from '../../table/shape/tally.js';
import { cellOptionsOf, type OutputFormat } from '../output/output-format.js';
import { wrapped } from './changing.js';
import { exactPrinter } from './exact-text.js';
import type { Handler, JobPlan } from './job.js';
import { ValueTally } from './value-tally.js';

/** Loads what a plan needs that is not always loaded. */
export async function libraryFor({ job }: JobPlan): Promise<ParquetLibrary | undefined> {
  return job.kind === 'parquet' ? loadParquet() : undefined;
}

/** None for a job that only counts. */
export function handlerOf(
  { job, collation }: JobPlan,
  out: Writer,
  parquet: ParquetLibrary | undefined,
): Handler | undefined {
  switch (job.kind) {
    case 'count':
      return undefined;
    case 'print':
      return printer(job.form, out);
    case 'shape':
      return shapeTaker(new ShapeTally(job.purpose), job.keepsDocuments ? out : undefined);
    case 'rows':
      return rowWriter(new RowWriter(job.columns, cellOptionsOf(job.form), out), out);
    case 'parquet':
      return parquet && pageWriter(new ParquetEncoder(job.layout, parquet));
    case 'tally':
      return new ValueTally(job.paths, out);
    case 'sort': {
      const rules = rulesOf({ collation: wrapped(collation) });
      const keyer = new Keyer(new SortSpec(Document.wrap(job.spec), rules), job.limit);
      return {
        add(docs): number {
          keyer.addAll(out, docs);
          return docs.length;
        },
      };
    }
  }
}

function printer(form: OutputFormat, out: Writer): Handler {
  const { format, exactIn } = form;
  if (exactIn !== undefined) return exactPrinter(form, exactIn, out);
  return encoding({ ...form, format: isJSONFormat(format) ? format : 'bson' }, out);
}

function encoding(
  options: EncodeOptions,
  out: Writer,
): Required<Pick<Handler, 'add' | 'addBlock'>> {
  const encoder = new DocumentEncoder(options, out);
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
