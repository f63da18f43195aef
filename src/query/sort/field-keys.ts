import { invertKey, writeKeyValue } from '../../core/order/key-encoding.js';
import { compareBytes, copyOf } from '../../core/wire/bytes.js';
import * as Type from '../../core/wire/type-codes.js';
import { isNumberType } from '../../core/wire/types.js';
import { withWriter } from '../../core/wire/writer-pool.js';
import { isNaNAt } from '../filter/compare.js';
import type { Stored } from '../value-set.js';

/** The sort keys from `gte`, up to but not including `lt`. */
export interface KeyRange {
  gte: Uint8Array;
  lt: Uint8Array;
}

export const COMPARISON: RegExp = /^\$(?:eq|[lg]te?)$/;
/** The lowest number, which no comparison with another number matches. */
const NAN: Stored = {
  bytes: /* @__PURE__ */ Uint8Array.of(0, 0, 0, 0, 0, 0, 0xf8, 0x7f),
  type: Type.DOUBLE,
  value: 0,
};

/** The keys of one field, after the bytes of the fields before it. */
export class FieldKeys {
  private readonly prefix: Uint8Array;
  private readonly descending: boolean;

  constructor(prefix: Uint8Array, descending: boolean) {
    this.prefix = prefix;
    this.descending = descending;
  }

  /** @param operator One that `COMPARISON` matches. */
  matching(operator: string, operand: Stored): KeyRange {
    const equal = startingWith(this.startOf(operand));
    if (operator === '$eq') return equal;
    const { gte, lt } = this.comparableWith(operand, equal);
    const isInclusive = operator.endsWith('e');
    return operator.startsWith('$gt') !== this.descending
      ? { gte: isInclusive ? equal.gte : equal.lt, lt }
      : { gte, lt: isInclusive ? equal.lt : equal.gte };
  }

  /** What all the keys with this value start with; or with only `length` bytes of it. */
  startOf({ bytes, type, value }: Stored, length?: number): Uint8Array {
    const { prefix } = this;
    return withWriter((out) => {
      out.copy(prefix, 0, prefix.length);
      writeKeyValue(out, bytes, type, value);
      if (this.descending) invertKey(out, prefix.length);
      return copyOf(out.bytes, 0, length === undefined ? out.position : prefix.length + length);
    });
  }

  private comparableWith(operand: Stored, equal: KeyRange): KeyRange {
    const { bytes, type, value } = operand;
    if (isNaNAt(bytes, type, value)) return equal;
    if (type === Type.MIN_KEY || type === Type.MAX_KEY) return allKeys();
    // A key's first byte is its type's rank.
    const { gte, lt } = startingWith(this.startOf(operand, 1));
    if (!isNumberType(type)) return { gte, lt };
    const nan = startingWith(this.startOf(NAN));
    return this.descending ? { gte, lt: nan.gte } : { gte: nan.lt, lt };
  }
}

/** No key starts with either of these bytes. */
export function allKeys(): KeyRange {
  return { gte: copyOf(Uint8Array.of(0), 0, 1), lt: copyOf(Uint8Array.of(0xff), 0, 1) };
}

export function startingWith(start: Uint8Array): KeyRange {
  const lt = copyOf(start, 0, start.findLastIndex((byte) => byte !== 0xff) + 1);
  lt[lt.length - 1]++;
  return { gte: start, lt };
}

export function overlap(a: KeyRange, b: KeyRange): KeyRange {
  const gte = isBelow(a.gte, b.gte) ? b.gte : a.gte;
  const lt = isBelow(a.lt, b.lt) ? a.lt : b.lt;
  return { gte, lt: isBelow(lt, gte) ? gte : lt };
}

export function compareKeys(a: Uint8Array, b: Uint8Array): number {
  return compareBytes(a, 0, a.length, b, 0, b.length);
}

export function isBelow(a: Uint8Array, b: Uint8Array): boolean {
  return compareKeys(a, b) < 0;
}
