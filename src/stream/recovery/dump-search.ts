import { BSONError } from '../../wire/errors/bson-error.js';
import { SERVER_INTERNAL_MAX_SIZE } from '../../wire/limits.js';
import { readInt32 } from '../../wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../wire/sizes.js';
import { validateDocument } from '../../wire/validate.js';
import type { Window } from '../window.js';
import { CLUE_SIZE, endOfFields, firstNameAt, followsName, mayStart } from './dump-clues.js';
import type { Likeness } from './likeness.js';

// Finding the next BSON document after damage. Every place here is an offset in the stream.
//
// A place is a document's start when several valid documents follow from it, or run to the end. A
// nested document fails that, since a field or a terminator comes after it. Documents that lie
// within the damaged one's readable fields are taken for its values, unless they run on past those.

/** Work that yields whenever it needs more of the stream. */
export type Waiting<T> = Generator<void, T, void>;

/** An archive's mark between blocks. */
export const TERMINATOR = -1;
const SEVERAL = 3;
const SCAN_SIZE = 0x1_0000;
/** Failed trials may read each byte this often. Past that the search leaps, so that it stays linear. */
const MAX_REREADS = 16;

/** Valid documents that lie one after another. */
interface Chain {
  readonly count: number;
  readonly end: number;
  /** There are several, or what stops them starts like one more, or the input ends with them. */
  readonly holds: boolean;
}

export class DumpSearch {
  private readonly window: Window;
  private readonly likeness: Likeness;
  private readonly maxSize: number;
  private readonly isArchive: boolean;
  /** Where the damage starts. */
  private start = 0;
  private wasted = 0;
  private furthestFailure = 0;

  constructor(window: Window, likeness: Likeness, maxSize: number, isArchive: boolean) {
    this.window = window;
    this.likeness = likeness;
    this.maxSize = maxSize;
    this.isArchive = isArchive;
  }

  /** Moves the window past the damage at its position. Says whether that was just one document. */
  *skip(): Waiting<boolean> {
    const { window } = this;
    const start = window.base + window.position;
    this.start = start;
    const end = yield* this.ownEnd(start);
    const next = yield* this.scan(end ?? Number.POSITIVE_INFINITY, end ?? this.soundEnd(start));
    window.position = next - window.base;
    return next === end;
  }

  /** Where the damaged document ends by its fields or by its length, if a document seems to start there. */
  private *ownEnd(start: number): Waiting<number | undefined> {
    const stated = yield* this.statedEnd(start, this.maxSize);
    if (stated !== undefined && this.fieldsEnd(start, stated) + 1 === stated) return stated;
    yield* this.reach(start + SERVER_INTERNAL_MAX_SIZE + 1);
    const last = this.fieldsEnd(start, start + SERVER_INTERNAL_MAX_SIZE);
    if (this.byteAt(last) === 0 && (yield* this.isBoundary(last + 1))) return last + 1;
    return stated !== undefined && (yield* this.isBoundary(stated)) ? stated : undefined;
  }

  private *isBoundary(at: number): Waiting<boolean> {
    const { count, holds } = yield* this.chain(at, at);
    const isAlike = this.likeness.isFirstName(this.firstName(at));
    // An int32 of 5 and a terminator look like an empty document.
    if (count > 0 && this.int32At(at) === EMPTY_DOCUMENT_SIZE) return isAlike && holds;
    if (holds && count !== 1) return true;
    return !this.followsName(at) && (count > 0 || (isAlike && this.firstName(at) !== undefined));
  }

  /** Just past the fields that can still be followed within the document's length. */
  private soundEnd(start: number): number {
    const stated = Math.min(this.int32At(start), SERVER_INTERNAL_MAX_SIZE);
    return this.fieldsEnd(start, start + stated) + 1;
  }

  /** The first start of a document before `end`. One before `claimed` must lead on to there. */
  private *scan(end: number, claimed: number): Waiting<number> {
    const { window } = this;
    for (let at = this.start + 1; at < end; ) {
      window.position = Math.max(window.position, at - CLUE_SIZE - window.base);
      window.has(at - window.base - window.position + SCAN_SIZE);
      if (!(yield* this.reach(at + EMPTY_DOCUMENT_SIZE))) return Math.min(end, this.available());
      const { bytes, base } = window;
      const last = Math.min(end - 1, this.available() - EMPTY_DOCUMENT_SIZE, at + SCAN_SIZE);
      while (at <= last && !mayStart(bytes, at - base, this.maxSize)) at++;
      if (at > last) continue;
      const next = yield* this.judge(at, claimed);
      if (next === at) return at;
      at = next;
    }
    return end;
  }

