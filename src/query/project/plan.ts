import { isTruthy } from '../../core/document/conversions.js';
import type { Cursor } from '../../core/wire/cursor.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { type PathNode, PathPlan } from '../../core/wire/path-plan.js';
import * as Type from '../../core/wire/type-codes.js';
import { isNumberType } from '../../core/wire/types.js';
import { elemMatchOf } from '../filter/items.js';
import {
  checkPlainPath,
  checkQueryDepth,
  invalid,
  type Operand,
  partsOf,
  wholeNumberOf,
} from '../specification.js';

/** What to do with the field at the end of a path. */
export type Leaf =
  | { readonly kind: 'include' | 'exclude' | 'positional' }
  | { readonly kind: '$slice'; readonly skip: number; readonly count: number }
  | {
      readonly kind: '$elemMatch';
      readonly matches: (item: Cursor) => boolean;
      /** Its offset in the specification. */
      readonly place: number;
    };

/** A projection, ready to be followed. */
export interface Projection {
  readonly plan: PathPlan;
  /** What to do at each of the plan's ends. */
  readonly leaves: Leaf[];
  /** The nodes that the path of `a.$` goes through. */
  readonly positional: Set<PathNode>;
  readonly isIncluding: boolean;
}

interface Choice {
  readonly field: Operand;
  readonly names: string[];
  readonly leaf: Leaf;
}

export function projectionOf(fields: Operand[], keepId: boolean, hasFilter: boolean): Projection {
  const choices = fields.flatMap((field) => choicesIn(field, []));
  const has = (kind: Leaf['kind']): boolean => choices.some(({ leaf }) => leaf.kind === kind);
  const [positional, second] = choices.filter(({ leaf }) => leaf.kind === 'positional');
  if (second || (positional && has('$elemMatch'))) {
    throw invalid(
      (second ?? positional).field,
      'A projection with .$ can have no other .$, and no $elemMatch',
    );
  }
  if (positional && !hasFilter)
    throw invalid(positional.field, 'A projection with .$ needs the option { filter }');

  // As on the server, `_id` alone may go against the rest, and the two operators go with either.
  const isId = ({ names }: Choice): boolean => names.join('.') === '_id';
  const flags = choices.filter(({ leaf }) => !leaf.kind.startsWith('$'));
  const deciding = flags.find((choice) => !isId(choice));
  const isIncluding = deciding
    ? deciding.leaf.kind !== 'exclude'
    : has('include') || (has('$elemMatch') && !has('$slice'));

  const projection: Projection = {
    plan: new PathPlan(),
    leaves: [],
    positional: new Set(),
    isIncluding,
  };
  for (const choice of choices) {
    const { kind } = choice.leaf;
    if (kind.startsWith('$') || (kind !== 'exclude') === isIncluding) addPath(projection, choice);
    else if (!isId(choice))
      throw invalid(choice.field, 'A projection cannot both include and exclude');
  }
  if (keepId && isIncluding && !choices.some(({ names }) => names[0] === '_id')) {
    projection.leaves[projection.plan.add(['_id']).end] = { kind: 'include' };
  }
  return projection;
}

function choicesIn(field: Operand, parents: string[]): Choice[] {
  const isPositional = field.name.endsWith('.$');
  const name = isPositional ? field.name.slice(0, -'.$'.length) : field.name;
  checkPlainPath({ ...field, name });
  const names = [...parents, ...name.split('.')];
  checkQueryDepth(field, names.length);

  const parts = field.type === Type.DOCUMENT && !isPositional ? partsOf(field) : [];
  if (parts.length === 1 && parts[0].name === '$slice')
    return [{ field, names, leaf: sliceOf(parts[0]) }];
  if (parts.length === 1 && parts[0].name === '$elemMatch') {
    if (names.length > 1) throw invalid(field, '$elemMatch projects only a field at the top');
    const matches = elemMatchOf(parts[0]);
    return [{ field, names, leaf: { kind: '$elemMatch', matches, place: field.value } }];
  }
  if (parts.length > 0) return parts.flatMap((part) => choicesIn(part, names));

  if (field.type !== Type.BOOLEAN && !isNumberType(field.type)) {
    throw invalid(field, 'A projection takes 1 or 0, true or false, $slice or $elemMatch');
  }
  const isWanted = isTruthy(field.bytes, field.type, field.value);
  if (isPositional && !isWanted) throw invalid(field, 'A path with .$ cannot be excluded');
  return [
    {
      field,
      names,
      leaf: { kind: isPositional ? 'positional' : isWanted ? 'include' : 'exclude' },
    },
  ];
}

function sliceOf(operand: Operand): Leaf {
  if (operand.type !== Type.ARRAY) {
    const count = wholeNumberOf(operand, '$slice');
    return { kind: '$slice', skip: Math.min(count, 0), count: Math.abs(count) };
  }
  const [skip, count, extra] = partsOf(operand).map((part) => wholeNumberOf(part, '$slice'));
  if (!(count > 0) || extra !== undefined)
    throw invalid(operand, '$slice needs a number, or [skip, count] with a count above 0');
  return { kind: '$slice', skip, count };
}

function addPath({ plan, leaves, positional }: Projection, { field, names, leaf }: Choice): void {
  const last = plan.add(names);
  const known = leaves.at(last.end);
  let collides =
    last.children !== undefined || (known && (known.kind !== leaf.kind || 'count' in leaf));
  for (let node = last.parent; node !== undefined; node = node.parent) {
    collides ||= node.end !== NOT_FOUND;
    if (leaf.kind === 'positional') positional.add(node);
  }
  if (collides)
    throw invalid(field, 'A projection names a path twice, or a path and a path inside it');
  leaves[last.end] ??= leaf;
}
