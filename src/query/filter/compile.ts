import { isTruthy } from '../../core/document/conversions.js';
import { onPath, someItem, type Test } from '../../core/document/reach.js';
import * as Type from '../../core/wire/type-codes.js';
import { isContainerType } from '../../core/wire/types.js';
import {
  checkQueryDepth,
  invalid,
  listIn,
  type Operand,
  partsOf,
  queryPath,
  wholeNumberOf,
} from '../specification.js';
import { ValueSet } from '../value-set.js';
import { hasBits } from './bits.js';
import { equalTo, equalToAll, equalToAny, ordered } from './compare.js';
import { allOf, type Condition, every, joined, not, some } from './conditions.js';
import { isNear, isWithin } from './geo.js';
import type { MatchState } from './match-state.js';
import { matchesRegex } from './regex.js';
import { hasRemainder, hasSize, hasType } from './shape.js';

/** Applies a test of one value to what the operators are about: a path, or an array's item. */
type Apply = (test: Test, tryItems: boolean) => Test;

interface Subject {
  readonly path: string;
  readonly apply: Apply;
}

/** Where in a filter something is being compiled. */
export interface Scope {
  readonly state: MatchState;
  readonly depth: number;
  /** Inside an `$elemMatch`. */
  readonly isInItem: boolean;
  /** The filter tells `$` its item. */
  readonly isPositional: boolean;
}

const LOGICAL = ['$and', '$or', '$nor'];
const WHOLE_DOCUMENT = ['$alwaysTrue', '$alwaysFalse', '$comment'];

/** A DBRef's names start with `$`, but are data. */
const REFERENCE_NAMES = /^\$(?:ref|id|db)(?:\.|$)/;

/** Whether `{ … }` holds conditions on a value, as `{ $gt: 1 }` does, and not a filter on its fields. */
export function isAboutValue(parts: Operand[]): boolean {
  return parts.some(
    (part) =>
      isOperator(part) && !LOGICAL.includes(part.name) && !WHOLE_DOCUMENT.includes(part.name),
  );
}

export function isOperator({ name }: Operand): boolean {
  return name.startsWith('$') && !REFERENCE_NAMES.test(name);
}

/** The operators in `{ $gt: 1, $lt: 5 }`; undefined for an operand that is a value. */
export function operatorsIn(operand: Operand): Operand[] | undefined {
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
  return allOf(conditionsOf(fields, scope), scope.isPositional);
}

function conditionsOf(fields: Operand[], scope: Scope): Condition[] {
  const groups = fields.flatMap((field) =>
    isOperator(field) ? [compileLogical(field, scope)] : compilePath(field, scope),
  );
  return joined(groups, scope.isPositional);
}

function compileLogical(operator: Operand, scope: Scope): Condition[] {
  const { name } = operator;
  const alone = (test: Test, kind = name, path = ''): Condition[] => [{ kind, path, test }];
  if (name === '$comment') return [];
  if (WHOLE_DOCUMENT.includes(name)) {
    if (wholeNumberOf(operator, name) !== 1) throw invalid(operator, `${name} needs the number 1`);
    return name === '$alwaysTrue' ? [] : alone(() => false);
  }
  if (!LOGICAL.includes(name)) throw unsupported(operator);
  checkQueryDepth(operator, scope.depth + 1);
  const filters = listIn(operator);
  if (filters.length === 0 || filters.some(({ type }) => type !== Type.DOCUMENT)) {
    throw invalid(operator, `${name} needs an array of one or more filters`);
  }
  const parts = filters.map((filter) => conditionsOf(partsOf(filter), deeper(scope)));
  if (name === '$and' || (name === '$or' && parts.length === 1))
    return joined(parts, scope.isPositional);
  const tests = parts.map((conditions) => allOf(conditions, false));
  if (name === '$or' && scope.isPositional && isList(parts))
    return alone(scope.state.takingFirstItem(tests), '$in', parts[0][0].path);
  return alone(scope.state.keepingPosition(name === '$or' ? some(tests) : not(some(tests))));
}

/** Whether the server rewrites an `$or` of these as an `$in`. Only then does it give `$` an item. */
function isList(parts: Condition[][]): boolean {
  return parts.every(
    ([first, extra]) =>
      first && !extra && /^\$(?:eq|regex)$/.test(first.kind) && first.path === parts[0][0].path,
  );
}

function compilePath(field: Operand, scope: Scope): Condition[][] {
  const path = queryPath(field);
  const { state, isInItem } = scope;
  state.add(path.names);
  const subject: Subject = {
    path: field.name,
    apply(test, tryItems) {
      const atEnd = tryItems ? 'both' : 'whole';
      return isInItem
        ? onPath(state, path, test, atEnd)
        : state.fromTop(field.name, path, test, atEnd);
    },
  };
  const operators = operatorsIn(field);
  if (operators === undefined) return [[bareCondition(field, subject)]];
  return operatorConditions(operators, subject, deeper(scope, path.names.length));
}

