import { compareValues, type Rules } from '../core/order/compare.js';
import { hashValue } from '../core/order/hash.js';
import { RANK } from '../core/order/rank.js';
import { search } from '../core/order/sorted.js';
import * as Type from '../core/wire/type-codes.js';
import type { Writer } from '../core/wire/writer.js';

/** A value where it lies. */
export interface Stored {
  readonly bytes: Uint8Array;
  readonly type: number;
  readonly value: number;
}

export function compareStored(a: Stored, b: Stored, rules: Rules): number {
  return compareValues(a.bytes, a.type, a.value, b.bytes, b.type, b.value, rules);
}

/** Up to this many values, trying each costs less than hashing. */
export const SHORT_LIST = 4;

/** The distinct ones among some operands, by the server's equality, in the order of their first sight. */
export class ValueSet<T extends Stored & { readonly rules: Rules }> {
  readonly values: T[] = [];
  private readonly ranks = new Set<number>();
  private readonly byHash = new Map<number, number[]>();
  /** A collation has no hash, so under one the indexes are kept in its order instead. */
  private readonly inOrder: number[] | undefined;

  constructor(values: readonly T[]) {
    const collated = values[0]?.rules.collator && distinctInOrder(values);
    if (collated) {
      const firstSeen = [...collated].sort((a, b) => a - b);
      const indexes = new Map(firstSeen.map((place, index) => [place, index]));
      this.inOrder = collated.flatMap((place) => indexes.get(place) ?? []);
      for (const place of firstSeen) this.add(values[place]);
      return;
    }
    for (const each of values) {
      if (this.indexOf(each.bytes, each.type, each.value) >= 0) continue;
      const hash = hashValue(each.bytes, each.type, each.value) | 0;
      const indexes = this.byHash.get(hash) ?? [];
      indexes.push(this.values.length);
      this.byHash.set(hash, indexes);
      this.add(each);
    }
  }

  private add(value: T): void {
    this.values.push(value);
    this.ranks.add(RANK[value.type]);
  }

  /** Which of them a value equals, or -1. */
  indexOf(bytes: Uint8Array, type: number, value: number): number {
    if (!this.ranks.has(RANK[type])) return -1;
    const { values, inOrder } = this;
    const compare = (other: T): number =>
      compareValues(bytes, type, value, other.bytes, other.type, other.value, other.rules);
    if (values.length <= SHORT_LIST) return values.findIndex((other) => compare(other) === 0);
    if (inOrder !== undefined)
      return inOrder[search(inOrder.length, (i) => compare(values[inOrder[i]]))] ?? -1;
    const candidates = this.byHash.get(hashValue(bytes, type, value) | 0);
    return candidates?.find((index) => compare(values[index]) === 0) ?? -1;
  }
}

/** The place of the first of each run of equal values, in the order of the values. */
function distinctInOrder(values: readonly (Stored & { readonly rules: Rules })[]): number[] {
  const compare = (a: number, b: number): number =>
    compareStored(values[a], values[b], values[b].rules);
  const sorted = [...values.keys()].sort(compare);
  return sorted.filter((place, i) => i === 0 || compare(sorted[i - 1], place) !== 0);
}

/** A value that can be copied. */
export interface Item extends Stored {
  readonly end: number;
}

export function copyItem(out: Writer, index: number, { bytes, type, value, end }: Item): void {
  out.setType(out.item(index), type);
  out.copy(bytes, value, end);
}

export const MISSING: Item = {
  bytes: /* @__PURE__ */ new Uint8Array(0),
  type: Type.EOO,
  value: 0,
  end: 0,
};
