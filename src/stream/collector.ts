import { Document } from '../document/document.js';
import { BSONError, type ErrorPlace, movedTo } from '../wire/errors/bson-error.js';
import { readInt32 } from '../wire/numbers.js';
import type { ReadOptions } from './options.js';

/** Cuts one format into documents, which it hands to a `Collector`. */
export interface Splitter {
  /** Gives the next chunk, once `step` has returned false. The last one is then let go. */
  feed(chunk: Uint8Array): void;
  /** Says that no chunk follows, so that `step` finishes or throws. */
  end(): void;
  /** Says that the source failed, so that `step` gives any whole document that it was holding back. */
  flush?(): void;
  /** Moves on by one document or one piece of framing. False when it needs more input. */
  step(): boolean;
}

/** Numbers, filters and checks the documents of a stream, and gathers them into a batch. */
export class Collector {
  batch: Document[] = [];
  /** The bytes of the batch's documents. */
  size = 0;
  /** How many documents have been read, kept or not. */
  count = 0;
  private readonly mend: ReadOptions['mend'];
  private readonly onDocument: ReadOptions['onDocument'];
  private readonly filter: ReadOptions['filter'];
  private readonly onError: ReadOptions['onError'];
  private readonly validates: boolean;
  private readonly validatesFirst: boolean;

  constructor({ filter, onError, onDocument, mend, validate = true, validatesFirst }: ReadOptions) {
    this.validatesFirst = validate && (filter === undefined || validatesFirst === true);
    this.onDocument = onDocument;
    this.mend = mend;
    this.filter = filter;
    this.onError = onError;
    this.validates = validate;
  }

  /** Whether every document is going to be validated, which is faster done many at a time. */
  validatesAll(): boolean {
    return this.validatesFirst;
  }

  /** A document with a sound frame, which starts at the byte `start` of the stream. */
  addStored(
    bytes: Uint8Array,
    offset: number,
    start: number,
    isValid: boolean,
    collection?: string,
  ): void {
    const doc = new Document(bytes, offset, false);
    try {
      if (this.validatesFirst && !isValid) doc.validate();
      this.offer(doc, this.validatesFirst || !this.validates, collection);
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      const { mend } = this;
      if (mend && error.code === 'invalid-utf8') this.addValid(doc, collection, mend);
      else this.skip(this.numbered(error, { offset: start + (error.offset ?? 0) }));
    }
  }

  /** Documents that the parser made, one after another, and so are valid. */
  addParsed(block: Uint8Array): void {
    for (let offset = 0; offset < block.length; offset += readInt32(block, offset)) {
      this.addValid(new Document(block, offset, true));
    }
  }

  private addValid(doc: Document, collection?: string, mend?: (doc: Document) => Document): void {
    try {
      this.offer(mend ? mend(doc) : doc, true, collection);
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      this.skip(this.numbered(error, { offset: undefined }));
    }
  }

  private offer(doc: Document, isValid: boolean, collection: string | undefined): void {
    if (this.filter === undefined || this.filter(doc, collection)) {
      if (!isValid) doc.validate();
      this.onDocument?.(doc, collection, this.count + 1);
      this.batch.push(doc);
      this.size += doc.objsize();
    }
    this.count++;
  }

  /** Reports a fault and goes on, or throws when no one is listening. */
  report(error: BSONError): void {
    if (this.onError === undefined) throw error;
    this.onError(error);
  }

  /** Reports a bad document, which still takes up its number. */
  skip(error: BSONError): void {
    this.report(error);
    this.count++;
  }

  /** An error about the document that is being read. */
  numbered(error: BSONError, place: ErrorPlace = {}): BSONError {
    return movedTo(error, { ...place, documentNumber: this.count + 1 });
  }

  take(): Document[] {
    const { batch } = this;
    this.batch = [];
    this.size = 0;
    return batch;
  }
}