function bareCondition(operand: Operand, { path, apply }: Subject): Condition {
  return { kind: bareKind(operand), path, test: apply(matchesValue(operand), true) };
}

function bareKind({ type }: Operand): string {
  return type === Type.REGEX ? '$regex' : '$eq';
}

/** What a bare value asks for: equality, but a match for a regex. */
function matchesValue(operand: Operand): Test {
  if (operatorsIn(operand) !== undefined) {
    throw invalid(operand, 'Expected a value, found operators');
  }
  return operand.type === Type.REGEX ? matchesRegex(operand) : equalTo(operand);
}

function compileOperators(operators: Operand[], subject: Subject, scope: Scope): Test {
  return allOf(operatorConditions(operators, subject, scope).flat(), false);
}

function operatorConditions(operators: Operand[], subject: Subject, scope: Scope): Condition[][] {
  const firsts = new Map(operators.toReversed().map((operator) => [operator.name, operator]));
  const sibling = (name: string): Operand | undefined => firsts.get(name);
  return operators.map((operator) => {
    checkQueryDepth(operator, scope.depth);
    if (operator.name === '$all') return compileAll(operator, subject, deeper(scope));
    const owner = { $options: '$regex', $maxDistance: '$near' }[operator.name];
    if (owner === undefined) {
      const test = compileOperator(operator, sibling, subject, deeper(scope));
      return [
        { kind: scope.isPositional ? kindOf(operator) : operator.name, path: subject.path, test },
      ];
    }
    if (sibling(owner) === undefined) throw invalid(operator, `${operator.name} needs ${owner}`);
    return [];
  });
}

/** What the server takes a well-formed operator for, once it has simplified it. */
function kindOf(operator: Operand): string {
  const { name } = operator;
  if (name === '$elemMatch')
    return `an $elemMatch of ${isAboutValue(partsOf(operator)) ? 'values' : 'fields'}`;
  if (name !== '$in') return name === '$within' ? '$geoWithin' : name;
  const { values } = new ValueSet(partsOf(operator));
  return values.length === 1 ? bareKind(values[0]) : name;
}

function compileOperator(
  operator: Operand,
  sibling: (name: string) => Operand | undefined,
  subject: Subject,
  scope: Scope,
): Test {
  const { apply } = subject;
  switch (operator.name) {
    case '$eq':
      return apply(equalTo(operator), true);
    case '$ne':
      if (operator.type === Type.REGEX) {
        throw invalid(operator, '$ne cannot take a regex; use $not');
      }
      return not(apply(equalTo(operator), true));
    case '$lt':
    case '$lte':
    case '$gt':
    case '$gte':
      return apply(ordered(operator), true);
    case '$in':
      return apply(compileIn(operator), true);
    case '$nin':
      return not(apply(compileIn(operator), true));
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
      return not(scope.state.undoingFailure(compileNegated(operator, subject, scope)));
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

function compileAll(operator: Operand, subject: Subject, scope: Scope): Condition[] {
  const { path, apply } = subject;
  const items = listIn(operator);
  const others = items
    .filter((item) => !isPlain(item))
    .flatMap((item) => {
      const operators = operatorsIn(item);
      const isElemMatch = operators?.length === 1 && operators[0].name === '$elemMatch';
      return isElemMatch
        ? operatorConditions(operators, subject, scope).flat()
        : bareCondition(item, subject);
    });
  const plain = items.filter(isPlain);
  if (items.length === 0) return [{ kind: operator.name, path, test: () => false }];
  if (scope.isPositional) return [...plain.map((item) => bareCondition(item, subject)), ...others];
  return [{ kind: '$eq', path, test: equalToAll(plain, (test) => apply(test, true)) }, ...others];
}

function compileNegated(operator: Operand, subject: Subject, scope: Scope): Test {
  if (operator.type === Type.REGEX) return subject.apply(matchesRegex(operator), true);
  const operators = operatorsIn(operator);
  if (operators === undefined) throw invalid(operator, '$not needs operators or a regex');
  return compileOperators(operators, subject, scope);
}

/** The operand of `$elemMatch` is either operators, which are about an item, or a filter on its fields. */
export function compileItemTest(operator: Operand, scope: Scope): Test {
  if (operator.type !== Type.DOCUMENT) throw invalid(operator, '$elemMatch needs a document');
  const parts = partsOf(operator);
  const inner = { ...scope, isInItem: true };
  if (isAboutValue(parts))
    return compileOperators(
      operatorsIn(operator) ?? [],
      { path: '', apply: (itself) => itself },
      inner,
    );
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
