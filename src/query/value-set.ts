import { compareValues } from '../order/compare.js';
import { hashValue } from '../order/hash.js';
import { RANK } from '../order/rank.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';

/** A value where it lies. */
export interface Stored {
  readonly bytes: Uint8Array;
  readonly type: number;
  readonly value: number;
}

/** Up to this many values, trying each costs less than hashing. */
export const SHORT_LIST = 4;

/** The distinct ones among some values, by the server's equality, in the order of their first sight. */
export class ValueSet<T extends Stored> {
  readonly values: T[] = [];
  private readonly ranks = new Set<number>();
  private readonly byHash = new Map<number, number[]>();

  constructor(values: readonly T[]) {
    for (const each of values) {
      if (this.indexOf(each.bytes, each.type, each.value) >= 0) continue;
      const hash = hashValue(each.bytes, each.type, each.value) | 0;
      const indexes = this.byHash.get(hash) ?? [];
      indexes.push(this.values.push(each) - 1);
      this.byHash.set(hash, indexes);
      this.ranks.add(RANK[each.type]);
    }
  }

  /** Which of them a value equals, or -1. */
  indexOf(bytes: Uint8Array, type: number, value: number): number {
    if (!this.ranks.has(RANK[type])) return -1;
    const isEqual = (other: Stored): boolean =>
      compareValues(bytes, type, value, other.bytes, other.type, other.value) === 0;
    if (this.values.length <= SHORT_LIST) return this.values.findIndex(isEqual);
    return (
      this.byHash
        .get(hashValue(bytes, type, value) | 0)
        ?.find((index) => isEqual(this.values[index])) ?? -1
    );
  }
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
