import { quote } from '../../core/wire/errors/bson-error.js';
import * as Type from '../../core/wire/type-codes.js';
import { isOperator, operatorsIn } from '../filter/compile.js';
import { readFilter } from '../filter/matcher.js';
import { invalid, type Operand, partsOf } from '../specification.js';
import { allKeys, COMPARISON, FieldKeys, type KeyRange, overlap } from './field-keys.js';
import type { SortField } from './key-finder.js';
import { type SortKeyOptions, versionOf } from './sort-key.js';
import { SortSpec } from './sort-spec.js';

interface Condition {
  readonly path: string;
  readonly operator: string;
  readonly operand: Operand;
}

/**
 * The range of sort keys that a filter picks: equalities on the first fields of `spec`, and then at most
 * one field with `$gt`, `$gte`, `$lt` and `$lte`. Any other filter is an error; `keyRanges` takes all. As in `compileFilter`, a
 * comparison keeps to its operand's type.
 *
 * @example
 * store.iterator(keyRange({ city: 1, rating: -1, _id: 1 }, { city: 'Oslo', rating: { $gte: 4 } }));
 */
export function keyRange(spec: object, filter: object, options?: SortKeyOptions): KeyRange {
  // The versions differ only in how they take a key from an array.
  versionOf(options);
  const { fields } = new SortSpec(spec);
  return readFilter(filter, (parts) => rangeOf(fields, conditionsIn(parts)));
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
    for (const { operator, operand } of own)
      range = overlap(range, field.matching(operator, operand));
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

function notOneRange(operand: Operand, why: string): Error {
  return invalid(operand, `The filter is not one range of keys: ${why}`);
}
