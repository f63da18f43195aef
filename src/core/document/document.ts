import { decodeRoot } from '../codec/decode.js';
import { DEFAULT_DECODING, type DecodeOptions, decodeSettings } from '../codec/decode-options.js';
import type { BuilderOptions, SerializeOptions } from '../codec/encode-options.js';
import { jsonDecoding } from '../codec/json-object.js';
import { encodeToBytes } from '../codec/serialize.js';
import { findUnstorableName } from '../codec/storable.js';
import type { ParseOptions } from '../json/parse/parser.js';
import { parseDocument } from '../json/parse/whole-text.js';
import type { JSONFormat } from '../json/print/formats/by-name.js';
import { printToString } from '../json/print/printer.js';
import { type PrintOptions, styleFor } from '../json/print/style.js';
import { summarize } from '../json/print/summary.js';
import { validate } from '../kernel/validate.js';
import { compareDocuments, PLAIN_RULES, type Rules } from '../order/compare.js';
import { hashDocument } from '../order/hash.js';
import { Ordering } from '../order/ordering.js';
import type { Binary } from '../values/binary.js';
import type { Decimal128 } from '../values/decimal128.js';
import type { Long } from '../values/long.js';
import type { ObjectId } from '../values/object-id.js';
import type { BSONRegExp } from '../values/regexp.js';
import type { Timestamp } from '../values/timestamp.js';
import { forDriver, INSPECT } from '../values/value.js';
import { type Bytes, isSameRun, pooledCopyOf, toUint8Array } from '../wire/bytes.js';
import { BoundedCache } from '../wire/cache.js';
import { Cursor, countElements } from '../wire/cursor.js';
import { documentLimit, valueStart } from '../wire/elements.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import { locate } from '../wire/errors/locate.js';
import { SERVER_INTERNAL_MAX_SIZE, SERVER_MAX_SIZE } from '../wire/limits.js';
import { findPath, NOT_FOUND, valueAfter } from '../wire/lookup.js';
import { readInt32 } from '../wire/numbers.js';
import { encodePath, type Path, pathNames } from '../wire/path.js';
import { PatternCache } from '../wire/pattern-cache.js';
import {
  BYTES,
  bytesOf,
  checkedEnd,
  checkOffset,
  copyInto,
  isRawDocument,
  OFFSET,
  type RawDocument,
  read,
  wholeDocument,
} from '../wire/raw.js';
import { missingField } from '../wire/raw-element.js';
import { runOf } from '../wire/runtime.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../wire/sizes.js';
import * as Char from '../wire/text/chars.js';
import * as Type from '../wire/type-codes.js';
import { isContainerType, isNumberType } from '../wire/types.js';
import { checkNames, type NameOptions } from '../wire/unique-names.js';
import type { Writer } from '../wire/writer.js';
import { BSONArray } from './bson-array.js';
import { findAllDotted, findDotted, findNamed, findNth, findUpToArray } from './bsonobj-lookups.js';
import { byteTable, hexDump } from './byte-listings.js';
import { clampToInt32 } from './conversions.js';
import type { Decoded } from './decoded-types.js';
import {
  constructedByHand,
  needsToDriver,
  OWNED,
  type Ownership,
  UNOWNED,
} from './driver-guards.js';
import { withoutValue, withValue } from './edit.js';
import { Element, ElementWalk, elementAt } from './element.js';
import { KeyPattern } from './key-pattern.js';
import {
  type Kind,
  type Kinds,
  mismatch,
  READERS,
  type Reader,
  readBytes,
  readerOf,
  readValue,
  type Value,
} from './kinds.js';
import { md5 } from './md5.js';
import { compileReach } from './reach.js';
import {
  buildDocument,
  copyElements,
  extractDotted,
  extractUnnamed,
  namesIn,
  renameByPosition,
  spellOutKeyBounds,
} from './reshape.js';
import { PlaceRewriter } from './rewriter.js';
import type { CheckedPath, ItemAt, OfKind, StoredItemAt, ValueAt } from './typed-paths.js';

const FIRST_NAME = LENGTH_SIZE + 1;
declare const SHAPE: unique symbol;
const reaches = /* @__PURE__ */ new BoundedCache((path) => compileReach(pathNames(path)), 256);
const patterns = /* @__PURE__ */ new PatternCache(keyPatternOf);
const orderings = /* @__PURE__ */ new PatternCache((pattern) => Ordering.make(pattern));

const JSON_DECODING = /* @__PURE__ */ jsonDecoding();
const INT32_MIN = -0x8000_0000;

