import { encodeValue } from '../codec/encode.js';
import {
  type EncodeSettings,
  encodeSettings,
  type SerializeOptions,
} from '../codec/encode-options.js';
import { Cursor } from '../wire/cursor.js';
import { expected } from '../wire/errors/bson-error.js';
import { locate } from '../wire/errors/locate.js';
import { within, withPath } from '../wire/errors/trail.js';
import { maxSizeOf } from '../wire/limits.js';
import { checkedEnd } from '../wire/raw.js';
import * as Type from '../wire/type-codes.js';
import { checkDepth } from '../wire/validate.js';
import type { Writer } from '../wire/writer.js';
import { borrowWriter, returnWriter } from '../wire/writer-pool.js';

/** Return this from the function of `mapValues` or `mapAll` to drop that field or item. */
export const REMOVE: unique symbol = Symbol.for('bsonobj.remove');

/** What a visit has done with an element. */
export const KEPT = 0;
export const REMOVED = 1;

/**
 * Copies a document with some of its elements changed. Nothing is written until a change comes, so all
 * that lies between two changes is copied in one piece, however deep it goes.
 */
export abstract class Rewriter {
  protected readonly bytes: Uint8Array;
  protected readonly root: number;
  /** The names and indexes above the element that is being visited. */
  protected readonly parents: (string | number)[] = [];
  private readonly out: Writer;
  private readonly settings: EncodeSettings;
  /** The source is in the output up to here. */
  private copied: number;
  /** The element that is being visited: its index if it is an item, and where its type goes in the output. */
  private index: number | undefined;
  private typeAt = 0;

  constructor(bytes: Uint8Array, root: number, options: SerializeOptions | undefined) {
    this.bytes = bytes;
    this.root = root;
    this.copied = root;
    this.settings = encodeSettings(options);
    this.out = borrowWriter(maxSizeOf(options));
    this.out.replaceInvalid = options?.replaceInvalidUtf8 === true;
  }

  /** Deals with one element, by `enter`, `replace`, `rename` or none of them. Returns `KEPT` or `REMOVED`. */
  protected abstract visit(field: Cursor, isItem: boolean): number;

  /** Whether an element before that position may still be changed. */
  protected hasWorkBefore(_limit: number): boolean {
    return true;
  }

  /** The bytes of the new document. Call it once. */
  result(): Uint8Array {
    const { bytes, root, out } = this;
    try {
      this.walk(root, false);
      this.copyTo(checkedEnd(bytes, root));
      return out.result();
    } catch (error) {
      throw locate(error, bytes, root);
    } finally {
      returnWriter(out);
    }
  }

  /** Visits the elements inside a document or an array. */
  protected enter(field: Cursor): void {
    const { parents } = this;
    checkDepth(this.bytes, field.value, parents.push(this.index ?? field.name()) + 1);
    this.walk(field.value, field.type === Type.ARRAY);
    parents.pop();
  }

  protected replace(field: Cursor, value: unknown): number {
    const { out } = this;
    if (value === REMOVE) {
      this.copyTo(field.at);
      out.position = this.typeAt;
      this.copied = field.end;
      return REMOVED;
    }
    this.copyTo(field.value);
    this.copied = field.end;
    try {
      const type = encodeValue(out, value, this.settings, this.parents.length + 1);
      if (type === Type.EOO) throw noValue(value);
      out.setType(this.typeAt, type);
      return KEPT;
    } catch (error) {
      throw this.placed(error, field);
    }
  }

  protected rename(field: Cursor, name: string): void {
    this.copyTo(field.at + 1);
    this.copied = field.value;
    try {
      this.out.cstring(name);
    } catch (error) {
      throw this.placed(error, field);
    }
  }

  /** Gives an error the path of the element that is being visited. */
  protected placed(error: unknown, field: Cursor): unknown {
    const names = [...this.parents, this.index ?? field.name()];
    return withPath(names.reduceRight((inner, name) => within(inner, name), error));
  }

  private walk(container: number, isArray: boolean): void {
    const { out } = this;
    const field = new Cursor(this.bytes, container);
    const start = out.position + container - this.copied;
    for (
      let index = 0, removed = 0;
      (removed > 0 || this.hasWorkBefore(field.limit)) && field.next();
      index++
    ) {
      this.index = isArray ? index : undefined;
      this.typeAt = out.position + field.at - this.copied;
      if (isArray && removed > 0) this.rename(field, String(index - removed));
      removed += this.visit(field, isArray);
    }
    // Its length is in the output only if something inside it has changed.
    if (this.copied > container)
      out.view.setInt32(start, out.position + field.limit + 1 - this.copied - start, true);
  }

  private copyTo(end: number): void {
    if (end <= this.copied) return;
    this.out.copy(this.bytes, this.copied, end);
    this.copied = end;
  }
}

export function noValue(found: unknown): Error {
  return expected('invalid-value', 'a value, or the element itself', found);
}

/** Gives the element at each of some places, which are in order, another value. One inside such a value is passed over. */
export class PlaceRewriter extends Rewriter {
  private readonly places: readonly number[];
  private readonly valueAt: (at: number) => unknown;
  private next = 0;

  constructor(
    bytes: Uint8Array,
    root: number,
    places: readonly number[],
    valueAt: (at: number) => unknown,
    options: SerializeOptions | undefined,
  ) {
    super(bytes, root, options);
    this.places = places;
    this.valueAt = valueAt;
  }

  protected override hasWorkBefore(limit: number): boolean {
    return this.next < this.places.length && this.places[this.next] < limit;
  }

  protected visit(field: Cursor): number {
    const { places } = this;
    if (!this.hasWorkBefore(field.end)) return KEPT;
    if (places[this.next] !== field.at) {
      this.enter(field);
      return KEPT;
    }
    while (this.hasWorkBefore(field.end)) this.next++;
    return this.replace(field, this.valueAt(field.at));
  }
}
