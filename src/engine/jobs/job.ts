import type { Document } from '../../document/document.js';
import { withId } from '../../document/error-with-id.js';
import type { ParquetPart } from '../../table/parquet/encoder.js';
import type { ShapeSummary } from '../../table/shape/summary.js';
import { BSONError } from '../../wire/errors/bson-error.js';

/** What is made of some documents, besides bytes. */
export interface Extras {
  /** The cells that were kept from being formulas. */
  readonly guarded?: number;
  /** The documents that do not read back as they were. */
  readonly inexact?: number;
  readonly shape?: ShapeSummary;
  readonly parts?: ParquetPart[];
}

/** Does a step on documents, into a writer. */
export interface Handler {
  /**
   * Returns how many it has finished. One that can make far more than it is given stops once the
   * writer holds `room` bytes, and is given the rest again.
   */
  add(docs: Document[], room: number): number;
  /** The same for valid documents that lie one after another, where that is faster. Says if it finished. */
  addBlock?(bytes: Uint8Array, room: number): boolean;
  /** Says that what was written has been taken. */
  reset?(): Extras;
}

/** An error about one document of a batch. */
export class DocumentError extends BSONError {
  readonly doc: Document;

  constructor(error: BSONError, doc: Document) {
    const { code, reason } = withId(error, doc);
    super(code, reason, error);
    this.doc = doc;
  }
}
