import { fileURLToPath } from 'node:url';
import { areLongsQuoted } from '../../json/print/style.js';
import {
  DocumentEncoder,
  type WriteOptions as EncodeOptions,
} from '../../node/encode-documents.js';
import { encodeTable } from '../../node/encode-table.js';
import {
  formatFor,
  isGzipName,
  isTableFormat,
  type TableFormat,
  tableFormatFor,
} from '../../node/file-names.js';
import { replaceFile } from '../../node/replace-file.js';
import type { Documents } from '../../stream/document-stream.js';
import { BSONError, expected } from '../../wire/errors/bson-error.js';

/** How to write documents to a file or a stream. */
export interface WriteOptions extends Omit<EncodeOptions, 'format'> {
  /**
   * Default: by the file's name, which gives `'relaxed'` for `.json`, `.jsonl` and `.ndjson`, and a
   * table for `.csv`, `.tsv` and `.parquet`. Otherwise `'bson'`.
   */
  format?: EncodeOptions['format'] | TableFormat;

  /** In CSV and TSV, put no `'` before text that a spreadsheet would run as a formula. Default: false. */
  rawCells?: boolean;

  /** Is told what a table could not take as it was, such as a path that became Extended JSON. */
  onNotice?: (message: string) => void;
}

/** The part of a Node `Writable` that is needed. */
export interface ByteStream {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
  off(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
}

/**
 * Writes documents as BSON, JSON, CSV, TSV or Parquet, no faster than the target takes them, and
 * returns how many.
 *
 * A file is replaced only on success, so it may also be the source; one named `.gz` is gzipped. A
 * stream is left open. A table's columns depend on every document, so they wait, in a temporary file
 * if they are many, until the last is read.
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
  const format =
    typeof path === 'string'
      ? formatFor(path, options.format ?? tableFormatFor(path))
      : options.format;
  checkOptions(options, format);
  const encoder = new DocumentEncoder({
    ...options,
    format: isTableFormat(format) ? 'bson' : format,
  });
  const encoded = encoder.encode(docs);
  const chunks = isTableFormat(format) ? encodeTable(encoded, { ...options, format }) : encoded;
  if (typeof path === 'string') await replaceFile(path, chunks, isGzipName(path));
  else await writeToStream(path, chunks);
  return encoder.count;
}

function checkOptions(options: WriteOptions, format: WriteOptions['format']): void {
  const { rawCells, replaceInvalidUtf8, onNotice } = options;
  areLongsQuoted(options.longs, format);
  if (rawCells && format !== 'csv' && format !== 'tsv') {
    throw new BSONError('invalid-argument', 'rawCells is for CSV and TSV');
  }
  if (replaceInvalidUtf8 && isTableFormat(format)) {
    throw new BSONError('invalid-argument', 'replaceInvalidUtf8 is for JSON, not for a table');
  }
  if (onNotice !== undefined && typeof onNotice !== 'function') {
    throw expected('invalid-argument', 'a function for onNotice', onNotice);
  }
}

export async function writeToStream(
  stream: ByteStream,
  chunks: AsyncIterable<Uint8Array>,
): Promise<void> {
  let fail: (error: Error) => void = () => {};
  // A stream that is destroyed may never call back.
  const onEnd = (error?: Error): void =>
    fail(error instanceof Error ? error : new Error('The stream closed before all was written'));
  stream.on('error', onEnd);
  stream.on('close', onEnd);
  try {
    for await (const chunk of chunks) {
      await new Promise<void>((resolve, reject) => {
        fail = reject;
        stream.write(chunk, (error) => (error ? reject(error) : resolve()));
      });
    }
  } finally {
    // A failed write is followed by an 'error' event, which must still find a listener.
    await new Promise(setImmediate);
    stream.off('error', onEnd);
    stream.off('close', onEnd);
  }
}
