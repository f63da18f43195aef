import type { QueryPath } from '../../core/document/reach.js';
import { compareValues, type Rules } from '../../core/order/compare.js';
import { Cursor } from '../../core/wire/cursor.js';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { NOT_FOUND, valueAfter } from '../../core/wire/lookup.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE } from '../../core/wire/sizes.js';
import * as Type from '../../core/wire/type-codes.js';
import { FieldFinder } from '../field-finder.js';

export interface SortField extends QueryPath {
  readonly path: string;
  readonly descending: boolean;
}

/** A document's sort key, still in its bytes: a type and a position for each field in turn. */
export type Key = number[];

/** A field whose walk has stopped at the array at `array`, after `step` of its names. */
interface Pending {
  readonly index: number;
  readonly step: number;
  readonly array: number;
}

/** Finds the values that the server's `sort()` would go by. */
export class KeyFinder {
  private readonly fields: SortField[];
  private readonly rules: Rules;
  private readonly finder = new FieldFinder();
  /** Version 1 of sort keys looks into an array that a last index reaches; the server takes it whole. */
  private readonly isVersion1: boolean;

  constructor(fields: SortField[], rules: Rules, isVersion1: boolean) {
    this.fields = fields;
    this.rules = rules;
    this.isVersion1 = isVersion1;
    for (const { names } of fields) this.finder.add(names);
  }

  fill(bytes: Uint8Array, offset: number, key: Key): void {
    this.finder.begin();
    let pending: Pending[] | undefined;
    for (let index = 0; index < this.fields.length; index++) {
      const stopped = this.descend(bytes, offset, index, 0, key);
      if (stopped === undefined) continue;
      pending ??= [];
      pending.push(stopped);
    }
    if (pending !== undefined) this.chooseItem(bytes, pending, key);
  }

  compare(a: Uint8Array, aKey: Key, b: Uint8Array, bKey: Key): number {
    let order = 0;
    for (let index = 0; order === 0 && index < this.fields.length; index++)
      order = this.compareField(index, a, aKey, b, bKey);
    return order;
  }

  private compareField(index: number, a: Uint8Array, aKey: Key, b: Uint8Array, bKey: Key): number {
    const i = 2 * index;
    const order = compareValues(a, aKey[i], aKey[i + 1], b, bKey[i], bKey[i + 1], this.rules);
    return this.fields[index].descending ? 0 - order : order;
  }

  /** Follows a field from a document to its value, or to an array whose items have to be tried. */
  private descend(
    bytes: Uint8Array,
    offset: number,
    index: number,
    from: number,
    key: Key,
  ): Pending | undefined {
    const { names, isIndex } = this.fields[index];
    let type: number = Type.DOCUMENT;
    let value = offset;
    let step = from;
    let isItem = false;
    for (; step < names.length; step++) {
      const canEnter = type === Type.DOCUMENT || (type === Type.ARRAY && isIndex[step]);
      const at = canEnter ? this.finder.find(bytes, value, names[step]) : NOT_FOUND;
      if (at === NOT_FOUND) {
        if (type !== Type.ARRAY) type = Type.NULL;
        break;
      }
      isItem = type === Type.ARRAY;
      type = bytes[at];
      value = valueAfter(at, names[step]);
    }
    key[2 * index] = type;
    key[2 * index + 1] = value;
    if (type !== Type.ARRAY) return undefined;
    const isWhole =
      isItem &&
      step === names.length &&
      !this.isVersion1 &&
      readInt32(bytes, value) > EMPTY_DOCUMENT_SIZE;
    return isWhole ? undefined : { index, step, array: value };
  }

  /** Fields under one array take their values from the same item: the one that sorts first. */
  private chooseItem(bytes: Uint8Array, pending: Pending[], key: Key): void {
    const outermost = pending.reduce((best, each) => (each.array < best.array ? each : best));
    const { array } = outermost;
    const stray = pending.find((each) => each.array >= array + readInt32(bytes, array));
    if (stray !== undefined)
      throw parallelArrays('sort', this.fields[outermost.index], this.fields[stray.index]);
    // An index has led these on to an array inside, which they try along with each item of this one.
    const carried = pending.filter((each) => each.array !== array);
    const own = carried.length === 0 ? pending : pending.filter((each) => each.array === array);

    // These stand when the array is empty, which at the end of a path sorts below null.
    for (const { index, step } of own) {
      key[2 * index] = step === this.fields[index].names.length ? Type.UNDEFINED : Type.NULL;
    }
    const candidate: Key = [];
    const alone: Key = [];
    for (let item = new Cursor(bytes, array), order = -1; item.next(); order = 0) {
      const inner = this.takeFromItem(item, own, candidate);
      if (inner !== undefined) {
        this.chooseItem(
          bytes,
          [...inner, ...carried].sort((a, b) => a.index - b.index),
          candidate,
        );
      } else if (carried.length > 0) {
        if (alone.length === 0) this.chooseItem(bytes, carried, alone);
        copyFields(carried, alone, candidate);
      }
      // Only the pending fields differ from item to item; the others may be long, or many.
      for (let i = 0; order === 0 && i < pending.length; i++) {
        order = this.compareField(pending[i].index, bytes, candidate, bytes, key);
      }
      if (order < 0) copyFields(pending, candidate, key);
    }
  }

  /** Gives the fields that stop at another array inside the item. */
  private takeFromItem(
    { bytes, type, value }: Cursor,
    pending: Pending[],
    key: Key,
  ): Pending[] | undefined {
    let inner: Pending[] | undefined;
    for (const { index, step } of pending) {
      const isAtEnd = step === this.fields[index].names.length;
      if (isAtEnd || type !== Type.DOCUMENT) {
        key[2 * index] = isAtEnd ? type : Type.NULL;
        key[2 * index + 1] = value;
        continue;
      }
      const stopped = this.descend(bytes, value, index, step, key);
      if (stopped === undefined) continue;
      inner ??= [];
      inner.push(stopped);
    }
    return inner;
  }
}

function copyFields(fields: Pending[], from: Key, to: Key): void {
  for (const { index } of fields) {
    to[2 * index] = from[2 * index];
    to[2 * index + 1] = from[2 * index + 1];
  }
}

export function parallelArrays(verb: string, a: SortField, b: SortField): BSONError {
  const reason = `Cannot ${verb} by ${quote(a.path)} and ${quote(b.path)}, which lie in two unrelated arrays`;
  return new BSONError('invalid-query', reason, { path: b.path });
}
