import { INSPECT } from '../values/value.js';
import { isFields, isMap, isPlainObject } from '../wire/built-ins.js';
import { Cursor } from '../wire/cursor.js';
import { expected } from '../wire/errors/bson-error.js';
import { isRawDocument, read } from '../wire/raw.js';
import { isNumberType } from '../wire/types.js';
import { nearestDouble } from './numbers.js';

/**
 * The direction of each field of a key pattern, worked out once for many `woCompare` calls.
 *
 * Kept for code ported from `BSONObj`.
 */
export class Ordering {
  /** For each position, whether it descends. */
  readonly descending: readonly boolean[];

  private constructor(descending: boolean[]) {
    this.descending = Object.freeze(descending);
    Object.freeze(this);
  }

  /**
   * From a `Document`, an object or a `Map`. A negative number descends and anything else ascends;
   * the names play no part.
   *
   * @example
   * a.woCompare(b, Ordering.make({ city: 1, founded: -1 }));
   */
  static make(pattern: object): Ordering {
    if (pattern instanceof Ordering) return pattern;
    if (isRawDocument(pattern)) return new Ordering(read(pattern, directionsIn));
    if (isOrderingOfOtherCopy(pattern)) return new Ordering([...pattern.descending]);
    if (!isMap(pattern) && !isFields(pattern)) {
      throw expected('invalid-argument', 'a pattern such as { a: 1, b: -1 }', pattern);
    }
    const values = isMap(pattern) ? [...pattern.values()] : Object.values(pattern);
    return new Ordering(values.filter((value) => value !== undefined).map(isNegative));
  }

  /** 1 when that position ascends, as all past the end do, and -1 when it descends. */
  get(position: number): number {
    return this.descending[position] ? -1 : 1;
  }

  /** @internal */
  [INSPECT](): string {
    return `Ordering(${this.descending.map((_, position) => this.get(position)).join(', ')})`;
  }
}

function isOrderingOfOtherCopy(pattern: Partial<Ordering>): pattern is Ordering {
  return typeof pattern?.get === 'function' && Array.isArray(pattern.descending);
}

// Every number class, ours or the driver's, prints as its value.
function isNegative(value: unknown): boolean {
  const isNumberClass = isFields(value) && !isPlainObject(value);
  return (
    (typeof value === 'number' || typeof value === 'bigint' || isNumberClass) &&
    Number(String(value)) < 0
  );
}

function directionsIn(bytes: Uint8Array, offset: number): boolean[] {
  const descending: boolean[] = [];
  for (const field = new Cursor(bytes, offset); field.next(); )
    descending.push(isNumberType(field.type) && nearestDouble(bytes, field.type, field.value) < 0);
  return descending;
}
