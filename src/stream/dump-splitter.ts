import { Document } from '../core/document/document.js';
import { SMALL_DOCUMENT, validRunEnd } from '../core/kernel/validate.js';
import { BSONError, type BSONErrorCode, movedTo } from '../core/wire/errors/bson-error.js';
import { readInt32 } from '../core/wire/numbers.js';
import { RUN_SIZE, runFrom } from '../core/wire/run.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../core/wire/sizes.js';
import type { Collector, ReadPart, Splitter } from './collector.js';
import { startsLikely } from './recovery/dump-clues.js';
import { DumpSearch } from './recovery/dump-search.js';
import type { Waiting } from './recovery/probe.js';
import { Window } from './window.js';

/** BSON documents one after another, as in a `mongodump` file. */
export class DumpSplitter implements Splitter {
  protected readonly window = new Window();
  protected readonly collector: Collector;
  private readonly maxSize: number;
  private readonly isArchive: boolean;
  protected readonly search: DumpSearch;
  private recovery: Waiting<void> | undefined;
  /** In the stream: the end of the documents known to be valid, and of those offered to the kernel. */
  private validUntil = 0;
  private offeredUntil = 0;

  constructor(collector: Collector, maxSize: number, isArchive = false) {
    this.collector = collector;
    this.maxSize = maxSize;
    this.isArchive = isArchive;
    this.search = new DumpSearch(this.window, maxSize, isArchive);
  }

  feed(chunk: Uint8Array): void {
    this.window.feed(chunk);
  }

  end(): void {
    this.window.isEnded = true;
  }

  passOver({ size }: ReadPart, bytes: Uint8Array): boolean {
    const { known } = this.search;
    if (this.recovery !== undefined || !this.window.isEmpty()) return false;
    if (this.collector.recovers) {
      if (known.isLearning) known.learn(bytes, 0);
      known.isLearning = false;
      for (let at = 0; known.hasBinaries && at < size; at += readInt32(bytes, at))
        if (!known.has(bytes, at)) return false;
    }
    this.window.base += size;
    return true;
  }

  step(): boolean {
    if (this.recovery !== undefined) return this.recovery.next().done === true;
    const { window } = this;
    if (!window.has(LENGTH_SIZE)) {
      if (!window.isEnded) return false;
      return window.isEmpty() ? this.finish() : this.meet(this.truncated('in its length'));
    }
    return this.read(readInt32(window.bytes, window.position));
  }

  /** Takes what starts with these four bytes. False when it needs more input. */
  protected read(size: number): boolean {
    const { window } = this;
    if (size < EMPTY_DOCUMENT_SIZE || size > this.maxSize) return this.meet(this.badLength(size));
    if (!window.has(size)) {
      const held = window.bytes.length - window.position;
      return window.isEnded && this.meet(this.truncated(`after ${held} of its ${size} bytes`));
    }
    if (this.collector.recovers && this.isDoubtful(size)) {
      this.recovery = this.judge();
      return true;
    }
    const fault =
      window.bytes[window.position + size - 1] === 0
        ? this.take(size)
        : this.error('invalid-bson', 'A document does not end where its length says');
    if (fault !== undefined) return this.meet(fault);
    window.position += size;
    return true;
  }

  /**
   * Whether the frame at the window's position is valid, and may yet be part of a document whose start is
   * missing. That is a stranger which no document follows, or any stranger among binaries.
   */
  protected isDoubtful(size: number): boolean {
    const { bytes, position, base } = this.window;
    const { known, trustedUntil } = this.search;
    const isUsual = !known.hasBinaries && startsLikely(bytes, position + size);
    if (isUsual && !known.isLearning) return false;
    const isKnown = known.has(bytes, position);
    if ((isKnown && !known.isLearning) || !this.frame().valid()) return false;
    // A live source may have no more to give for a long time, but an archive never ends with a document.
    const hasMore = this.isArchive || this.collector.neverStalls || !this.window.endsAfter(size);
    const canWait = hasMore && base + position >= trustedUntil;
    if (canWait && !isUsual && !isKnown) return true;
    if (known.isLearning) known.learn(bytes, position);
    known.isLearning = false;
    return false;
  }

  private *judge(): Waiting<void> {
    const fault = this.error('invalid-bson', 'The start of a document is missing');
    if (yield* this.search.isStray()) yield* this.recover(fault);
    this.recovery = undefined;
  }

  protected frame(): Document {
    return new Document(this.window.bytes, this.window.position, false);
  }

  /** Hands over the whole frame at the window's position, or says what is wrong with it. */
  protected take(size: number, collection?: string): BSONError | undefined {
    const { bytes, position, base } = this.window;
    const start = base + position;
    if (start + size > this.offeredUntil) this.lookAhead(size);
    return this.collector.addStored(bytes, position, start, start < this.validUntil, collection);
  }

  /** Gives the kernel the run that starts with a document of `size` bytes, at the window's position. */
  private lookAhead(size: number): void {
    const { bytes, position, base } = this.window;
    const { selector, validatesAll } = this.collector;
    const end =
      size > SMALL_DOCUMENT ? position + size : Math.min(position + RUN_SIZE, bytes.length);
    this.offeredUntil = base + end;
    if (selector.takesRuns) selector.lookAhead(runFrom(bytes, position, end));
    if (validatesAll && size <= SMALL_DOCUMENT)
      this.validUntil = base + validRunEnd(bytes, position, end);
  }

  /** Called at the end of the input. */
  protected finish(): false {
    return false;
  }

  /** Throws for damage at the window's position, or starts looking for the next document. */
  protected meet(fault: BSONError): true {
    if (!this.collector.recovers) throw fault;
    this.recovery = this.recover(fault);
    return true;
  }

  private *recover(fault: BSONError): Waiting<void> {
    const { window } = this;
    const start = window.base + window.position;
    const isOneDocument = yield* this.search.skip();
    const skipped = window.base + window.position - start;
    this.recovery = undefined;
    this.validUntil = 0;
    // A wrong length that points past the end only looked like a truncated file.
    const isWrongLength = fault.code === 'truncated' && !window.isEmpty();
    const cause = isWrongLength
      ? new BSONError('invalid-bson', "A document's length runs past the end of the input", fault)
      : fault;
    this.resume(movedTo(cause, { skipped }), isOneDocument);
  }

  /** Reports damage, once the window is at what follows it. */
  protected resume(fault: BSONError, _isOneDocument: boolean): void {
    this.collector.skip(this.collector.numbered(fault));
  }

  protected error(code: BSONErrorCode, reason: string): BSONError {
    return new BSONError(code, reason, { offset: this.window.base + this.window.position });
  }

  private truncated(where: string): BSONError {
    return this.error('truncated', `The input is truncated: it ends inside a document, ${where}`);
  }

  private badLength(size: number): BSONError {
    if (size < EMPTY_DOCUMENT_SIZE)
      return this.error('invalid-bson', `A document's length is ${size}`);
    return pastMaxSize(size, this.maxSize, this.window.base + this.window.position);
  }
}

export function pastMaxSize(size: number, maxSize: number, offset: number): BSONError {
  const reason = `A document's length is ${size}, past the limit of ${maxSize} bytes (maxSize)`;
  const mentions = [{ option: 'maxSize', words: 'maxSize', sentence: reason }];
  return new BSONError('too-large', reason, { offset, mentions });
}
