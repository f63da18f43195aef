import { encodeValue } from '../codec/encode.js';
import { type BuilderOptions, encodeSettings } from '../codec/encode-options.js';
import type { ParseOptions } from '../json/parse/parser.js';
import { parseArray } from '../json/parse/whole-text.js';
import type { JSONFormat } from '../json/print/formats/by-name.js';
import { printToString } from '../json/print/printer.js';
import { type PrintOptions, styleFor } from '../json/print/style.js';
import { forDriver, INSPECT } from '../values/value.js';
import { tagOf } from '../wire/built-ins.js';
import type { Bytes } from '../wire/bytes.js';
import { Cursor } from '../wire/cursor.js';
import { expected } from '../wire/errors/bson-error.js';
import { locate } from '../wire/errors/locate.js';
import { within, withPath } from '../wire/errors/trail.js';
import { maxSizeOf } from '../wire/limits.js';
import { NOT_FOUND } from '../wire/lookup.js';
import { AS_DOCUMENT, BYTES, isRawArray, OFFSET, type RawArray, read } from '../wire/raw.js';
import * as Type from '../wire/type-codes.js';
import { withWriter } from '../wire/writer-pool.js';
import { Document } from './document.js';
import { constructedByHand } from './driver-guards.js';
import { Element, elementAt } from './element.js';
import { readDoubles } from './float64.js';
import type { Read } from './typed-paths.js';

declare const ITEM: unique symbol;

/**
 * An immutable BSON array, read where it lies. It decodes only what is asked for, and goes wherever a value
 * goes, with its bytes. Items are found by position, whatever their stored names. The first scan to an item
 * is remembered, so reaching it again takes constant time.
 *
 * @example
 * doc.set('scores', doc.getArrayView('scores').concat(4)); // the other items keep their types
 */
export class BSONArray<T = unknown> implements RawArray {
  /** Only for the compiler. */
  declare readonly [ITEM]?: T;
  /** @internal */
  declare readonly _document: Document;
  // Out of sight, so that deep equality does not depend on what has been read.
  #places: number[] = [];
  #scan: Cursor | undefined;

  /** Not for use: arrays come from `getArrayView`, `from` and `fromJSON`. */
  constructor(internal: never);
  /** @internal */
  constructor(document: Document);
  constructor(document: Document) {
    if (document === undefined) throw constructedByHand('BSONArray');
    this._document = document;
  }

  get [AS_DOCUMENT](): Document {
    return this._document;
  }

  /** An owned array of any iterable's items. Those of a `Float64Array` or a `Float32Array` are all doubles. */
  static from<T = unknown>(items: Iterable<T>, options?: BuilderOptions | number): BSONArray<T> {
    if (typeof items !== 'object' || typeof items?.[Symbol.iterator] !== 'function')
      throw expected('invalid-argument', 'an iterable of items', items);
    return arrayOf([items], typeof options === 'number' ? undefined : options);
  }

  /** An owned array from Extended JSON, by the rules of `Document.fromJSON`. */
  static fromJSON<T = unknown>(
    text: string | Bytes,
    options?: ParseOptions | number,
  ): BSONArray<T> {
    const bytes = parseArray(text, typeof options === 'number' ? undefined : options);
    return new BSONArray(new Document(bytes, 0, true));
  }

  /** The number of items, which takes a scan of them the first time. */
  get length(): number {
    return this.#scanTo(Number.POSITIVE_INFINITY);
  }

  /** An item's value as `Document.get` gives it, or undefined. A negative index counts from the end. */
  get(index: number): Read<T> | undefined;
  get(index: number): unknown {
    return this.at(index).value();
  }

