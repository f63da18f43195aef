import { isTruthy } from '../../document/conversions.js';
import { onPath, someItem, type Test } from '../../document/reach.js';
import * as Type from '../../wire/type-codes.js';
import { isContainerType } from '../../wire/types.js';
import {
  checkQueryDepth,
  invalid,
  listIn,
  type Operand,
  partsOf,
  queryPath,
  wholeNumberOf,
} from '../specification.js';
import { hasBits } from './bits.js';
import { equalTo, equalToAll, equalToAny, ordered } from './compare.js';
import { isNear, isWithin } from './geo.js';
import { every, not, some } from './logic.js';
import type { MatchState } from './match-state.js';
import { matchesRegex } from './regex.js';
import { hasRemainder, hasSize, hasType } from './shape.js';

/** Applies a test of one value to what the operators are about: a path, or an array's item. */
type Apply = (test: Test, tryItems: boolean) => Test;

/** Where in a filter something is being compiled. */
export interface Scope {
  readonly state: MatchState;
  readonly depth: number;
  /** Inside an `$elemMatch`. */
  readonly isInItem: boolean;
}

const LOGICAL: Readonly<Record<string, ((tests: Test[]) => Test) | undefined>> = {
  $and: every,
  $or: some,
  $nor: (tests) => not(some(tests)),
};

const WHOLE_DOCUMENT = ['$alwaysTrue', '$alwaysFalse', '$comment'];

/** A DBRef's names start with `$`, but are data. */
const REFERENCE_NAMES = /^\$(?:ref|id|db)(?:\.|$)/;

/** Whether `{ … }` holds conditions on a value, as `{ $gt: 1 }` does, and not a filter on its fields. */
export function isAboutValue(parts: Operand[]): boolean {
  return parts.some(
    (part) => isOperator(part) && !LOGICAL[part.name] && !WHOLE_DOCUMENT.includes(part.name),
  );
}

export function isOperator({ name }: Operand): boolean {
  return name.startsWith('$') && !REFERENCE_NAMES.test(name);
}

/** The operators in `{ $gt: 1, $lt: 5 }`; undefined for an operand that is a value. */
function operatorsIn(operand: Operand): Operand[] | undefined {
  const parts = operand.type === Type.DOCUMENT ? partsOf(operand) : [];
  if (!parts.some(isOperator)) return undefined;
  const field = parts.find((part) => !isOperator(part));
  if (field !== undefined) throw invalid(field, 'Operators and fields cannot be mixed');
  return parts;
}

function deeper(scope: Scope, levels = 1): Scope {
  return { ...scope, depth: scope.depth + levels };
}

export function compileFields(fields: Operand[], scope: Scope): Test {
  return every(
    fields.map((field) => (isOperator(field) ? compileLogical : compilePath)(field, scope)),
  );
}

function compileLogical(operator: Operand, scope: Scope): Test {
  if (operator.name === '$comment') return () => true;
  if (WHOLE_DOCUMENT.includes(operator.name)) {
    if (wholeNumberOf(operator, operator.name) !== 1)
      throw invalid(operator, `${operator.name} needs the number 1`);
    return operator.name === '$alwaysTrue' ? () => true : () => false;
  }
  const combine = LOGICAL[operator.name];
  if (combine === undefined) throw unsupported(operator);
  checkQueryDepth(operator, scope.depth + 1);
  const filters = listIn(operator);
  if (filters.length === 0 || filters.some(({ type }) => type !== Type.DOCUMENT)) {
    throw invalid(operator, `${operator.name} needs an array of one or more filters`);
  }
  const tests = filters.map((filter) => compileFields(partsOf(filter), deeper(scope)));
  const test = combine(tests);
  if (operator.name === '$and') return test;
  return operator.name === '$or' && isOneCondition(filters)
    ? some(tests.map((each) => scope.state.undoingFailure(each)))
    : scope.state.keepingPosition(test);
}

/** Whether the server rewrites an `$or` of these as its only filter, or as an `$in`. Only then does it give `$` an item. */
function isOneCondition(filters: Operand[]): boolean {
  const path = partsOf(filters[0])[0]?.name;
  const isEquality = (filter: Operand): boolean => {
    const [field, extra] = partsOf(filter);
    if (field === undefined || extra || field.name !== path || isOperator(field)) return false;
    const names = operatorsIn(field)?.map(({ name }) => name);
    return /^(?:|\$eq|\$regex(?:,\$options)?|\$options,\$regex)$/.test(names?.join() ?? '');
  };
  return filters.length === 1 || filters.every(isEquality);
}

function compilePath(field: Operand, scope: Scope): Test {
  const path = queryPath(field);
  scope.state.add(path.names);
  const apply: Apply = (test, tryItems) =>
    onPath(scope.state, path, test, tryItems ? 'both' : 'whole');
  const operators = operatorsIn(field);
  if (operators === undefined) return apply(matchesValue(field), true);
  return compileOperators(operators, apply, deeper(scope, path.names.length));
}

/** What a bare value asks for: equality, but a match for a regex. */
function matchesValue(operand: Operand): Test {
  if (operatorsIn(operand) !== undefined) {
    throw invalid(operand, 'Expected a value, found operators');
  }
  return operand.type === Type.REGEX ? matchesRegex(operand) : equalTo(operand);
}