/** Nothing, or the value to give when a field is missing or of another type. */
type Fallback<F> = [] | [fallback: F];

/** The iterator of `Document.begin`. */
export interface ElementIterator {
  /** Whether an element is left. */
  more(): boolean;
  /** The next element, which is `eoo()` after the last. */
  next(): Element;
}

/**
 * An immutable BSON document, read where it lies: a buffer and an offset. Finding a field costs a
 * scan of the fields before it, and decodes nothing else.
 *
 * Every read stays inside the document and throws a `BSONError` on damage that it meets, so
 * unchecked bytes are safe to read. Patterns may be a `Document`, an object or a `Map`.
 *
 * With the type of its decoded fields as `T`, the compiler completes and checks its paths.
 */
export class Document<T = unknown> implements RawDocument {
  /** Only for the compiler. Methods take it from `this`, which lets any `Document<T>` be a plain one. */
  declare readonly [SHAPE]?: T;
  // Plain properties, so that every test runner sees that two documents differ.
  /** @internal */
  declare readonly _bytes: Uint8Array;
  /** @internal */
  declare readonly _offset: number;
  /** @internal Whether it owns its bytes. `driver-guards.ts` explains this name, and the other odd ones. */
  declare readonly __v: Ownership;
  /** @internal */
  declare readonly $operators?: true;

  /** Not for use: documents come from `wrap`, `from` and the other static functions. */
  constructor(internal: never);
  /** @internal */
  constructor(bytes: Uint8Array, offset: number, owned: boolean);
  constructor(bytes: Uint8Array, offset = 0, owned = false) {
    if (bytes === undefined) throw constructedByHand('Document');
    if (bytes[offset + FIRST_NAME] === Char.DOLLAR && bytes[offset + LENGTH_SIZE] !== Type.EOO)
      this.$operators = true;
    this._bytes = bytes;
    this._offset = offset;
    this.__v = owned ? OWNED : UNOWNED;
  }

  get [BYTES](): Uint8Array {
    return this._bytes;
  }

  get [OFFSET](): number {
    return this._offset;
  }

  /** The document with no fields. */
  static readonly EMPTY: Document = new Document(Uint8Array.of(5, 0, 0, 0, 0), 0, true);

  /**
   * An unowned view of bytes that are exactly one document. Nothing is copied, and only the length
   * prefix and the final zero are checked; `validate` checks the rest.
   */
  static wrap<T = unknown>(bytes: Bytes): Document<T> {
    return new Document(wholeDocument(bytes), 0, false);
  }

  /** Like `wrap`, for one document inside a larger buffer. */
  static wrapAt<T = unknown>(bytes: Bytes, offset: number): Document<T> {
    const buffer = toUint8Array(bytes);
    checkOffset(offset, buffer);
    checkedEnd(buffer, offset);
    return new Document(buffer, offset, false);
  }

  /** Like `wrap`, but owned: the caller promises never to change the bytes again. */
  static adopt<T = unknown>(bytes: Bytes): Document<T> {
    return new Document(wholeDocument(bytes), 0, true);
  }

  /**
   * An owned document from an object or a `Map`, by the rules of `serialize`.
   *
   * Use this for a `Document`, `serialize` for a `Buffer`, and `serializeToBson` for a mapped class.
   */
  static from<T = unknown>(value: object, options?: SerializeOptions | number): Document<T> {
    return new Document(encodeToBytes(value, optionsOf(options)), 0, true);
  }

  /**
   * An owned document from Extended JSON v2, as a string or UTF-8 bytes. Field order, duplicate
   * names, number types and every digit of an int64 are kept. Any other number becomes the nearest
   * double, unless `useDecimal128` is set.
   *
   * @example
   * Document.fromJSON('{"n": 9007199254740993, "x": 1.0}');
   * Document.fromJSON("{ at: ISODate('2024-01-31') }", { lenient: true });
   */
  static fromJSON<T = unknown>(text: string | Bytes, options?: ParseOptions | number): Document<T> {
    return new Document(parseDocument(text, optionsOf(options)), 0, true);
  }

  /** `woCompare` as a function for `Array.prototype.sort`. */
  static compare(a: Document, b: Document): number {
    return compare(a, b, PLAIN_RULES);
  }

  // By path

