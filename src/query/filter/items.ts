import type { Cursor } from '../../core/wire/cursor.js';
import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import * as Type from '../../core/wire/type-codes.js';
import { withWriter } from '../../core/wire/writer-pool.js';
import { invalid, type Operand, partsOf } from '../specification.js';
import { compareStored } from '../value-set.js';
import { compileItemTest, isAboutValue, isOperator } from './compile.js';
import { Matcher, matcherOfFields } from './matcher.js';

// Conditions on the items of an array, as updates and projections have them.

export type ItemTest = (item: Cursor) => boolean;

/** The items that a filter's `$elemMatch` would accept. */
export function elemMatchOf(operand: Operand): ItemTest {
  const matcher = new Matcher((scope) => compileItemTest(operand, scope));
  return ({ bytes, type, value }) => matcher.matches(bytes, value, type);
}

/** The items that `$pull` removes. */
export function pulledBy(operand: Operand): ItemTest {
  const parts = operand.type === Type.DOCUMENT ? partsOf(operand) : undefined;
  if (parts !== undefined && !isAboutValue(parts)) {
    const matcher = matcherOfFields(parts);
    return ({ bytes, type, value }) => type === Type.DOCUMENT && matcher.matches(bytes, value);
  }
  if (parts !== undefined || operand.type === Type.REGEX)
    return asField('item', [{ ...operand, name: 'item' }]);
  return (item) => compareStored(item, operand, operand.rules) === 0;
}

/** One of `arrayFilters`: the name that all its paths start with, and the items that it accepts. */
export function arrayFilterOf(filter: Operand): [name: string, test: ItemTest] {
  if (filter.type !== Type.DOCUMENT) throw invalid(filter, 'An array filter is a document');
  const [name, other] = new Set(firstNamesIn(filter));
  if (name === undefined || other !== undefined || !/^[a-z][a-zA-Z0-9]*$/.test(name)) {
    throw invalid(
      filter,
      'All paths of an array filter must start with the same name: a lowercase letter, then letters and digits',
    );
  }
  return [name, asField(name, partsOf(filter))];
}

function firstNamesIn(filter: Operand): string[] {
  return partsOf(filter).flatMap((part) => {
    if (!isOperator(part)) return part.name.split('.', 1);
    const filters = part.type === Type.ARRAY && part.name !== '$comment' ? partsOf(part) : [];
    return filters.filter(({ type }) => type === Type.DOCUMENT).flatMap(firstNamesIn);
  });
}

/** Runs a filter on a document whose one field, `name`, is the item. */
function asField(name: string, filter: Operand[]): ItemTest {
  const matcher = matcherOfFields(filter);
  return ({ bytes, type, value, end }) =>
    withWriter((out) => {
      out.open();
      out.setType(out.field(name), type);
      out.copy(bytes, value, end);
      out.close(0);
      return matcher.matches(out.bytes, 0);
    }, FORMAT_MAX_SIZE);
}
