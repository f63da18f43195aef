import type { Document } from '../../core/document/document.js';
import { Cursor } from '../../core/wire/cursor.js';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { findField, NOT_FOUND, valueAfter } from '../../core/wire/lookup.js';
import { PatternCache } from '../../core/wire/pattern-cache.js';
import { bytesOf, OFFSET } from '../../core/wire/raw.js';
import * as Type from '../../core/wire/type-codes.js';
import { compareKeys } from '../sort/field-keys.js';
import { type Key, parallelArrays, type SortField } from '../sort/key-finder.js';
import { keyError, SortSpec } from '../sort/sort-spec.js';

// Users store these keys, so the rules are fixed; docs/sorting.md lists them. A sort's `KeyFinder` has
// rules of its own, just as fixed: it keeps one key, and accepts documents that an index refuses.

/**
 * The keys that the server's index on `spec` would hold for a document: sorted, without repeats, and
 * encoded as sort keys are. There is one for each item of an array, and a missing field is null. Two
 * unrelated arrays are an error.
 *
 * @example
 * for (const key of indexKeys(doc, { tags: 1, _id: 1 })) index.put(key, id);
 */
export function indexKeys(doc: Document, spec: object): Uint8Array[] {
  const walk = new IndexWalk(specs.get(spec), doc);
  try {
    walk.fromTop();
  } catch (error) {
    throw keyError(error, doc);
  }
  const { keys } = walk;
  if (keys.length === 1) return keys;
  return keys.sort(compareKeys).filter((key, i) => i === 0 || compareKeys(key, keys[i - 1]) !== 0);
}

const specs = /* @__PURE__ */ new PatternCache((spec) => new SortSpec(spec));

/** A field that has come to the array at `array`, after `step` of its names. */
interface Stop {
  readonly index: number;
  readonly step: number;
  readonly array: number;
  /** A number in the path picked this array from another. At the end of the path, it is one value. */
  readonly isPicked: boolean;
}

class IndexWalk {
  readonly keys: Uint8Array[] = [];
  private readonly spec: SortSpec;
  private readonly fields: SortField[];
  private readonly doc: Document;
  private readonly bytes: Uint8Array;
  private readonly key: Key = [];

  constructor(spec: SortSpec, doc: Document) {
    this.spec = spec;
    this.fields = spec.fields;
    this.doc = doc;
    this.bytes = bytesOf(doc);
  }

  fromTop(): void {
    const stops: Stop[] = [];
    for (let index = 0; index < this.fields.length; index++) {
      this.descend(index, 0, this.doc[OFFSET], stops);
    }
    this.expand(stops);
  }

  /** Follows a field from a container to its value, or adds the array in its way to `stops`. */
  private descend(index: number, from: number, start: number, stops: Stop[], picks = false): void {
    const { names } = this.fields[index];
    let type: number = Type.DOCUMENT;
    let value = start;
    let step = from;
    for (; step < names.length && type !== Type.ARRAY; step++) {
      const at = type === Type.DOCUMENT ? findField(this.bytes, value, names[step]) : NOT_FOUND;
      type = at === NOT_FOUND ? Type.NULL : this.bytes[at];
      value = valueAfter(at, names[step]);
    }
    this.set(index, type, value);
    if (type === Type.ARRAY)
      stops.push({ index, step, array: value, isPicked: picks && step === from + 1 });
  }

  /** Makes the keys of each item of the one array that the fields have stopped at. */
  private expand(stops: Stop[]): void {
    if (stops.length === 0) {
      this.keys.push(this.spec.bytesOf(this.doc, this.key));
      return;
    }
    const { array, index } = stops[0];
    const stray = stops.find((stop) => stop.array !== array);
    if (stray) throw parallelArrays('index', this.fields[index], this.fields[stray.index]);
    if (!new Cursor(this.bytes, array).next()) {
      for (const stop of stops)
        this.set(stop.index, this.isAtEnd(stop) ? Type.UNDEFINED : Type.NULL, 0);
      this.expand([]);
      return;
    }
    // Only these differ from item to item. The others are followed once.
    const inEachItem: Stop[] = [];
    const carried: Stop[] = [];
    for (const stop of stops) {
      if (this.picksItem(stop)) this.descend(stop.index, stop.step, array, carried, true);
      else if (this.isAtEnd(stop) && stop.isPicked) this.set(stop.index, Type.ARRAY, array);
      else inEachItem.push(stop);
    }
    if (inEachItem.length === 0) this.expand(carried);
    else
      for (const item = new Cursor(this.bytes, array); item.next(); )
        this.take(item, inEachItem, [...carried]);
  }

  private take({ type, value }: Cursor, stops: Stop[], inner: Stop[]): void {
    for (const stop of stops) {
      if (this.isAtEnd(stop)) this.set(stop.index, type, value);
      else if (type === Type.DOCUMENT) this.descend(stop.index, stop.step, value, inner);
      else this.set(stop.index, Type.NULL, 0);
    }
    this.expand(inner);
  }

  /** Whether the field's next name is the number of an item. It must not also be a name in one. */
  private picksItem({ index, step, array }: Stop): boolean {
    const { names, isIndex, path } = this.fields[index];
    const has = (container: number): boolean =>
      findField(this.bytes, container, names[step]) !== NOT_FOUND;
    if (!isIndex[step] || !has(array)) return false;
    for (const item = new Cursor(this.bytes, array); item.next(); ) {
      if (item.type !== Type.DOCUMENT || !has(item.value)) continue;
      const reason = `Cannot index by ${quote(path)}, where a number names both an item and a field of an item`;
      throw new BSONError('invalid-query', reason, { path });
    }
    return true;
  }

  private isAtEnd({ index, step }: Stop): boolean {
    return step === this.fields[index].names.length;
  }

  private set(index: number, type: number, value: number): void {
    this.key[2 * index] = type;
    this.key[2 * index + 1] = value;
  }
}