  /**
   * The value at a path, or undefined. Sub-documents stay views, and arrays become arrays. An array
   * is entered by index only, and of duplicate names the first wins.
   */
  get<const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P>,
  ): ValueAt<S, P>;
  get(path: Path): Value | undefined {
    return getTyped(this, path, '', readValue, [undefined]);
  }

  /**
   * Every value that the path reaches through arrays, in order and with repeats. An array at the end
   * gives its items, unless an index reached it. With a kind, a value of another kind is an error.
   *
   * @example
   * doc.getAll('items.qty', 'number'); // [2, 1, 2]
   */
  getAll<const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, undefined, true>,
  ): ItemAt<S, P>[];
  getAll<K extends Kind, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, NoInfer<K>, true>,
    kind: K,
  ): OfKind<ItemAt<S, P>, K>[];
  getAll(path: Path, kind?: Kind): Value[] {
    const reader = kind === undefined ? readValue : readerOf(kind);
    const reach = reachOf(path);
    return read(this, (bytes, offset) =>
      reach(bytes, offset).map((at) => {
        const value = reader(bytes, bytes[at], valueStart(bytes, at), viewAt);
        if (value === undefined) throw mismatch(bytes, at, kind ?? '');
        return value;
      }),
    );
  }

  /** Whether there is a field at the path, even a null one. Prefer it to {@link hasField}. */
  has<const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P>,
  ): boolean {
    return getTyped(this, path, '', () => true, [false]);
  }

  /** The element at a path, which is `eoo()` when there is none. */
  getElement<const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P>,
  ): Element {
    return find(this, path, (bytes, offset) => findPath(bytes, offset, encodePath(path)));
  }

  /**
   * A string. Like every typed getter, it throws when the field is missing or of another type,
   * unless a fallback is given. Damage always throws.
   *
   * @example
   * doc.getString('address.city');
   * doc.getString('nickname', undefined); // string | undefined
   */
  getString<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'string'>,
    ...fallback: Fallback<F>
  ): string | F {
    return getTyped(this, path, 'string', READERS.string, fallback);
  }

  /** An int32, a double, or an int64 within ±2^53. */
  getNumber<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'number'>,
    ...fallback: Fallback<F>
  ): number | F {
    return getTyped(this, path, 'number', READERS.number, fallback);
  }

  /** An int32. */
  getInt32<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'int32'>,
    ...fallback: Fallback<F>
  ): number | F {
    return getTyped(this, path, 'int32', READERS.int32, fallback);
  }

  /** A double. */
  getDouble<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'double'>,
    ...fallback: Fallback<F>
  ): number | F {
    return getTyped(this, path, 'double', READERS.double, fallback);
  }

  /** An int64. */
  getLong<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'long'>,
    ...fallback: Fallback<F>
  ): Long | F {
    return getTyped(this, path, 'long', READERS.long, fallback);
  }

  /** An int32 or an int64. */
  getBigInt<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'bigint'>,
    ...fallback: Fallback<F>
  ): bigint | F {
    return getTyped(this, path, 'bigint', READERS.bigint, fallback);
  }

  /** A Decimal128. */
  getDecimal128<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'decimal128'>,
    ...fallback: Fallback<F>
  ): Decimal128 | F {
    return getTyped(this, path, 'decimal128', READERS.decimal128, fallback);
  }

  /** A boolean. */
  getBoolean<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'boolean'>,
    ...fallback: Fallback<F>
  ): boolean | F {
    return getTyped(this, path, 'boolean', READERS.boolean, fallback);
  }

  /** A date that `Date` can hold; `get` gives the others as a `BSONDate`. */
  getDate<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'date'>,
    ...fallback: Fallback<F>
  ): Date | F {
    return getTyped(this, path, 'date', READERS.date, fallback);
  }

  /** An ObjectId at a path. For the `_id` element, of any type, see {@link getObjectID}. */
  getObjectId<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'objectId'>,
    ...fallback: Fallback<F>
  ): ObjectId | F {
    return getTyped(this, path, 'objectId', READERS.objectId, fallback);
  }

  /** A timestamp. */
  getTimestamp<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'timestamp'>,
    ...fallback: Fallback<F>
  ): Timestamp | F {
    return getTyped(this, path, 'timestamp', READERS.timestamp, fallback);
  }

  /** A copy of binary data. */
  getBinary<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'binary'>,
    ...fallback: Fallback<F>
  ): Binary | F {
    return getTyped(this, path, 'binary', READERS.binary, fallback);
  }

  /** A binary's data as a view, good as long as the document's bytes are. Do not write to it. */
  getBytes<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'binary'>,
    ...fallback: Fallback<F>
  ): Uint8Array | F {
    return getTyped(this, path, 'binary', readBytes, fallback);
  }

  /** A regex: a `RegExp` where one can hold it unchanged. */
  getRegex<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'regex'>,
    ...fallback: Fallback<F>
  ): RegExp | BSONRegExp | F {
    return getTyped(this, path, 'regex', READERS.regex, fallback);
  }

  /** A sub-document, as an unowned view. */
  getDocument<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'document'>,
    ...fallback: Fallback<F>
  ): OfKind<ValueAt<S, P>, 'document'> | F;
  getDocument<F>(path: Path, ...fallback: Fallback<F>): unknown {
    return getTyped(this, path, 'document', READERS.document, fallback);
  }

  /** An array, as `get` gives it: `1.0` and a small int64 become plain numbers. {@link getArrayView} keeps their types. */
  getArray<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'array'>,
    ...fallback: Fallback<F>
  ): OfKind<ValueAt<S, P>, 'array'> | F;
  getArray<F>(path: Path, ...fallback: Fallback<F>): unknown {
    return getTyped(this, path, 'array', READERS.array, fallback);
  }

  /** An array as an unowned view, which decodes nothing and can be written back exactly. */
  getArrayView<F = never, const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, 'array'>,
    ...fallback: Fallback<F>
  ): BSONArray<StoredItemAt<S, P>> | F;
  getArrayView<F>(path: Path, ...fallback: Fallback<F>): unknown {
    return getTyped(this, path, 'array', readArrayView, fallback);
  }

  /**
   * A new owned document with that value at the path, and all other bytes unchanged. It replaces in
   * place or appends, creates missing parents, and pads an array with nulls.
   *
   * The result has this document's type where that is asked for, as in `doc.set<Shop>(…)`.
   */
  set<Kept = unknown>(
    this: Document<NoInfer<Kept>>,
    path: Path,
    value: unknown,
    options?: BuilderOptions,
  ): Document<Kept> {
    return new Document(withValue(this, path, value, options), 0, true);
  }

  /** A new owned document without the field at the path. An array's later items are renumbered. */
  remove<Kept = unknown>(this: Document<NoInfer<Kept>>, path: Path): Document<Kept> {
    return new Document(withoutValue(this, path), 0, true);
  }

  /**
   * A new owned document in which each value that `getAll` reaches is what `change` gives for it. To
   * keep a value, return its element, and to drop it, `REMOVE`. A missing field stays missing.
   *
   * @example
   * doc.mapAll('logins.ip', () => 'hidden');
   */
  mapAll<const P extends Path = Path, S = unknown>(
    this: Document<S>,
    path: CheckedPath<S, P, undefined, true>,
    change: (element: Element) => unknown,
    options?: BuilderOptions,
  ): Document<S> {
    if (typeof change !== 'function') throw expected('invalid-argument', 'a function', change);
    const places = read(this, reachOf(path));
    const { _bytes: bytes, _offset: offset } = this;
    const valueAt = (at: number): unknown => change(new Element(bytes, offset, at, path));
    return new Document(
      new PlaceRewriter(bytes, offset, places, valueAt, options).result(),
      0,
      true,
    );
  }

  // The whole document

  /** Decodes everything, as `deserialize` does. Of duplicate names the last wins. */
  toObject<S, const Options extends DecodeOptions>(
    this: Document<S>,
    options?: Options,
  ): unknown extends S ? Record<string, unknown> : Decoded<S, Options>;
  /** The same, as a type that you name. */
  toObject<Shape>(options?: DecodeOptions): Shape;
  toObject(options?: DecodeOptions): unknown {
    return decodeRoot(
      this._bytes,
      this._offset,
      options ? decodeSettings(options) : DEFAULT_DECODING,
    );
  }

  /**
   * Relaxed Extended JSON as a value, for `JSON.stringify`. A number that this would change
   * keeps its wrapper. Only `jsonString` also keeps duplicate names, their order and `1.0`.
   */
  toJSON(): Record<string, unknown> {
    return decodeRoot(this._bytes, this._offset, JSON_DECODING);
  }

  /** For the MongoDB driver: the fields in its own classes after `useDriver`, and an error before. */
  toBSON(): unknown {
    return forDriver(this, 'Document');
  }

  /** `'Object'`, for the sake of Mongoose. */
  get [Symbol.toStringTag](): string {
    return 'Object';
  }

  /** @internal */
  set _id(_: unknown) {
    throw needsToDriver('given an _id, as the driver does to insert it');
  }

  /** @internal */
  get $__(): never {
    throw needsToDriver('given to Mongoose');
  }

  // Bytes

  /** The document's bytes, as a view. Do not write to them. `Response` and `Blob` take `new Uint8Array(doc.objdata())`. */
  objdata(): Uint8Array {
    // Everyone shares this document, so no one gets the chance to transfer its buffer.
    if (this === Document.EMPTY) return this._bytes.slice();
    return this._bytes.subarray(this._offset, checkedEnd(this._bytes, this._offset));
  }

  /** The size in bytes. */
  objsize(): number {
    return readInt32(this._bytes, this._offset);
  }

  /** Whether no one else will change or reuse the bytes. */
  isOwned(): boolean {
    return this.__v.isOwned;
  }

  /** This document when it is owned, and otherwise a copy, which may share an `ArrayBuffer` with others. */
  getOwned(): Document<T> {
    if (this.isOwned()) return this;
    const { _bytes: bytes, _offset: offset } = this;
    return new Document(pooledCopyOf(bytes, offset, checkedEnd(bytes, offset)), 0, true);
  }

  /** An owned copy in a buffer of its own, which keeps no other memory alive. */
  copy(): Document<T> {
    return new Document(new Uint8Array(exactBytes(this)), 0, true);
  }

  /** Whether there are no fields. */
  isEmpty(): boolean {
    return this.objsize() <= EMPTY_DOCUMENT_SIZE;
  }

  /** Copies the bytes and returns the offset after them. A target too small stays untouched. */
  writeTo(target: Bytes, offset = 0): number {
    return copyInto(exactBytes(this), target, offset);
  }

  // Fields

  /**
   * The first top-level element of that name. Dots are part of the name.
   *
   * Kept for code ported from `BSONObj`. In new code, use `getElement`.
   */
  getField(name: string): Element {
    return find(this, name, findNamed);
  }

  /** The field named by that number, as in an array. */
  at(index: number): Element {
    return this.getField(String(index));
  }

  /**
   * Whether a top-level field has that name.
   *
   * Kept for code ported from `BSONObj`. In new code, use `has`.
   */
  hasField(name: string): boolean {
    return !this.getField(name).eoo();
  }

  /**
   * The same as `hasField`.
   *
   * Kept for code ported from `BSONObj`. In new code, use `has`.
   */
  hasElement(name: string): boolean {
    return this.hasField(name);
  }

  /** The first element, which is `eoo()` in an empty document. */
  firstElement(): Element {
    return find(this, '', (bytes, offset) => findNth(bytes, offset, 0));
  }

  /** The number of top-level fields, which takes a scan of them. */
  nFields(): number {
    return read(this, countElements);
  }

  /** The top-level names in order, duplicates included. */
  getFieldNames(): string[] {
    return read(this, namesIn);
  }

  /**
   * The `_id` element, of any type. For an ObjectId at a path, see {@link getObjectId}.
   *
   * Kept for code ported from `BSONObj`. In new code, use `get('_id')`.
   */
  getObjectID(): Element {
    return this.getField('_id');
  }

  /**
   * For an index key, whose fields have no names: the element where `indexKey` has `name`.
   *
   * Kept for code ported from `BSONObj`.
   */
  getFieldUsingIndexNames(name: string, indexKey: object): Element {
    const position = patterns.get(indexKey).names.indexOf(name);
    return find(this, name, (bytes, offset) => findNth(bytes, offset, position));
  }

  /**
   * Like `getElement`, but at each level the whole remaining path is first tried as one name.
   *
   * Kept for code ported from `BSONObj`. In new code, use `getElement`.
   */
  getFieldDotted(path: string): Element {
    return find(this, path, findDotted);
  }

  /**
   * Every element that the path reaches through arrays, sorted by value, without repeats.
   *
   * Kept for code ported from `BSONObj`. In new code, use `getAll`.
   */
  getFieldsDotted(path: string): Element[] {
    return read(this, (bytes, offset) =>
      findAllDotted(bytes, offset, path).map((route) => elementAt(bytes, offset, route)),
    );
  }

  /**
   * Follows the path to its end or to the first array; `rest` is the part not yet used.
   *
   * Kept for code ported from `BSONObj`.
   */
  getFieldDottedOrArray(path: string): { element: Element; rest: string } {
    return read(this, (bytes, offset) => {
      const { at, rest } = findUpToArray(bytes, offset, path);
      return { element: new Element(bytes, offset, at, path), rest };
    });
  }

  /**
   * The string of that name, or `''`.
   *
   * Kept for code ported from `BSONObj`. In new code, use `getString`.
   */
  getStringField(name: string): string {
    return getTyped(this, pathOfName(name), '', READERS.string, ['']);
  }

  /**
   * Any number of that name, truncated and clamped to an int32; otherwise -2147483648.
   *
   * Kept for code ported from `BSONObj`. In new code, use `getNumber`.
   */
  getIntField(name: string): number {
    const reader: Reader<number> = (bytes, type, value) =>
      isNumberType(type) ? clampToInt32(bytes, type, value) : undefined;
    return getTyped(this, pathOfName(name), '', reader, [INT32_MIN]);
  }

  /**
   * The boolean of that name, or false.
   *
   * Kept for code ported from `BSONObj`. In new code, use `getBoolean`.
   */
  getBoolField(name: string): boolean {
    return getTyped(this, pathOfName(name), '', READERS.boolean, [false]);
  }

  /**
   * A view of the document or array of that name, or the empty document.
   *
   * Kept for code ported from `BSONObj`. In new code, use `getDocument`.
   */
  getObjectField(name: string): Document {
    const element = this.getField(name);
    return isContainerType(element.type) ? element.embeddedObject() : Document.EMPTY;
  }

  // Iteration

  /** The top-level elements, in order. */
  [Symbol.iterator](): IterableIterator<Element> {
    return new ElementWalk(this._bytes, this._offset);
  }

  /**
   * An iterator in the style of `BSONObjIterator`.
   *
   * Kept for code ported from `BSONObj`. In new code, use `for…of`.
   */
  begin(): ElementIterator {
    const walk = new ElementWalk(this._bytes, this._offset);
    return { more: () => walk.hasMore(), next: () => walk.take() };
  }

  /** The top-level elements, as an array. */
  elems(): Element[] {
    return [...this];
  }

  /** The top-level values of one kind. Others are skipped, or with `strict` are an error. */
  vals<K extends Kind>(kind: K, options?: { strict?: boolean }): Kinds[K][] {
    const reader = readerOf(kind);
    return read(this, (bytes, offset) => {
      const values: Kinds[K][] = [];
      for (const field = new Cursor(bytes, offset); field.next(); ) {
        const value = reader(bytes, field.type, field.value, viewAt);
        if (value !== undefined) values.push(value);
        else if (options?.strict) throw mismatch(bytes, field.at, kind);
      }
      return values;
    });
  }

  // New documents

  /**
   * The pattern's dotted paths, in its order, each named by its whole path.
   *
   * Kept for code ported from `BSONObj`. In new code, use `project`.
   */
  extractFields(pattern: object, fillWithNull = false): Document {
    const paths = patterns.get(pattern);
    return derive(this, (out, bytes, offset) =>
      extractDotted(out, bytes, offset, paths, fillWithNull),
    );
  }

  /**
   * The pattern's top-level fields, in its order, each named `''` as in an index key.
   *
   * Kept for code ported from `BSONObj`.
   */
  extractFieldsUnDotted(pattern: object): Document {
    const names = patterns.get(pattern);
    return derive(this, (out, bytes, offset) => extractUnnamed(out, bytes, offset, names));
  }

  /**
   * The top-level fields that `filter` has, or that it lacks, in this document's order.
   *
   * Kept for code ported from `BSONObj`. In new code, use `project`.
   */
  filterFieldsUndotted(filter: object, inFilter: boolean): Document {
    const names = patterns.get(filter);
    const keep = (field: Cursor): boolean => names.has(field.name()) === Boolean(inFilter);
    return derive(this, (out, bytes, offset) => copyElements(out, bytes, offset, keep));
  }

  /**
   * Renames by position, from a pattern or an array. Fields past its end keep their names.
   *
   * Kept for code ported from `BSONObj`.
   */
  replaceFieldNames(names: object): Document {
    const list = patterns.get(names).names;
    return derive(this, (out, bytes, offset) => renameByPosition(out, bytes, offset, list));
  }

  /**
   * This document, then the named fields of `from` and its `_id`. No field is replaced.
   *
   * Kept for code ported from `BSONObj`. In new code, use `set`.
   */
  addFields(from: object, names: Iterable<string>): Document {
    const wanted = new Set(['_id', ...(typeof names === 'string' ? [names] : names)]);
    const keep = (field: Cursor): boolean => wanted.has(field.name());
    return derive(this, (out, bytes, offset) => {
      copyElements(out, bytes, offset);
      read(toDocument(from), (source, start) => copyElements(out, source, start, keep));
    });
  }

  /**
   * With top-level MinKey and MaxKey as `{ $minElement: 1 }` and `{ $maxElement: 1 }`.
   *
   * Kept for code ported from `BSONObj`.
   */
  clientReadable(): Document {
    return derive(this, spellOutKeyBounds);
  }

  // Order

  /**
   * The server's order, as -1, 0 or 1. Fields are paired by position and compared by type, name and
   * value; numbers of all four types compare exactly.
   *
   * @param ordering A pattern or an `Ordering`, whose negative positions are turned round.
   * @param considerFieldName False ignores the top-level names.
   */
  woCompare(other: Document, ordering?: object | null, considerFieldName = true): number {
    if (ordering == null && considerFieldName) return compare(this, other, PLAIN_RULES);
    const { descending } =
      ordering instanceof Ordering
        ? ordering
        : ordering == null
          ? PLAIN_RULES
          : orderings.get(ordering);
    return compare(this, other, {
      descending,
      considerNames: considerFieldName,
      collator: undefined,
    });
  }

  /**
   * Orders by the fields that `key` names. Arrays compare whole; `compareBy` looks inside them.
   *
   * Kept for code ported from `BSONObj`. In new code, use `compareBy`.
   */
  woSortOrder(other: Document, key: object, useDotted = false): number {
    // A list of names has no directions, and is refused.
    const pattern = patterns.get(Array.isArray(key) ? toDocument(key) : key);
    const theirs = bytesOf(other);
    try {
      return pattern.compare(this._bytes, this._offset, theirs, other[OFFSET], useDotted);
    } catch (error) {
      throw locate(locate(error, this._bytes, this._offset), theirs, other[OFFSET]);
    }
  }

  /** Whether the bytes are the same. */
  woEqual(other: Document): boolean {
    const size = this.objsize();
    const [a, b] = [this._offset, other?.[OFFSET]];
    const theirs = bytesOf(other);
    return size === readInt32(theirs, b) && isSameRun(this._bytes, a, theirs, b, size);
  }

  /** Whether `woCompare` gives 0, as it does for `{ a: 1 }` and `{ a: 1.0 }`. */
  equals(other: Document): boolean {
    return this.woCompare(other) === 0;
  }

  /** `<` in the order of `woCompare`. */
  lessThan(other: Document): boolean {
    return this.woCompare(other) < 0;
  }

  /** `<=` in the order of `woCompare`. */
  lessThanOrEqual(other: Document): boolean {
    return this.woCompare(other) <= 0;
  }

  /** `>` in the order of `woCompare`. */
  greaterThan(other: Document): boolean {
    return this.woCompare(other) > 0;
  }

  /** `>=` in the order of `woCompare`. */
  greaterThanOrEqual(other: Document): boolean {
    return this.woCompare(other) >= 0;
  }

  // Checks

  /**
   * Only whether the size fits the buffer and 16 MiB + 16 KiB.
   *
   * Kept for code ported from `BSONObj`. In new code, use `valid`.
   */
  isValid(): boolean {
    const room = Math.min(this._bytes.length - this._offset, SERVER_INTERNAL_MAX_SIZE);
    return this.objsize() >= EMPTY_DOCUMENT_SIZE && this.objsize() <= room;
  }

  /**
   * Whether `validate` would pass, so that every reader can read the document. Never throws.
   *
   * Use this for a yes or no, and {@link validate} to learn what is wrong and where.
   */
  valid(options?: NameOptions): boolean {
    try {
      validate(this._bytes, this._offset);
      checkNames(this._bytes, this._offset, options);
      return true;
    } catch (error) {
      if (error instanceof BSONError) return false;
      throw error;
    }
  }

  /**
   * Checks every length, type and piece of text, and throws a `BSONError` at the first fault.
   *
   * Use this to learn what is wrong and where, and {@link valid} for a yes or no.
   */
  validate(options?: NameOptions): void {
    read(this, validate);
    checkNames(this._bytes, this._offset, options);
  }

  /**
   * Whether it fits 16 MiB and no name holds a dot or starts with `$`, apart from a DBRef's. That is
   * `BSONObj`'s rule. Today's server takes such names, and refuses an array as `_id`.
   */
  okForStorage(): boolean {
    if (this.objsize() > SERVER_MAX_SIZE) return false;
    return read(this, (bytes, offset) => findUnstorableName(bytes, offset, 1)) === NOT_FOUND;
  }

  // Digests

  /** An unsigned 32-bit hash, the same for documents that are `equals`. Not for storing. */
  hash(): number {
    return read(this, hashDocument);
  }

  /** The MD5 of the bytes, in hex. */
  md5(): string {
    return md5(exactBytes(this));
  }

  // Text

  /**
   * The document as text, with field order, duplicate names and every digit kept.
   *
   * @example
   * doc.jsonString('canonical');
   * doc.jsonString({ format: 'plain', uuid: 'standard' });
   */
  jsonString(format: JSONFormat | PrintOptions = 'relaxed', pretty = false): string {
    return printToString(this._bytes, Type.DOCUMENT, this._offset, styleFor(format, pretty));
  }

  /** One line for logs, with long values truncated unless `full` is set. Never throws. */
  toString(isArray = false, full = false): string {
    return summarize(this._bytes, isArray ? Type.ARRAY : Type.DOCUMENT, this._offset, full);
  }

  /** The bytes in hex, with spaces between them. */
  hexDump(): string {
    return hexDump(this.objdata());
  }

  /** A line for each byte: its offset, its value, and its character when it has one. */
  dump(): string {
    return byteTable(this.objdata());
  }

  /** @internal */
  [INSPECT](): string {
    return `Document ${this.toString()}`;
  }
}

