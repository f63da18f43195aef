import { SERVER_INTERNAL_MAX_SIZE } from '../../core/wire/limits.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../core/wire/sizes.js';
import * as Type from '../../core/wire/type-codes.js';
import type { Window } from '../window.js';
import {
  binaryEndAt,
  CLUE_SIZE,
  endsInBinary,
  firstNameAt,
  followsName,
  kindAt,
  mayStart,
  startsLikely,
} from './dump-clues.js';
import { KnownKinds } from './known-kinds.js';
import { Probe, type Waiting } from './probe.js';

// Finding the next BSON document after damage. Every place here is an offset in the stream.
//
// Each byte after the damage is tried in turn, so no length of a damaged document can hide a sound one.
// The first valid document is taken that is neither a value of another, nor stored in another's binary.

/** An archive's mark between blocks. */
export const TERMINATOR = -1;
const LABEL_KIND = 'db\0collection';
/** How much is asked for at a time. */
const SCAN_SIZE = 0x1_0000;
/** No binary of a server's is longer. */
const MAX_BINARY = SERVER_INTERNAL_MAX_SIZE;

export class DumpSearch {
  readonly known = new KnownKinds();
  /** The documents before this place have been judged, and are to be taken as they come. */
  trustedUntil = 0;
  private readonly window: Window;
  private readonly probe: Probe;
  private readonly maxSize: number;
  private readonly isArchive: boolean;
  /** Where the damaged document starts, and where its length says that it ends. */
  private start = 0;
  private stated = 0;
  /** The end of the last binary whose field was seen in the damage. */
  private binaryEnd = 0;
  private lookedUntil = 0;

  constructor(window: Window, maxSize: number, isArchive: boolean) {
    this.window = window;
    this.probe = new Probe(window, this.known, maxSize);
    this.maxSize = maxSize;
    this.isArchive = isArchive;
  }

  /** Moves the window past the damage at its position. Says whether that was just one document. */
  *skip(): Waiting<boolean> {
    const { window, probe } = this;
    const start = window.base + window.position;
    const stated = start + probe.ask(readInt32, start);
    [this.start, this.stated, this.binaryEnd] = [start, stated, 0];
    yield* probe.reach(start + SCAN_SIZE);
    const ends = [stated, probe.fieldsEnd(start + LENGTH_SIZE, start + SCAN_SIZE) ?? start];
    const next = yield* this.scan(ends);
    // The reader of an archive has to tell whether a label comes next.
    if (this.isArchive) yield* probe.validEnd(next);
    window.position = next - window.base;
    this.known.isLearning = true;
    return ends.includes(next);
  }

  /** Whether the valid document at the window's position is part of another, with no fault to show that. */
  *isStray(): Waiting<boolean> {
    const { window, probe } = this;
    const at = window.base + window.position;
    const end = at + probe.ask(readInt32, at);
    [this.stated, this.binaryEnd, this.trustedUntil] = [0, 0, end];
    if (this.known.hasBinaries) return (yield* this.storedEnd(at)) !== undefined;
    // After a value comes the rest of its document, and then a document of another kind.
    yield* probe.reach(end + SCAN_SIZE + CLUE_SIZE);
    for (let next: number | undefined = end; next && next < end + SCAN_SIZE; ) {
      if (this.isMark(next) || probe.ask(startsLikely, next))
        return next > end && probe.ask(kindAt, next) !== probe.ask(kindAt, at);
      next = probe.fieldsEnd(next, end + SCAN_SIZE);
    }
    return false;
  }

  /** @param ends Where the damaged document seems to end. */
  private *scan(ends: number[]): Waiting<number> {
    const { window, probe } = this;
    const agreed = ends[0] === ends[1] && ends[0] > this.start ? ends[0] : 0;
    let lastEnd = 0;
    this.noteBinaries(this.start);
    for (let at = this.start + 1; ; ) {
      window.position = Math.max(window.position, at - CLUE_SIZE - window.base);
      const isLast = !(yield* probe.reach(at + SCAN_SIZE + 2 * CLUE_SIZE));
      const last = isLast ? probe.available() - LENGTH_SIZE : at + SCAN_SIZE;
      const { bytes, base } = window;
      for (; at < last && !mayStart(bytes, at - base, this.maxSize); at++)
        if (bytes[at - base] === Type.BINARY) this.noteBinaries(at);
      if (at >= last && isLast) return at > agreed ? probe.available() : agreed;
      const end = yield* probe.validEnd(at);
      // A second damaged document gets an error of its own.
      if (end === undefined && at === agreed && probe.ask(startsLikely, at)) return at;
      if (end === undefined) {
        this.noteBinaries(at++);
        continue;
      }
      const isExpected = ends.includes(at) || at === lastEnd;
      const passed = (yield* this.isOutermost(at, end, isExpected))
        ? yield* this.storedEnd(at)
        : end;
      if (passed === undefined) return at;
      // Its last bytes could be the first of a real document's length.
      [at, lastEnd] = [passed - LENGTH_SIZE, passed];
    }
  }

