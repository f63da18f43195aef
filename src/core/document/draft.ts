import { finishField, openContainer } from '../codec/encode.js';
import {
  type EncodeSettings,
  encodeSettings,
  type SerializeOptions,
} from '../codec/encode-options.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import { within, withPath } from '../wire/errors/trail.js';
import { maxSizeOf, tooLarge } from '../wire/limits.js';
import { EMPTY_DOCUMENT_SIZE } from '../wire/sizes.js';
import { Slab } from '../wire/slab.js';
import { fieldOfShape } from '../wire/text/write-name.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';

// The bookkeeping behind `Builder`: whose turn it is to write, and who holds the buffer.

/** While a value is being encoded, no level may write. */
const NO_TURN = 0;
const USUAL_SIZE = 256;

export type WriteValue<T> = (
  out: Writer,
  value: T,
  settings: EncodeSettings,
  depth: number,
) => number;

/** A slab is out of this pool while a draft writes to it. */
const spares: Slab[] = [];
const MAX_SPARES = 4;

/** A document in the making. It holds a slab only while there is something to add to. */
export class Draft {
  readonly settings: EncodeSettings;
  /** The number of the one level that may write now. A number is faster to store than a level. */
  turn = NO_TURN;
  levels = 0;
  private readonly maxSize: number;
  private readonly replaceInvalid: boolean;
  private slab: Slab | undefined;
  private out: Writer | undefined;
  /** The document last handed out, which the next append goes on from. */
  private finished: Uint8Array | undefined;
  /** The slab that views were lent from. It never returns to the pool, where others would see it. */
  private lender: Slab | undefined;

  constructor(options: SerializeOptions | undefined) {
    this.settings = encodeSettings(options);
    this.maxSize = maxSizeOf(options);
    this.replaceInvalid = options?.replaceInvalidUtf8 === true;
  }

  writer(): Writer {
    return this.out ?? this.start(this.begin());
  }

  private begin(): Slab {
    const slab = spares.pop() ?? new Slab();
    slab.begin(this.finished?.length ?? USUAL_SIZE, this.maxSize);
    return slab;
  }

  private start(slab: Slab): Writer {
    const { out } = slab;
    out.position = slab.start;
    out.replaceInvalid = this.replaceInvalid;
    if (this.finished === undefined) out.open();
    else out.copy(this.finished, 0, this.finished.length - 1);
    this.slab = slab;
    this.out = out;
    return out;
  }

  size(): number {
    const { slab } = this;
    return slab
      ? slab.out.position - slab.start + 1
      : (this.finished?.length ?? EMPTY_DOCUMENT_SIZE);
  }

  take(): Uint8Array {
    const slab = this.close();
    this.finished = slab.finishExactly();
    if (slab === this.lender) this.lender = undefined;
    else if (spares.length < MAX_SPARES) spares.push(slab);
    return this.finished;
  }

  lend(): Uint8Array {
    this.lender = this.close();
    const { out, start } = this.lender;
    this.finished = out.bytes.subarray(start, out.position);
    return this.finished;
  }

  private close(): Slab {
    const slab = this.slab ?? this.begin();
    (this.out ?? this.start(slab)).close(slab.start);
    this.slab = undefined;
    this.out = undefined;
    return slab;
  }

  reset(): void {
    this.finished = undefined;
    const slab = this.slab ?? this.lender;
    if (slab !== undefined) this.start(slab);
  }
}

/** One open document or array of a draft. */
export class Level {
  readonly draft: Draft;
  private readonly parent: Level | undefined;
  private readonly name: string | number;
  readonly depth: number;
  private readonly turn: number;
  private fields = 0;
  private readonly isArray: boolean;

  constructor(draft: Draft, parent: Level | undefined, name: string | number, isArray = false) {
    this.draft = draft;
    this.parent = parent;
    this.name = name;
    this.depth = parent === undefined ? 1 : parent.depth + 1;
    this.isArray = isArray;
    this.turn = ++draft.levels;
    draft.turn = this.turn;
  }

  put<T>(name: string | number, write: WriteValue<T>, value: T): void {
    const { draft } = this;
    const out = this.enter();
    const at = out.position;
    try {
      this.writeName(out, name);
      const type = write(out, value, draft.settings, this.depth);
      finishField(out, at, this.isArray ? type || Type.NULL : type);
      this.checkSize(out, 0);
    } catch (error) {
      throw this.undone(out, at, within(error, name));
    }
    draft.turn = this.turn;
  }

  putElements(write: (out: Writer) => void): void {
    const out = this.enter();
    const at = out.position;
    try {
      write(out);
      this.checkSize(out, 0);
    } catch (error) {
      throw this.undone(out, at, error);
    }
    this.draft.turn = this.turn;
  }

  nest<B>(
    name: string | number,
    type: number,
    face: (level: Level) => B,
    fill: (builder: B) => unknown,
  ): void {
    const out = this.enter();
    const at = out.position;
    try {
      this.writeName(out, name);
      out.setType(at, type);
      const start = openContainer(out, this.depth + 1);
      this.checkSize(out, 1);
      if (fill(face(new Level(this.draft, this, name, type === Type.ARRAY))) instanceof Promise) {
        throw new BSONError(
          'invalid-argument',
          'The function that fills a builder cannot be async',
        );
      }
      out.close(start);
    } catch (error) {
      throw this.undone(out, at, within(error, name));
    }
    this.draft.turn = this.turn;
  }

  /** The draft, for the calls that only the outermost builder may make. */
  root(): Draft {
    if (this.parent !== undefined || this.draft.turn !== this.turn) {
      const reason = 'Only the outermost builder can finish or reset, once nested ones are closed';
      throw new BSONError('invalid-argument', reason);
    }
    return this.draft;
  }

  private enter(): Writer {
    const { draft } = this;
    if (draft.turn !== this.turn) throw outOfTurn();
    draft.turn = NO_TURN;
    return draft.writer();
  }

  private writeName(out: Writer, name: string | number): void {
    if (typeof name === 'string') fieldOfShape(out, name, this.fields++, this.depth);
    else if (this.isArray) out.item(name);
    else throw expected('invalid-name', 'a string as the name', name);
  }

  /** Counts the terminator that each open level still needs. */
  private checkSize(out: Writer, newLevels: number): void {
    if (out.position - out.origin + this.depth + newLevels > out.maxSize)
      throw tooLarge(out.maxSize);
  }

  /** Takes back an append that failed, and gives its error with a path. */
  private undone(out: Writer, at: number, error: unknown): unknown {
    out.position = at;
    this.draft.turn = this.turn;
    return this.placed(error);
  }

  private placed(error: unknown): unknown {
    return this.parent ? this.parent.placed(within(error, this.name)) : withPath(error);
  }
}

function outOfTurn(): BSONError {
  const reason =
    'This builder is closed, or a nested one is open; use the one that the function is given';
  return new BSONError('invalid-argument', reason);
}
