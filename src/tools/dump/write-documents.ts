import { fileURLToPath } from 'node:url';
import { areLongsQuoted, styleOf } from '../../core/json/print/style.js';
import { copyOf } from '../../core/wire/bytes.js';
import { BSONError, expected } from '../../core/wire/errors/bson-error.js';
import type { Documents } from '../../stream/document-stream.js';
import { blockFeed, type Chunks } from '../engine/output/feed.js';
import { type Misfit, misfitOf, type OutputFormat } from '../engine/output/output-format.js';
import { Pinned } from '../engine/output/pinned.js';
import { tableChunks } from '../engine/output/tables.js';
import { reporterOf } from '../engine/reporter.js';
import { asJsonArray, DocumentEncoder, type EncodeOptions } from '../files/encode-documents.js';
import { formatFor, isGzipName, isTableFormat, type TableFormat } from '../files/file-names.js';
import { replaceFile } from '../files/replace-file.js';
import { type ByteStream, writeToStream } from '../files/write-stream.js';
import type { ParquetSchema } from '../table/pinned/schema.js';

/** How to write documents to a file or a stream. */
export interface WriteOptions extends Omit<EncodeOptions, 'format'> {
  /**
   * Default: by the file's name, which gives `'relaxed'` for `.json`, `.jsonl` and `.ndjson`, and a
   * table for `.csv`, `.tsv` and `.parquet`. Otherwise `'bson'`.
   */
  format?: EncodeOptions['format'] | TableFormat;

  /** In CSV and TSV, put no `'` before text that a spreadsheet would run as a formula. Default: false. */
  rawCells?: boolean;

  /** For Parquet, the columns to write in one pass. What they do not take goes into a last one, `_rest`. */
  schema?: ParquetSchema;

  /** Which table of the schema, when it has several. */
  table?: string;

  /** Is told what a table could not take as it was, such as a path that became Extended JSON. */
  onNotice?: (message: string) => void;
}

/**
 * Writes documents as BSON, JSON, CSV, TSV or Parquet, no faster than the target takes them, and
 * returns how many.
 *
 * A file is replaced only on success, so it may also be the source; one named `.gz` is gzipped. A
 * stream is left open. Without a `schema`, a table's columns depend on every document, so they wait,
 * in a temporary file if they are many, until the last is read.
 *
 * @example
 * await writeDocuments(openDocuments('users.bson'), 'users.parquet');
 */
export async function writeDocuments(
  docs: Documents,
  target: string | URL | ByteStream,
  options: WriteOptions = {},
): Promise<number> {
  const path = target instanceof URL ? fileURLToPath(target) : target;
  if (typeof path === 'string' ? path === '' : typeof path?.write !== 'function') {
    throw expected('invalid-argument', 'a path or a Node stream', target);
  }
  const named = typeof path === 'string' && formatFor(path, options.format);
  const { form, schema } = checkedFormat(options, named || (options.format ?? 'bson'));
  const state = { options: { read: {} }, reporter: reporterOf(options, WRITE_NAMES) };
  const { format } = form;
  const pinned = schema?.choose(options.table, [], [], state.reporter);
  const encoder = new DocumentEncoder({ ...form, format: isTableFormat(format) ? 'bson' : format });
  let chunks = encoder.encode(docs);
  if (form.array) chunks = asJsonArray(chunks);
  if (isTableFormat(format))
    chunks = copies(tableChunks({ ...form, pinned }, blockFeed(state, chunks), state, ''));
  if (typeof path === 'string') await replaceFile(path, chunks, isGzipName(path));
  else await writeToStream(path, chunks);
  return encoder.count;
}

/** @internal */
export const WRITE_NAMES = {
  rawCells: 'rawCells',
  uuid: "uuid: 'standard'",
  schema: 'the option schema',
  table: 'the option table',
};

const MISFITS: Record<Misfit, string> = {
  layout: 'Only JSON can be pretty or an array',
  rawCells: 'rawCells is for CSV and TSV',
  table: 'table needs schema',
  schema: 'schema is for Parquet',
};

/** @internal A program's options for writing, checked before anything is read. */
export function checkedFormat(
  options: WriteOptions,
  format: OutputFormat['format'],
): { form: OutputFormat; schema: Pinned | undefined } {
  const { pretty, array, uuid, longs, rawCells, replaceInvalidUtf8, schema } = options;
  const form = { format, pretty, array, uuid, longs, rawCells, replaceInvalidUtf8 };
  styleOf({ format: format === 'bson' || isTableFormat(format) ? undefined : format, uuid });
  areLongsQuoted(longs, format);
  const misfit = misfitOf(form, options);
  if (misfit) throw new BSONError('invalid-argument', MISFITS[misfit]);
  if (replaceInvalidUtf8 && isTableFormat(format))
    throw new BSONError('invalid-argument', 'replaceInvalidUtf8 is for JSON, not for a table');
  return { form, schema: schema === undefined ? undefined : Pinned.of(schema, uuid) };
}

/** A program's stream may keep the chunks that it is given. */
async function* copies(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield copyOf(chunk, 0, chunk.length);
}
