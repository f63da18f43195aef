import { encodeValue } from '../codec/encode.js';
import type { BuilderOptions } from '../codec/encode-options.js';
import * as Typed from '../codec/encode-typed.js';
import type { Binary } from '../values/binary.js';
import { Code } from '../values/code.js';
import type { BSONDate } from '../values/date.js';
import { DBPointer } from '../values/db-pointer.js';
import type { Decimal128 } from '../values/decimal128.js';
import type { Int64Like } from '../values/int64.js';
import type { ObjectIdLike } from '../values/object-id.js';
import type { BSONRegExp } from '../values/regexp.js';
import type { BSONSymbol } from '../values/symbol.js';
import type { Timestamp } from '../values/timestamp.js';
import { INSPECT } from '../values/value.js';
import type { Bytes } from '../wire/bytes.js';
import { read } from '../wire/raw.js';
import { copyElementValue } from '../wire/raw-element.js';
import * as Type from '../wire/type-codes.js';
import { Document } from './document.js';
import { Draft, Level, type WriteValue } from './draft.js';
import { checkElement, type Element } from './element.js';
import { copyElements } from './reshape.js';

/**
 * Writes a document field by field, nested ones in place. An append that throws leaves the builder
 * as it was.
 *
 * @example
 * const doc = new Builder()
 *   .appendDouble('price', 10)
 *   .object('address', (b) => b.append('city', 'Oslo'))
 *   .array('tags', (a) => a.push('new').push(7))
 *   .obj();
 */
export class Builder {
  private readonly level: Level;

  constructor(options?: BuilderOptions);
  /** @internal */
  constructor(level: Level);
  constructor(source?: BuilderOptions | Level) {
    this.level = source instanceof Level ? source : new Level(new Draft(source), undefined, '');
  }

  /** Any value, whose BSON type follows its JavaScript type. `undefined` adds nothing. */
  append(name: string, value: unknown): this {
    return this.put(name, encodeValue, value);
  }

  /** A string. */
  appendString(name: string, value: string | Element): this {
    return this.put(name, Typed.writeString, value);
  }

  /** An int32; a number that is not one is an error. */
  appendInt32(name: string, value: number | Element): this {
    return this.put(name, Typed.writeInt32, value);
  }

  /** A double, even when the number is whole. */
  appendDouble(name: string, value: number | Element): this {
    return this.put(name, Typed.writeDouble, value);
  }

  /** An int64. */
  appendLong(name: string, value: Int64Like | Element): this {
    return this.put(name, Typed.writeLong, value);
  }

  /** A Decimal128, or its text. */
  appendDecimal128(name: string, value: Decimal128 | string | Element): this {
    return this.put(name, Typed.writeDecimal128, value);
  }

  /** A boolean. */
  appendBoolean(name: string, value: boolean | Element): this {
    return this.put(name, Typed.writeBoolean, value);
  }

  /** A date, or its milliseconds since the epoch. */
  appendDate(name: string, value: Date | BSONDate | number | bigint | Element): this {
    return this.put(name, Typed.writeDate, value);
  }

  /** An ObjectId, its hex digits or its bytes. */
  appendObjectId(name: string, value: ObjectIdLike | Element): this {
    return this.put(name, Typed.writeObjectId, value);
  }

  /** A timestamp. */
  appendTimestamp(name: string, value: Timestamp | { t: number; i: number } | Element): this {
    return this.put(name, Typed.writeTimestamp, value);
  }

  /** The deprecated symbol. */
  appendSymbol(name: string, value: BSONSymbol | string | Element): this {
    return this.put(name, Typed.writeSymbol, value);
  }

  /** A sub-document, from a `Document`, an object or a `Map`. */
  appendDocument(name: string, value: object): this {
    return this.put(name, Typed.writeDocument, value);
  }

  /** An array, from an array, a `BSONArray`, a `Set`, or a `Document` whose names are the indexes. */
  appendArray(name: string, value: object): this {
    return this.put(name, Typed.writeArray, value);
  }

  /** A `Binary`, or bytes and their subtype. */
  appendBinary(name: string, value: Binary | Bytes | Element, subtype?: number): this {
    return this.put(name, (out, data) => Typed.writeBinary(out, data, subtype), value);
  }

  /** A regex, or a pattern and its flags. */
  appendRegex(name: string, value: RegExp | BSONRegExp | string | Element, flags?: string): this {
    return this.put(name, (out, regex) => Typed.writeRegexValue(out, regex, flags), value);
  }

