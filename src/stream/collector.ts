import { Document } from '../core/document/document.js';
import { pickedAt, projected } from '../core/document/selector.js';
import { atOnce } from '../core/wire/at-once.js';
import { BSONError, type ErrorPlace, movedTo } from '../core/wire/errors/bson-error.js';
import { NOT_FOUND } from '../core/wire/lookup.js';
import { readInt32 } from '../core/wire/numbers.js';
import { BYTES, OFFSET } from '../core/wire/raw.js';
import { RUN_SIZE, runFrom } from '../core/wire/run.js';
import { checkNames } from '../core/wire/unique-names.js';
import type { Inexact, ReaderOptions } from './options.js';
import { Likeness } from './recovery/likeness.js';
import { REJECTED, SelectorAhead } from './selector-ahead.js';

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
  readonly neverStalls: boolean;
  readonly selector: SelectorAhead;
  readonly likeness = new Likeness();
  private readonly options: ReaderOptions;
  private readonly validates: boolean;

  constructor(options: ReaderOptions) {
    const { filter, onError, validate = true, validatesFirst } = options;
    this.selector = new SelectorAhead(options);
    this.options = options;
    this.recovers = onError !== undefined;
    this.neverStalls = options.neverStalls === true;
    // A wrong length could make a document that the filter drops swallow others.
    this.validatesAll =
      validate && (filter === undefined || this.recovers || validatesFirst === true);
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
    const sound = this.validatesAll && !isValid ? this.validated(bytes, offset) : undefined;
    if (sound instanceof BSONError) return inStream(sound, start);
    try {
      if (sound === undefined) this.offer(bytes, offset, false, isValid, collection);
      else this.offer(sound[BYTES], sound[OFFSET], sound.isOwned(), true, collection);
    } catch (error) {
      if (!isAboutData(error)) throw error;
      this.skip(this.numbered(inStream(error, start), { skipped: readInt32(bytes, offset) }));
    }
    return undefined;
  }

  /** The document itself or a mended one, or else its fault. */
  private validated(bytes: Uint8Array, offset: number): Document | BSONError {
    const doc = new Document(bytes, offset, false);
    try {
      doc.validate();
      return doc;
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      return (error.code === 'invalid-utf8' && this.options.mend?.(doc)) || error;
    }
  }

  /** Documents that the parser made, one after another, and so are valid. */
  addParsed(block: Uint8Array): void {
    const { selector } = this;
    for (let offset = 0, until = 0; offset < block.length; offset += readInt32(block, offset)) {
      if (selector.takesRuns && offset + readInt32(block, offset) > until) {
        selector.lookAhead(runFrom(block, offset));
        until = offset + RUN_SIZE;
      }
      try {
        this.offer(block, offset, true, true, undefined);
      } catch (error) {
        if (!isAboutData(error)) throw error;
        this.skip(this.numbered(error, { offset: undefined }));
      }
    }
  }

  private offer(
    bytes: Uint8Array,
    offset: number,
    isOwned: boolean,
    isValid: boolean,
    collection: string | undefined,
  ): void {
    const { selector } = this;
    const { filter, project } = this.options;
    if (this.recovers && isValid) this.likeness.learn(bytes, offset);
    const place = selector.placeOf(bytes, offset);
    const doc = place === REJECTED ? undefined : new Document(bytes, offset, isOwned);
    const passes = filter === undefined || (place >= 0 && selector.passes(offset));
    if (doc !== undefined && (passes || atOnce(filter(doc, collection), 'filter'))) {
      if (!isValid && this.validates) doc.validate();
      checkNames(bytes, offset, this.options);
      const picked = place === NOT_FOUND ? undefined : pickedAt(selector.picked, place);
      const given = project === undefined ? doc : (picked ?? projected(project, doc));
      this.options.onDocument?.(given, collection, this.count + 1);
      this.batch.push(given);
      this.size += doc.objsize();
    }
    this.count++;
  }

  /** Reports a fault and goes on, or throws when no one is listening. */
  report(error: BSONError): void {
    if (this.options.onError === undefined) throw error;
    this.options.onError(error.skipped === undefined ? movedTo(error, { skipped: 0 }) : error);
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

/** Whether an error is the input's fault, and not the program's. */
export function isAboutData(error: unknown): error is BSONError {
  return error instanceof BSONError && error.code !== 'invalid-argument';
}

function inStream(error: BSONError, start: number): BSONError {
  return movedTo(error, { offset: start + (error.offset ?? 0) });
}
