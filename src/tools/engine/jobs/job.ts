import type { Document } from '../../../core/document/document.js';
import { withId } from '../../../core/document/error-with-id.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { batchIn } from '../../../stream/document-stream.js';
import type { Columns } from '../../table/csv/columns.js';
import type { Guarded } from '../../table/csv/formula.js';
import type { ParquetPart } from '../../table/parquet/encoder.js';
import type { Layout } from '../../table/parquet/layout.js';
import type { Purpose, ShapeSummary } from '../../table/shape/summary.js';
import type { OutputFormat } from '../output/output-format.js';
import type { Leaks, Masked } from '../selection/leaks.js';
import type { Unseen, Watched } from '../selection/path-watch.js';

// Work on documents, as data that a thread can be sent. Queries are BSON, so that `new Date()` in one
// is the same moment on every thread.

/** The jobs that make an output. */
export type OutputJob =
  | { readonly kind: 'print'; readonly form: OutputFormat }
  | { readonly kind: 'shape'; readonly purpose: Purpose; readonly keepsDocuments?: boolean }
  | { readonly kind: 'rows'; readonly form: OutputFormat; readonly columns: Columns }
  | { readonly kind: 'parquet'; readonly layout: Layout };

/** What to make of the documents that match, after `changes`. */
export type Job = { readonly changes?: Changes } & (
  | OutputJob
  | { readonly kind: 'count' }
  | { readonly kind: 'sort'; readonly spec: Uint8Array; readonly limit: number }
  | { readonly kind: 'tally'; readonly paths: string[] }
);

export const COPY: OutputJob = { kind: 'print', form: { format: 'bson' } };

export interface Changes {
  readonly update?: Uint8Array;
  readonly updateWhere?: Uint8Array;
  readonly fields?: Uint8Array;
  readonly masked?: Masked[];
  /** A program's own function, in place of the others. It keeps the job in the caller's thread. */
  readonly transform?: (doc: Document) => Document | undefined;
}

export interface JobPlan {
  readonly where?: Uint8Array;
  readonly collation?: Uint8Array;
  readonly watched: Watched[];
  readonly job: Job;
}

/** What a job makes of some documents, besides bytes. */
export interface Extras {
  readonly guarded?: Guarded;
  /** The documents that do not read back as they were. */
  readonly inexact?: number;
  readonly leaks?: Leaks;
  readonly shape?: ShapeSummary;
  readonly parts?: ParquetPart[];
}

/** What a job made of some documents. */
export interface Result extends Extras {
  /** Theirs, in a dump folder or an archive. */
  readonly collection?: string;
  /** How many matched. */
  readonly count: number;
  /** Text, BSON or records, good until the next result is asked for. */
  readonly bytes: Uint8Array;
  /** The watched paths that no document has had yet; none before the first document. */
  readonly unseen?: Unseen;
}

export type Results = AsyncIterableIterator<Result>;

/** Does a job on documents, into a writer. */
export interface Handler {
  /**
   * Returns how many it has finished. One that can make far more than it is given stops once the
   * writer holds `room` bytes, and is given the rest again.
   */
  add(docs: Document[], room: number): number;
  /** The same for valid documents that lie one after another, where that is faster. Says if it finished. */
  addBlock?(bytes: Uint8Array, room: number): boolean;
  /** In place of `addBlock`, for a handler that is best given 64 KiB at a time, while they are in the cache. */
  addRun?(bytes: Uint8Array, room: number): boolean;
  /** Says that what was written has been taken. */
  reset?(): Extras;
}

/** Gives a handler valid documents that lie one after another, and says whether it finished them. */
export function addBlockTo(handler: Handler, block: Uint8Array, room: number): boolean {
  if (handler.addBlock) return handler.addBlock(block, room);
  if (handler.addRun) return handler.addRun(block, room);
  const docs = batchIn(block);
  return handler.add(docs, room) === docs.length;
}

/** An error about one document of a batch. */
export class DocumentError extends BSONError {
  readonly doc: Document;

  constructor(error: BSONError, doc: Document) {
    super(error.code, withId(error, doc).reason, error);
    this.doc = doc;
  }
}
