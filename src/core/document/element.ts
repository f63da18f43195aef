import { summarize } from '../json/print/summary.js';
import { compareValues } from '../order/compare.js';
import { RANK } from '../order/rank.js';
import { forDriver, INSPECT, labelOf } from '../values/value.js';
import { BaseIterator } from '../wire/built-ins.js';
import { compareBytes } from '../wire/bytes.js';
import { Cursor } from '../wire/cursor.js';
import { elementEnd, valueStart } from '../wire/elements.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import { locate } from '../wire/errors/locate.js';
import { NOT_FOUND } from '../wire/lookup.js';
import type { Path } from '../wire/path.js';
import {
  copyElementValue,
  isRawElement,
  missingField,
  PLACE,
  type RawPlace,
} from '../wire/raw-element.js';
import { readName } from '../wire/text/read-name.js';
import * as Type from '../wire/type-codes.js';
import { type BSONType, isBSONType, isContainerType, isNumberType } from '../wire/types.js';
import type { Route } from './bsonobj-lookups.js';
import { convert, isTruthy } from './conversions.js';
import { Document, viewAt } from './document.js';
import { constructedByHand } from './driver-guards.js';
import { type Kind, type Kinds, mismatch, readerOf, readValue, type Value } from './kinds.js';
import { buildDocument } from './reshape.js';

const LABEL = /* @__PURE__ */ labelOf('Element');

interface Place extends RawPlace {
  /** It comes first, so that `structuredClone` stops before it copies the bytes. */
  readonly label: symbol;
  readonly value: number;
  /** The way to an element that was not found by a scan, so that placing an error needs none either. */
  readonly route: Route | undefined;
}

/** What `Element.as` gives: the value, or the fallback and the reason. */
export type Attempt<T, F> = { value: T; error?: undefined } | { value: F; error: BSONError };

/**
 * One field of a document, still as bytes. A missing field is an element too, for which `eoo()` is
 * true. An element is a view, valid as long as its document's bytes are. It can stand wherever a value
 * does, and keeps its bytes there.
 */
export class Element {
  /** @internal */
  declare readonly [PLACE]: Place;

  /** Not for use: elements come from a `Document`. */
  constructor(internal: never);
  /** @internal */
  constructor(
    bytes: Uint8Array,
    root: number,
    at: number,
    path?: Path,
    route?: Route,
    value?: number,
  );
  constructor(
    bytes: Uint8Array,
    root = 0,
    at: number = NOT_FOUND,
    path: Path = '',
    route?: Route,
    value?: number,
  ) {
    if (bytes === undefined) throw constructedByHand('Element');
    this[PLACE] = {
      label: LABEL,
      bytes,
      root,
      at,
      value: value ?? (at === NOT_FOUND ? at : valueStart(bytes, at)),
      path,
      route,
    };
  }

  /** The field's name; `''` when it is missing. */
  get name(): string {
    const { bytes, at, value } = this[PLACE];
    // `read` would make a closure for each element of a walk.
    try {
      return at === NOT_FOUND ? '' : readName(bytes, at + 1, value - 1, false);
    } catch (error) {
      throw placed(error, this[PLACE]);
    }
  }

  /** The type byte; `BSONType.eoo` when the field is missing. */
  get type(): BSONType {
    const { bytes, at } = this[PLACE];
    const type = this.eoo() ? Type.EOO : bytes[at];
    return isBSONType(type) ? type : Type.EOO;
  }

  /** Whether the field is missing. The name is short for "end of object". */
  eoo(): boolean {
    return this[PLACE].at === NOT_FOUND;
  }

  /** The bytes of type, name and value together. A missing field has size 1, as in `BSONElement`. */
  size(): number {
    if (this.eoo()) return 1;
    return read(this, ({ bytes, root, at }) => elementEnd(bytes, root, at) - at);
  }

  /** The value as `Document.get` gives it; undefined when the field is missing. */
  value(): Value | undefined {
    if (this.eoo()) return undefined;
    return read(this, ({ bytes, at, value }) => readValue(bytes, bytes[at], value, viewAt));
  }

  /** Whether it is an int32, an int64, a double or a Decimal128. */
  isNumber(): boolean {
    return isNumberType(this.type);
  }

  /** The server's truth: false for missing, null, undefined, false and zero; true for all else. */
  trueValue(): boolean {
    return read(this, ({ bytes, value }) => isTruthy(bytes, this.type, value));
  }

  /** A view of a sub-document, or of an array as the document it is stored as. Throws otherwise. */
  embeddedObject(): Document {
    return readPresent(this, ({ bytes, at, value }) => {
      if (!isContainerType(bytes[at])) throw mismatch(bytes, at, 'document or array');
      return viewAt(bytes, value);
    });
  }

  /** An owned document of this one field, optionally under another name. */
  wrap(name: string = this.name): Document {
    if (typeof name !== 'string') throw expected('invalid-name', 'a string as the name', name);
    return Document.adopt(
      buildDocument((out) => out.setType(out.field(name), copyElementValue(out, this))),
    );
  }