  /** JavaScript source. */
  appendCode(name: string, code: string): this {
    return this.make(name, () => new Code(code));
  }

  /** JavaScript source and the variables that it sees. */
  appendCodeWithScope(name: string, code: string, scope: object): this {
    return this.make(name, () => new Code(code, scope ?? {}));
  }

  /** The deprecated pointer. */
  appendDBPointer(name: string, namespace: string, id: ObjectIdLike): this {
    return this.make(name, () => new DBPointer(namespace, id));
  }

  /** Null. */
  appendNull(name: string): this {
    return this.put(name, () => Type.NULL, null);
  }

  /** The deprecated undefined. */
  appendUndefined(name: string): this {
    return this.put(name, () => Type.UNDEFINED, null);
  }

  /** The value below every other. */
  appendMinKey(name: string): this {
    return this.put(name, () => Type.MIN_KEY, null);
  }

  /** The value above every other. */
  appendMaxKey(name: string): this {
    return this.put(name, () => Type.MAX_KEY, null);
  }

  /** Copies an element's bytes, optionally under another name. A missing one is an error. */
  appendElement(element: Element, name: string = checkElement(element).name): this {
    return this.put(name, copyElementValue, checkElement(element));
  }

  /** Copies all the elements of a document. */
  appendElements(other: Document): this {
    this.level.putElements((out) => read(other, (bytes, start) => copyElements(out, bytes, start)));
    return this;
  }

  /** A sub-document that `fill` writes in place. Its builder works only until `fill` returns. */
  object(name: string, fill: (fields: Builder) => unknown): this {
    this.level.nest(name, Type.DOCUMENT, newBuilder, fill);
    return this;
  }

  /** An array that `fill` writes in place. */
  array(name: string, fill: (items: ArrayBuilder) => unknown): this {
    this.level.nest(name, Type.ARRAY, newArrayBuilder, fill);
    return this;
  }

  /** The size in bytes of the document so far, as if it were finished now. A nested builder counts all of it. */
  len(): number {
    return this.level.draft.size() + this.level.depth - 1;
  }

  /** The document so far, owned. No later call on the builder changes it. */
  obj<T = unknown>(): Document<T> {
    return new Document(this.level.root().take(), 0, true);
  }

  /** The document so far, as an unowned view of the builder's buffer. It is good until `reset`. */
  done<T = unknown>(): Document<T> {
    return new Document(this.level.root().lend(), 0, false);
  }

  /** Starts an empty document, over the bytes of the last view that `done` gave. */
  reset(): this {
    this.level.root().reset();
    return this;
  }

  private put<T>(name: string, write: WriteValue<T>, value: T): this {
    this.level.put(name, write, value);
    return this;
  }

  /** Makes the value inside the append, so that a constructor's error gets the path. */
  private make(name: string, value: () => unknown): this {
    return this.put(name, (out, make, ...rest) => encodeValue(out, make(), ...rest), value);
  }

  /** @internal */
  [INSPECT](): string {
    return `Builder(${this.level.draft.size()} bytes)`;
  }
}

/** Writes the items of an array, inside `Builder.array`. */
export class ArrayBuilder {
  private readonly level: Level;
  private length = 0;

  /** @internal */
  constructor(level: Level) {
    this.level = level;
  }

  /** Any value; `undefined` is null. To name a type, pass a value class such as `Double`. */
  push(value: unknown): this {
    this.level.put(this.length, encodeValue, value);
    return this.advance();
  }

  /** Copies an element's value. */
  pushElement(element: Element): this {
    this.level.put(this.length, copyElementValue, checkElement(element));
    return this.advance();
  }

  /** A document that `fill` writes in place. */
  object(fill: (fields: Builder) => unknown): this {
    this.level.nest(this.length, Type.DOCUMENT, newBuilder, fill);
    return this.advance();
  }

  /** An array that `fill` writes in place. */
  array(fill: (items: ArrayBuilder) => unknown): this {
    this.level.nest(this.length, Type.ARRAY, newArrayBuilder, fill);
    return this.advance();
  }

  private advance(): this {
    this.length++;
    return this;
  }

  /** @internal */
  [INSPECT](): string {
    return `ArrayBuilder(${this.length} items)`;
  }
}

function newBuilder(level: Level): Builder {
  return new Builder(level);
}

function newArrayBuilder(level: Level): ArrayBuilder {
  return new ArrayBuilder(level);
}