/** An unowned view of a document whose bounds are checked. */
export function viewAt(bytes: Uint8Array, offset: number): Document {
  documentLimit(bytes, offset);
  return new Document(bytes, offset, false);
}

/** An owned document whose elements `fill` writes from those of `doc`. */
export function derive(
  doc: RawDocument,
  fill: (out: Writer, bytes: Uint8Array, offset: number) => void,
): Document {
  const derived = read(doc, (bytes, offset) => buildDocument((out) => fill(out, bytes, offset)));
  return new Document(derived, 0, true);
}

function readArrayView(bytes: Uint8Array, type: number, value: number): BSONArray | undefined {
  return type === Type.ARRAY ? new BSONArray(viewAt(bytes, value)) : undefined;
}

function reachOf(path: Path): (bytes: Uint8Array, offset: number) => number[] {
  return typeof path === 'string' ? reaches.get(path) : compileReach(pathNames(path));
}

/** A string is the faster path, since it is encoded only once. */
function pathOfName(name: string): Path {
  return typeof name === 'string' && !name.includes('.') ? name : [name];
}

function getTyped<T, F>(
  doc: Document,
  path: Path,
  wanted: string,
  reader: Reader<T>,
  fallback: Fallback<F>,
): T | F {
  const bytes = doc._bytes;
  const names = encodePath(path);
  try {
    const at = findPath(bytes, doc._offset, names);
    if (at !== NOT_FOUND) {
      const result = reader(bytes, bytes[at], valueAfter(at, names[names.length - 1]), viewAt);
      if (result !== undefined) return result;
    }
    if (fallback.length === 1) return fallback[0];
    throw at === NOT_FOUND ? missingField(path) : mismatch(bytes, at, wanted);
  } catch (error) {
    throw locate(error, bytes, doc[OFFSET]);
  }
}

