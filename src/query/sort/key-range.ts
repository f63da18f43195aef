import { invertKey, writeKeyValue } from '../../core/order/key-encoding.js';
import { compareBytes, copyOf } from '../../core/wire/bytes.js';
import { quote } from '../../core/wire/errors/bson-error.js';
import * as Type from '../../core/wire/type-codes.js';
import { isNumberType } from '../../core/wire/types.js';
import { withWriter } from '../../core/wire/writer-pool.js';
import { isNaNAt } from '../filter/compare.js';
import { isOperator, operatorsIn } from '../filter/compile.js';
import { matcherOfFields } from '../filter/matcher.js';
import { compileSpec, invalid, type Operand, partsOf } from '../specification.js';
import type { Stored } from '../value-set.js';
import type { SortField } from './key-finder.js';
import { type SortKeyOptions, versionOf } from './sort-key.js';
import { SortSpec } from './sort-spec.js';

/** The sort keys from `gte`, up to but not including `lt`. */
export interface KeyRange {
  gte: Uint8Array;
  lt: Uint8Array;
}

interface Condition {
  readonly path: string;
  readonly operator: string;
  readonly operand: Operand;
}

const COMPARISON = /^\$(?:eq|[lg]te?)$/;
/** The lowest number, which no comparison with another number matches. */
const NAN: Stored = {
  bytes: /* @__PURE__ */ Uint8Array.of(0, 0, 0, 0, 0, 0, 0xf8, 0x7f),
  type: Type.DOUBLE,
  value: 0,
};

/**
 * The range of sort keys that a filter picks: equalities on the first fields of `spec`, and then at most
 * one field with `$gt`, `$gte`, `$lt` and `$lte`. Any other filter is an error. As in `compileFilter`, a
 * comparison keeps to its operand's type.
 *
 * @example
 * store.iterator(keyRange({ city: 1, rating: -1, _id: 1 }, { city: 'Oslo', rating: { $gte: 4 } }));
 */
export function keyRange(spec: object, filter: object, options?: SortKeyOptions): KeyRange {
  // The versions differ only in how they take a key from an array.
  versionOf(options);
  const { fields } = new SortSpec(spec);
  return compileSpec(
    filter,
    (parts) => {
      matcherOfFields(parts);
      return rangeOf(fields, conditionsIn(parts));
    },
    true,
  );
}

function conditionsIn(parts: Operand[]): Condition[] {
  return parts.flatMap((part) => {
    if (part.name === '$and') return partsOf(part).flatMap((each) => conditionsIn(partsOf(each)));
    if (isOperator(part)) throw notOneRange(part, `it has ${part.name}`);
    const operators = operatorsIn(part);
    if (!operators && part.type === Type.REGEX) throw notOneRange(part, 'it has a regex');
    return (operators ?? [part]).map((operand) => {
      const operator = operators ? operand.name : '$eq';
      if (!COMPARISON.test(operator)) throw notOneRange(operand, `it has ${operator}`);
      if (operand.type === Type.ARRAY)
        throw notOneRange(operand, 'a key holds one item of an array');
      return { path: part.name, operator, operand };
    });
  });
}

function rangeOf(fields: readonly SortField[], conditions: Condition[]): KeyRange {
  let range = allKeys();
  let prefix: Uint8Array = new Uint8Array(0);
  let left = conditions;
  for (const { path, descending } of fields) {
    const own = left.filter((condition) => condition.path === path);
    left = left.filter((condition) => condition.path !== path);
    const field = new FieldKeys(prefix, descending);
    for (const condition of own) range = overlap(range, field.matching(condition));
    const equality = own.find(({ operator }) => operator === '$eq');
    if (equality === undefined) break;
    prefix = field.startOf(equality.operand);
  }
  if (left.length === 0) return range;
  const [{ path, operand }] = left;
  const why = fields.some((field) => field.path === path)
    ? `a field before ${quote(path)} in the key has no equality`
    : `${quote(path)} is not in the key`;
  throw notOneRange(operand, why);
}

/** The keys of one field, after the bytes of the fields before it. */
class FieldKeys {
  private readonly prefix: Uint8Array;
  private readonly descending: boolean;

  constructor(prefix: Uint8Array, descending: boolean) {
    this.prefix = prefix;
    this.descending = descending;
  }

  matching({ operator, operand }: Condition): KeyRange {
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
function allKeys(): KeyRange {
  return { gte: copyOf(Uint8Array.of(0), 0, 1), lt: copyOf(Uint8Array.of(0xff), 0, 1) };
}

function startingWith(start: Uint8Array): KeyRange {
  const lt = copyOf(start, 0, start.findLastIndex((byte) => byte !== 0xff) + 1);
  lt[lt.length - 1]++;
  return { gte: start, lt };
}

function overlap(a: KeyRange, b: KeyRange): KeyRange {
  const isBelow = (x: Uint8Array, y: Uint8Array): boolean =>
    compareBytes(x, 0, x.length, y, 0, y.length) < 0;
  const gte = isBelow(a.gte, b.gte) ? b.gte : a.gte;
  const lt = isBelow(a.lt, b.lt) ? a.lt : b.lt;
  return { gte, lt: isBelow(lt, gte) ? gte : lt };
}

function notOneRange(operand: Operand, why: string): Error {
  return invalid(operand, `The filter is not one range of keys: ${why}`);
}