  /** `at` when a document starts there, and else where to look next. */
  private *judge(at: number, claimed: number): Waiting<number> {
    const failure = this.furthestFailure;
    const firstEnd = yield* this.validEnd(at);
    if (firstEnd === undefined) return this.isLeaping(at, failure) ? failure : at + 1;
    yield* this.reach(firstEnd + CLUE_SIZE);
    const name = this.firstName(at);
    const isAlike =
      this.likeness.isFirstName(name) ||
      (firstEnd < this.available() && name === this.firstName(firstEnd));
    const isValue = this.followsName(at);
    // Its last bytes could be the first of a real document's length.
    if (!isAlike && (isValue || name === undefined)) return firstEnd - LENGTH_SIZE;
    const chain = yield* this.chain(at, claimed);
    const isOwn =
      at < claimed &&
      ((chain.end < claimed && chain.end < this.available()) ||
        (chain.count === 1 && (isValue || !isAlike)));
    return !isOwn && chain.holds ? at : chain.end - LENGTH_SIZE;
  }

  /** Follows valid documents until there are several and they have come to `goal`. */
  private *chain(start: number, goal: number): Waiting<Chain> {
    let [count, end] = [0, start];
    let name: string | undefined;
    while (count < SEVERAL || end < goal) {
      yield* this.reach(end + CLUE_SIZE);
      const isMark = this.isArchive && this.int32At(end) === TERMINATOR;
      const next = isMark ? end + LENGTH_SIZE : yield* this.validEnd(end);
      if (next === undefined) break;
      if (!isMark) [count, name] = [count + 1, this.firstName(end)];
      end = next;
    }
    yield* this.reach(end + 1);
    const isFollowed = name !== undefined && name === this.firstName(end);
    return { count, end, holds: count >= SEVERAL || end === this.available() || isFollowed };
  }

  private *validEnd(at: number): Waiting<number | undefined> {
    yield* this.reach(at + CLUE_SIZE);
    // Noise is full of large lengths, and each would have to be waited for.
    const isAlike = this.likeness.isFirstName(this.firstName(at));
    const largest = Math.min(this.maxSize, isAlike ? this.maxSize : SERVER_INTERNAL_MAX_SIZE);
    const end = yield* this.statedEnd(at, largest);
    if (end === undefined) return undefined;
    const { bytes, base } = this.window;
    try {
      validateDocument(bytes, at - base);
      return end;
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      this.waste(at, base + (error.offset ?? 0));
      return undefined;
    }
  }

  /** The end that a length gives, when it is on a terminator. */
  private *statedEnd(at: number, largest: number): Waiting<number | undefined> {
    const size = (yield* this.reach(at + LENGTH_SIZE)) ? this.int32At(at) : 0;
    const isSound = size >= EMPTY_DOCUMENT_SIZE && size <= largest;
    return isSound && (yield* this.reach(at + size)) && this.byteAt(at + size - 1) === 0
      ? at + size
      : undefined;
  }

  private fieldsEnd(start: number, limit: number): number {
    const { bytes, base } = this.window;
    if (this.isLeaping(start, this.furthestFailure)) return start;
    const end = base + endOfFields(bytes, start - base, limit - 1 - base);
    this.waste(start, Math.min(end, this.available()));
    return end;
  }

  /** Whether `at` is in a stretch, up to `failure`, that has been read too often. */
  private isLeaping(at: number, failure: number): boolean {
    return at < failure && this.wasted > MAX_REREADS * failure + SCAN_SIZE;
  }

  private waste(from: number, to: number): void {
    this.wasted += to - from;
    this.furthestFailure = Math.max(this.furthestFailure, to);
  }

  /** Waits until the stream has come to `end`. False when it ends before that. */
  private *reach(end: number): Waiting<boolean> {
    const { window } = this;
    while (!window.has(end - window.base - window.position)) {
      if (window.isEnded) return false;
      yield;
    }
    return true;
  }

  private available(): number {
    return this.window.base + this.window.bytes.length;
  }

  private byteAt(at: number): number {
    return this.window.bytes[at - this.window.base];
  }

  private int32At(at: number): number {
    return readInt32(this.window.bytes, at - this.window.base);
  }

  private firstName(at: number): string | undefined {
    return firstNameAt(this.window.bytes, at - this.window.base);
  }

  private followsName(at: number): boolean {
    const { bytes, base } = this.window;
    return followsName(bytes, at - base, this.start - base);
  }
}