function find<P extends Path>(
  doc: Document,
  path: P,
  lookup: (bytes: Uint8Array, offset: number, path: P) => number,
): Element {
  return read(
    doc,
    (bytes, offset) => new Element(bytes, offset, lookup(bytes, offset, path), path),
  );
}

function compare(a: Document, b: Document, rules: Rules): number {
  const aBytes = bytesOf(a);
  const bBytes = bytesOf(b);
  try {
    return compareDocuments(aBytes, a[OFFSET], bBytes, b[OFFSET], rules, 1, 0);
  } catch (error) {
    throw locate(locate(error, aBytes, a[OFFSET]), bBytes, b[OFFSET]);
  }
}

/** `objdata` for reading, which saves a view where the buffer holds nothing else. */
function exactBytes({ _bytes: bytes, _offset: offset }: Document): Uint8Array {
  return runOf(bytes, offset, checkedEnd(bytes, offset));
}

function toDocument(pattern: object): RawDocument {
  if (pattern instanceof Ordering) {
    throw expected('invalid-argument', 'a pattern with names', pattern);
  }
  return isRawDocument(pattern) ? pattern : Document.from(pattern);
}

function keyPatternOf(pattern: object): KeyPattern {
  if (Array.isArray(pattern)) return new KeyPattern(pattern.map(String), []);
  const doc = toDocument(pattern);
  return new KeyPattern(read(doc, namesIn), Ordering.make(doc).descending);
}

/** `map` passes an index where the options go, as in `objects.map(Document.from)`. */
function optionsOf<T extends object>(options: T | number | undefined): T | undefined {
  return typeof options === 'number' ? undefined : options;
}
