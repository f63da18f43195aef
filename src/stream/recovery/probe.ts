import { BSONError } from '../../core/wire/errors/bson-error.js';
import { SERVER_INTERNAL_MAX_SIZE } from '../../core/wire/limits.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../core/wire/sizes.js';
import { validateDocument } from '../../core/wire/validate.js';
import type { Window } from '../window.js';
import { CLUE_SIZE, fieldsFrom } from './dump-clues.js';
import type { KnownKinds } from './known-kinds.js';

/** Work that yields whenever it needs more of the stream. */
export type Waiting<T> = Generator<void, T, void>;

/** Failed trials may read each byte this often. Past that they are not made, so that a search stays linear. */
const MAX_REREADS = 16;

/** Looks at a stream by its offsets, and waits for the bytes that it needs. */
export class Probe {
  private readonly window: Window;
  private readonly known: KnownKinds;
  private readonly maxSize: number;
  private wasted = 0;
  private furthestFailure = 0;

  constructor(window: Window, known: KnownKinds, maxSize: number) {
    this.window = window;
    this.known = known;
    this.maxSize = maxSize;
  }

  /** Waits until the stream has come to `end`. False when it ends before that. */
  *reach(end: number): Waiting<boolean> {
    const { window } = this;
    while (!window.has(end - window.base - window.position)) {
      if (window.isEnded) return false;
      yield;
    }
    return true;
  }

  /** The end of what has arrived. */
  available(): number {
    return this.window.base + this.window.bytes.length;
  }

  /** What a function of a buffer and an offset says of a place. */
  ask<T>(clue: (bytes: Uint8Array, at: number) => T, at: number): T {
    return clue(this.window.bytes, at - this.window.base);
  }

  isZero(at: number): boolean {
    return this.window.bytes[at - this.window.base] === 0;
  }

  isKnown(at: number): boolean {
    return this.known.has(this.window.bytes, at - this.window.base);
  }

  /** The end of the document at `at`, if a valid one is there. */
  *validEnd(at: number): Waiting<number | undefined> {
    yield* this.reach(at + CLUE_SIZE);
    const size = this.ask(readInt32, at);
    // Noise is full of large lengths, and each would have to be waited for.
    const isLikely = size <= SERVER_INTERNAL_MAX_SIZE || this.isKnown(at);
    if (size < EMPTY_DOCUMENT_SIZE || size > this.maxSize || !isLikely) return undefined;
    if (!(yield* this.reach(at + size)) || !this.isZero(at + size - 1) || this.isOverread(at))
      return undefined;
    try {
      this.ask(validateDocument, at);
      return at + size;
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      // The check of a string reads all of it, however early its first bad byte is.
      const isText = error.code === 'invalid-utf8';
      this.waste(at, isText ? at + size : this.window.base + (error.offset ?? 0));
      return undefined;
    }
  }

  /** Just past the terminator that the fields from `start` on lead to, before `limit`. */
  fieldsEnd(start: number, limit: number): number | undefined {
    if (this.isOverread(start - LENGTH_SIZE)) return undefined;
    const { bytes, base } = this.window;
    const last = base + (fieldsFrom(bytes, start - base, limit - 1 - base).at(-1) ?? 0);
    this.waste(start, Math.min(last, this.available()));
    return this.isZero(last) ? last + 1 : undefined;
  }

  private isOverread(at: number): boolean {
    return at < this.furthestFailure && this.wasted > MAX_REREADS * this.furthestFailure;
  }

  private waste(from: number, to: number): void {
    this.wasted += to - from;
    this.furthestFailure = Math.max(this.furthestFailure, to);
  }
}
