import { Document } from '../core/document/document.js';
import { documentsIn } from '../core/document/documents-in.js';
import { countValid } from '../core/kernel/validate.js';
import { BSONError, expected, quote } from '../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../core/wire/limits.js';
import { readInt32 } from '../core/wire/numbers.js';
import { bytesOf } from '../core/wire/raw.js';
import type { Writer } from '../core/wire/writer.js';
import { withWriter } from '../core/wire/writer-pool.js';
import { Bucket, type SeriesOptions } from './bucket.js';

/** Measurements are decoded about this many bytes at a time, which is all of nearly every bucket. */
const BLOCK_SIZE = 0x8_0000;

/**
 * The measurements in a bucket of a time series, with the bytes and in the order of the server's `find`. Each
 * is valid and owned. A damaged bucket gives none, and an error that names it and the column.
 *
 * @example
 * for (const doc of measurementsIn(bucket, { timeField: 't', metaField: 'probe' })) console.log(doc.get('level'));
 */
export function measurementsIn<T = unknown>(
  bucket: Document,
  options: SeriesOptions,
): IterableIterator<Document<T>>;
export function measurementsIn(
  bucket: Document,
  options: SeriesOptions,
): IterableIterator<Document> {
  bytesOf(bucket);
  if (!isSeriesOptions(options))
    throw expected('invalid-argument', 'the names { timeField, metaField } of a series', options);
  return documentsOf(measurementBlocks(bucket, options));
}

export function isSeriesOptions(options: unknown): options is SeriesOptions {
  const { timeField, metaField = '' } = Object(options);
  return typeof timeField === 'string' && typeof metaField === 'string';
}

function* documentsOf(blocks: Iterable<Uint8Array>): IterableIterator<Document> {
  for (const block of blocks)
    for (let at = 0; at < block.length; at += readInt32(block, at))
      yield new Document(block, at, true);
}

/** The same measurements one after another, in blocks that are each the caller's to keep. */
export function* measurementBlocks(
  doc: Document,
  names: SeriesOptions,
): IterableIterator<Uint8Array> {
  const bucket = new Bucket(doc, names);
  const nextBlock = (): Uint8Array => withWriter((out) => blockOf(bucket, out), FORMAT_MAX_SIZE);
  try {
    bucket.begin();
    let block = nextBlock();
    if (block.length < BLOCK_SIZE) return block.length > 0 ? yield block : undefined;
    // Damage may show only after it has changed some values. So a large bucket is read to its end first.
    bucket.checkRows();
    for (bucket.begin(); nextBlock().length > 0; );
    for (bucket.begin(), block = nextBlock(); block.length > 0; block = nextBlock()) yield block;
  } catch (error) {
    throw error instanceof BSONError ? inBucket(error, doc, bucket.columnName) : error;
  }
}

function blockOf(bucket: Bucket, out: Writer): Uint8Array {
  while (out.position < BLOCK_SIZE && bucket.write(out));
  const block = out.result();
  try {
    countValid(block);
  } catch {
    // Only the slower check has the path, which starts with the column's name.
    bucket.columnName = undefined;
    for (const doc of documentsIn(block)) doc.validate();
  }
  return block;
}

function inBucket(error: BSONError, bucket: Document, column: string | undefined): BSONError {
  const id = bucket.firstElement();
  const which = id.name === '_id' ? `The bucket with ${id}` : 'A bucket';
  const atPath = error.path ? ` at ${quote(error.path)}` : '';
  const where = column === undefined ? atPath : ` in its column ${quote(column)}`;
  const { code, reason, mentions } = error;
  return new BSONError(code, `${which} cannot be read${where}: ${reason}`, { mentions });
}