  /** The server's order, as -1, 0 or 1: by the type's rank, then the name, then the value. */
  woCompare(other: Element, considerFieldName = true): number {
    const b = placeOf(other);
    const { type } = this;
    return read(other, () =>
      read(this, (a) => {
        const sameRank = RANK[type] === RANK[other.type];
        const byName =
          sameRank && considerFieldName
            ? compareBytes(a.bytes, a.at + 1, a.value, b.bytes, b.at + 1, b.value)
            : 0;
        return byName || compareValues(a.bytes, type, a.value, b.bytes, other.type, b.value);
      }),
    );
  }

  /** The value, which must be there and of that kind. */
  get<K extends Kind>(kind: K): Kinds[K] {
    return readKind(this, kind, false);
  }

  /**
   * The value, converted where nothing is lost. Throws when it is missing or would change.
   *
   * @example
   * Document.from({ n: '42' }).getElement('n').to('number'); // 42
   */
  to<K extends Kind>(kind: K): Kinds[K] {
    return readKind(this, kind, true);
  }

  /** Like `to`, but gives the fallback and the error instead of throwing. */
  as<K extends Kind, F = undefined>(kind: K, fallback: F): Attempt<Kinds[K], F> {
    try {
      return { value: this.to(kind) };
    } catch (error) {
      if (error instanceof BSONError) return { value: fallback, error };
      throw error;
    }
  }

  /** `name: value`, abbreviated for logs; `EOO` when the field is missing. Never throws. */
  toString(): string {
    const { bytes, at, value } = this[PLACE];
    return this.eoo() ? 'EOO' : summarize(bytes, bytes[at], value, false, at);
  }

  /** The value as `Document.toJSON` gives it, for `JSON.stringify`; undefined when it is missing. */
  toJSON(): unknown {
    return this.eoo() ? undefined : this.wrap().toJSON()[this.name];
  }

  /** `'Element'`, by which Mongoose and test runners tell that this is no plain object. */
  get [Symbol.toStringTag](): string {
    return 'Element';
  }

  /** For the MongoDB driver: the value in its own classes after `useDriver`, and an error before. */
  toBSON(): unknown {
    return forDriver(this, 'Element');
  }

  /** @internal */
  [INSPECT](): string {
    return `Element(${this})`;
  }
}

/** The element at the end of a route from the document at `root`. */
export function elementAt(bytes: Uint8Array, root: number, route: Route, value?: number): Element {
  return new Element(bytes, root, route.at, '', route, value);
}

/** The elements of a document or an array, in order. */
export class ElementWalk extends BaseIterator implements IterableIterator<Element> {
  private readonly bytes: Uint8Array;
  private readonly root: number;
  private readonly field: Cursor;

  constructor(bytes: Uint8Array, root: number) {
    super();
    this.bytes = bytes;
    this.root = root;
    try {
      this.field = new Cursor(bytes, root);
    } catch (error) {
      throw locate(error, bytes, root);
    }
  }

  [Symbol.iterator](): this {
    return this;
  }

  hasMore(): boolean {
    return this.field.end < this.field.limit;
  }

  /** The next element, which is `eoo()` after the last. */
  take(): Element {
    const { bytes, root, field } = this;
    try {
      if (!field.next()) return new Element(bytes, root, NOT_FOUND);
    } catch (error) {
      throw locate(error, bytes, root);
    }
    return elementAt(bytes, root, { at: field.at, parent: undefined }, field.value);
  }

  next(): IteratorResult<Element, undefined> {
    return this.hasMore() ? { value: this.take(), done: false } : { value: undefined, done: true };
  }

  return(value?: undefined): IteratorResult<Element, undefined> {
    this.field.end = this.field.limit;
    return { value, done: true };
  }
}

export function isElement(value: unknown): value is Element {
  return isRawElement(value);
}

export function checkElement(element: Element): Element {
  if (isElement(element)) return element;
  throw expected('invalid-argument', 'an Element', element);
}

function placeOf(element: Element): Place {
  return checkElement(element)[PLACE];
}

function read<T>(element: Element, use: (place: Place) => T): T {
  const place = placeOf(element);
  try {
    return use(place);
  } catch (error) {
    throw placed(error, place);
  }
}

function placed(error: unknown, place: Place): unknown {
  const route: number[] = [];
  for (let step = place.route; step !== undefined; step = step.parent) route.push(step.at);
  return locate(error, place.bytes, place.root, route.reverse());
}

export function readPresent<T>(element: Element, use: (place: Place) => T): T {
  if (placeOf(element).at === NOT_FOUND) throw missingField(element[PLACE].path);
  return read(element, use);
}

function readKind<K extends Kind>(element: Element, kind: K, mayConvert: boolean): Kinds[K] {
  const reader = readerOf(kind);
  return readPresent(element, ({ bytes, at, value }) => {
    const result =
      reader(bytes, bytes[at], value, viewAt) ??
      (mayConvert ? convert(bytes, bytes[at], value, kind) : undefined);
    if (result === undefined) throw mismatch(bytes, at, kind);
    return result;
  });
}