function compileOperators(operators: Operand[], apply: Apply, scope: Scope): Test {
  const firsts = new Map(operators.toReversed().map((operator) => [operator.name, operator]));
  const sibling = (name: string): Operand | undefined => firsts.get(name);
  return every(
    operators.flatMap((operator) => {
      checkQueryDepth(operator, scope.depth);
      const owner = { $options: '$regex', $maxDistance: '$near' }[operator.name];
      if (owner === undefined) return compileOperator(operator, sibling, apply, deeper(scope));
      if (sibling(owner) === undefined) throw invalid(operator, `${operator.name} needs ${owner}`);
      return [];
    }),
  );
}

function compileOperator(
  operator: Operand,
  sibling: (name: string) => Operand | undefined,
  apply: Apply,
  scope: Scope,
): Test {
  switch (operator.name) {
    case '$eq':
      return apply(equalTo(operator), true);
    case '$ne':
      if (operator.type === Type.REGEX) {
        throw invalid(operator, '$ne cannot take a regex; use $not');
      }
      return not(apply(equalTo(operator), true));
    case '$lt':
      return apply(
        ordered(operator, (order) => order < 0),
        true,
      );
    case '$lte':
      return apply(
        ordered(operator, (order) => order <= 0),
        true,
      );
    case '$gt':
      return apply(
        ordered(operator, (order) => order > 0),
        true,
      );
    case '$gte':
      return apply(
        ordered(operator, (order) => order >= 0),
        true,
      );
    case '$in':
      return apply(compileIn(operator), true);
    case '$nin':
      return not(apply(compileIn(operator), true));
    case '$all':
      return compileAll(operator, apply, scope);
    case '$exists': {
      const { bytes, type, value } = operator;
      const exists = apply((_, found) => found !== Type.EOO, false);
      return isTruthy(bytes, type, value) ? exists : not(exists);
    }
    case '$size':
      return apply(hasSize(operator), false);
    case '$type':
      return apply(hasType(operator), true);
    case '$mod':
      return apply(hasRemainder(operator), true);
    case '$bitsAllSet':
    case '$bitsAllClear':
    case '$bitsAnySet':
    case '$bitsAnyClear':
      return apply(hasBits(operator), true);
    case '$regex':
      return apply(matchesRegex(operator, sibling('$options')), true);
    case '$elemMatch':
      return apply(compileElemMatch(operator, scope), false);
    case '$not':
      return not(scope.state.undoingFailure(compileNegated(operator, apply, scope)));
    case '$within':
    case '$geoWithin':
      return apply(isWithin(operator), true);
    case '$near':
      return apply(isNear(operator, sibling('$maxDistance')), true);
    default:
      throw unsupported(operator);
  }
}

/** Whether an item of a list asks for equality. */
function isPlain(item: Operand): boolean {
  return item.type !== Type.REGEX && !operatorsIn(item);
}

function compileIn(operator: Operand): Test {
  const items = listIn(operator);
  const others = items.filter((item) => !isPlain(item)).map(matchesValue);
  return some([equalToAny(items.filter(isPlain)), ...others]);
}

function compileAll(operator: Operand, apply: Apply, scope: Scope): Test {
  const items = listIn(operator);
  if (items.length === 0) return () => false;
  const others = items
    .filter((item) => !isPlain(item))
    .map((item) => {
      const operators = operatorsIn(item);
      const isElemMatch = operators?.length === 1 && operators[0].name === '$elemMatch';
      return isElemMatch
        ? compileOperators(operators, apply, scope)
        : apply(matchesValue(item), true);
    });
  return every([equalToAll(items.filter(isPlain), (test) => apply(test, true)), ...others]);
}

function compileNegated(operator: Operand, apply: Apply, scope: Scope): Test {
  if (operator.type === Type.REGEX) return apply(matchesRegex(operator), true);
  const operators = operatorsIn(operator);
  if (operators === undefined) throw invalid(operator, '$not needs operators or a regex');
  return compileOperators(operators, apply, scope);
}

/** The operand of `$elemMatch` is either operators, which are about an item, or a filter on its fields. */
export function compileItemTest(operator: Operand, scope: Scope): Test {
  if (operator.type !== Type.DOCUMENT) throw invalid(operator, '$elemMatch needs a document');
  const parts = partsOf(operator);
  const inner = { ...scope, isInItem: true };
  if (isAboutValue(parts))
    return compileOperators(operatorsIn(operator) ?? [], (itself) => itself, inner);
  return every([(_, type) => isContainerType(type), compileFields(parts, inner)]);
}

function compileElemMatch(operator: Operand, scope: Scope): Test {
  const isItem = scope.state.undoingFailure(compileItemTest(operator, scope));
  const hasItem: Test = (bytes, _, array) => someItem(scope.state, bytes, array, isItem);
  const onArray = scope.isInItem ? scope.state.remembering(hasItem) : hasItem;
  return (bytes, type, value) => type === Type.ARRAY && onArray(bytes, type, value);
}

function unsupported(operator: Operand): Error {
  return invalid(operator, `The operator ${operator.name} is not supported here`);
}
