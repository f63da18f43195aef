import { Document } from '../document/document.js';
import { BSONError, type ErrorPlace, movedTo } from '../wire/errors/bson-error.js';
import { readInt32 } from '../wire/numbers.js';
import { BYTES, OFFSET } from '../wire/raw.js';
import type { Inexact, ReadOptions } from './options.js';
import { Likeness } from './recovery/likeness.js';

/** Whole, valid documents of a stream that were read elsewhere, as by another thread. */
export interface ReadPart {
  readonly size: number;
  readonly documents: number;
  /** In text, its line feeds. It ends with one. */
  readonly lines?: number;
  /** In an archive, its CRC-64. */
  readonly checksum?: bigint;
  /** In text, how many values lost digits. */
  readonly inexact?: ReadonlyMap<Inexact, number>;
}

/** Cuts one format into documents, which it hands to a `Collector`. */
export interface Splitter {
  /** Gives the next chunk, once `step` has returned false. The last one is then let go. */
  feed(chunk: Uint8Array): void;
  /** Counts a part that was read elsewhere, in place of reading its bytes. False unless a document can start here. */
  passOver?(part: ReadPart, bytes: Uint8Array): boolean;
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
  /** Whether reading goes on after damage. */
  readonly recovers: boolean;
  /** Whether every document is validated before the filter, which is faster done many at a time. */
  readonly validatesAll: boolean;
  readonly likeness = new Likeness();
  private readonly mend: ReadOptions['mend'];
  private readonly onDocument: ReadOptions['onDocument'];
  private readonly filter: ReadOptions['filter'];
  private readonly onError: ReadOptions['onError'];
  private readonly validates: boolean;

  constructor({ filter, onError, onDocument, mend, validate = true, validatesFirst }: ReadOptions) {
    this.recovers = onError !== undefined;
    // A wrong length could make a document that the filter drops swallow others.
    this.validatesAll =
      validate && (filter === undefined || this.recovers || validatesFirst === true);
    this.onDocument = onDocument;
    this.mend = mend;
    this.filter = filter;
    this.onError = onError;
    this.validates = validate;
  }

  /** Takes a frame that starts at the byte `start` of the stream, or says why it is no valid document. */
  addStored(
    bytes: Uint8Array,
    offset: number,
    start: number,
    isValid: boolean,
    collection?: string,
  ): BSONError | undefined {
    let doc = new Document(bytes, offset, false);
    if (this.validatesAll && !isValid) {
      const sound = this.validated(doc);
      if (sound instanceof BSONError) return inStream(sound, start);
      doc = sound;
    }
    try {
      this.offer(doc, this.validatesAll, collection);
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      this.skip(this.numbered(inStream(error, start), { skipped: readInt32(bytes, offset) }));
    }
    return undefined;
  }

  /** The document itself or a mended one, or else its fault. */
  private validated(doc: Document): Document | BSONError {
    try {
      doc.validate();
      return doc;
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      return (error.code === 'invalid-utf8' && this.mend?.(doc)) || error;
    }
  }

  /** Documents that the parser made, one after another, and so are valid. */
  addParsed(block: Uint8Array): void {
    for (let offset = 0; offset < block.length; offset += readInt32(block, offset)) {
      try {
        this.offer(new Document(block, offset, true), true, undefined);
      } catch (error) {
        if (!(error instanceof BSONError)) throw error;
        this.skip(this.numbered(error, { offset: undefined }));
      }
    }
  }

  private offer(doc: Document, isValid: boolean, collection: string | undefined): void {
    if (this.recovers && isValid) this.likeness.learn(doc[BYTES], doc[OFFSET]);
    if (this.filter === undefined || this.filter(doc, collection)) {
      if (!isValid && this.validates) doc.validate();
      this.onDocument?.(doc, collection, this.count + 1);
      this.batch.push(doc);
      this.size += doc.objsize();
    }
    this.count++;
  }

  /** Reports a fault and goes on, or throws when no one is listening. */
  report(error: BSONError): void {
    if (this.onError === undefined) throw error;
    this.onError(error.skipped === undefined ? movedTo(error, { skipped: 0 }) : error);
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

function inStream(error: BSONError, start: number): BSONError {
  return movedTo(error, { offset: start + (error.offset ?? 0) });
}