  /** An item's element, which is `eoo()` when there is none. A negative index counts from the end. */
  at(index: number): Element {
    const { [BYTES]: bytes, [OFFSET]: offset } = this._document;
    const position = this.#positionOf(index);
    return position >= 0 && position < this.#scanTo(position + 1)
      ? elementAt(bytes, offset, { at: this.#places[position], parent: undefined })
      : new Element(bytes, offset, NOT_FOUND, String(index));
  }

  /** An owned array of the items from `start` to before `end`, as `Array.prototype.slice` takes them. */
  slice(start = 0, end: number = Number.POSITIVE_INFINITY): BSONArray<T> {
    const from = Math.max(this.#positionOf(start), 0);
    const to = this.#positionOf(end);
    const count = Math.max(Math.min(to, this.#scanTo(to)) - from, 0);
    return arrayOf([Array.from({ length: count }, (_, index) => this.at(from + index))]);
  }

  /** An owned array with more items. As in JavaScript, an array among them gives its own items. */
  concat(...items: unknown[]): BSONArray<T> {
    const isList = (item: unknown): item is Iterable<unknown> =>
      Array.isArray(item) || isRawArray(item);
    return arrayOf([this, ...items.map((item) => (isList(item) ? item : [item]))]);
  }

  /** The items as numbers. One that a double cannot hold exactly is an error. */
  toFloat64Array(): Float64Array {
    return read(this._document, readDoubles);
  }

  /** The items' elements, in order. */
  [Symbol.iterator](): IterableIterator<Element> {
    return this._document[Symbol.iterator]();
  }

  /** The array as text, as `Document.jsonString` gives it. */
  jsonString(format: JSONFormat | PrintOptions = 'relaxed', pretty = false): string {
    const { [BYTES]: bytes, [OFFSET]: offset } = this._document;
    return printToString(bytes, Type.ARRAY, offset, styleFor(format, pretty));
  }

  /** Relaxed Extended JSON as a value, for `JSON.stringify`. */
  toJSON(): unknown {
    return Document.from({ items: this }).toJSON().items;
  }

  /** For the MongoDB driver: an array of its own classes after `useDriver`, and an error before. */
  toBSON(): unknown {
    return forDriver(this, 'BSONArray');
  }

  /** One line for logs. Never throws. */
  toString(): string {
    return this._document.toString(true);
  }

  /** `'BSONArray'`, by which Mongoose and test runners tell that this is no plain object. */
  get [Symbol.toStringTag](): string {
    return 'BSONArray';
  }

  /** @internal */
  [INSPECT](): string {
    return `BSONArray ${this}`;
  }

  #positionOf(index: number): number {
    if (typeof index !== 'number') throw expected('invalid-argument', 'an index', index);
    const whole = Math.trunc(index) || 0;
    return whole < 0 ? this.length + whole : whole;
  }

  /** Finds up to `count` items, and returns how many are known. */
  #scanTo(count: number): number {
    const places = this.#places;
    if (places.length >= count) return places.length;
    const { [BYTES]: bytes, [OFFSET]: offset } = this._document;
    try {
      this.#scan ??= new Cursor(bytes, offset);
      for (const item = this.#scan; places.length < count && item.next(); ) places.push(item.at);
      return places.length;
    } catch (error) {
      throw locate(error, bytes, offset);
    }
  }
}

function arrayOf<T>(lists: Iterable<unknown>[], options?: BuilderOptions): BSONArray<T> {
  const settings = encodeSettings(options);
  const bytes = withWriter((out) => {
    out.replaceInvalid = options?.replaceInvalidUtf8 === true;
    const start = out.open();
    let index = 0;
    for (const items of lists) {
      const areDoubles = /^Float\d+Array$/.test(tagOf(items));
      for (const item of items) {
        try {
          const at = out.item(index);
          if (areDoubles) out.double(Number(item));
          out.setType(
            at,
            areDoubles ? Type.DOUBLE : encodeValue(out, item, settings, 1) || Type.NULL,
          );
        } catch (error) {
          throw withPath(within(error, index));
        }
        index++;
      }
    }
    out.close(start);
    return out.result();
  }, maxSizeOf(options));
  return new BSONArray(new Document(bytes, 0, true));
}