  /**
   * Whether a valid document is no value of another. Damage can forge or hide a sign of that, so it takes
   * three of these five.
   */
  private *isOutermost(at: number, end: number, isExpected: boolean): Waiting<boolean> {
    const { probe } = this;
    // An int32 of 5 and a terminator look like an empty document.
    if (end - at === EMPTY_DOCUMENT_SIZE && !isExpected) return false;
    const isValid = (yield* probe.validEnd(end)) !== undefined;
    const name = probe.ask(firstNameAt, at);
    const isAlike = name !== undefined && name === probe.ask(firstNameAt, end);
    const isLast = end === probe.available();
    const isFollowed = isAlike || isLast || this.isMark(end) || probe.ask(startsLikely, end);
    const isNamed = probe.ask(
      (bytes, index) => followsName(bytes, index, index + this.start - at),
      at,
    );
    const isKnown = probe.isKnown(at) || (this.isArchive && probe.ask(kindAt, at) === LABEL_KIND);
    const signs = [isExpected, isKnown, !isNamed, isFollowed, isValid && isAlike];
    return signs.filter(Boolean).length >= 3;
  }

  /**
   * Documents that are stored in a binary follow one another as real ones do, but break off before that
   * binary ends. Gives where those from `at` on break off, if a binary may hold them all.
   */
  private *storedEnd(at: number): Waiting<number | undefined> {
    const { probe, known, binaryEnd } = this;
    const isSettled = known.hasBinaries || probe.isKnown(at) || at === this.stated;
    if (!isSettled) yield* this.lookForBinaries(at);
    let isKnown = probe.isKnown(at);
    // The field of the binary that holds them may be lost.
    const furthest = known.hasBinaries ? at + MAX_BINARY : binaryEnd;
    // It takes two lengths that agree to pass over documents of a known kind.
    const surest = Math.min(binaryEnd, this.stated);
    let end = at;
    while (end <= (isKnown ? surest : furthest)) {
      const next = this.isMark(end) ? end + LENGTH_SIZE : yield* probe.validEnd(end);
      if (next === undefined && (end < probe.available() || at < binaryEnd)) return end;
      if (next === undefined) break;
      isKnown ||= probe.isKnown(end);
      yield* probe.reach(next + LENGTH_SIZE);
      end = next;
    }
    this.trustedUntil = Math.max(this.trustedUntil, end, at + 1);
    return undefined;
  }

  /** Finds out whether a document that ends in a binary comes soon, in the same collection. */
  private *lookForBinaries(at: number): Waiting<void> {
    const { probe, known, window } = this;
    yield* probe.reach(at + MAX_BINARY + 2 * CLUE_SIZE);
    const { bytes, base } = window;
    const stop = Math.min(at + MAX_BINARY, probe.available()) - base;
    let next = Math.max(at, this.lookedUntil) - base;
    for (; next < stop && !known.hasBinaries; next++) {
      if (this.isMark(base + next) && known.has(bytes, next + LENGTH_SIZE)) break;
      known.hasBinaries = mayStart(bytes, next, this.maxSize) && endsInBinary(bytes, next);
    }
    this.lookedUntil = base + next;
  }

  /** Takes note of a binary's field at `at`, or of a damaged document there that ends in one. */
  private noteBinaries(at: number): void {
    const { bytes, base } = this.window;
    if (at < this.binaryEnd) return;
    this.known.hasBinaries ||= endsInBinary(bytes, at - base);
    this.binaryEnd = base + (binaryEndAt(bytes, at - base) ?? this.binaryEnd - base);
  }

  private isMark(at: number): boolean {
    return this.isArchive && this.probe.ask(readInt32, at) === TERMINATOR;
  }
}
