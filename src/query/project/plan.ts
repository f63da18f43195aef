import { isTruthy } from '../../document/conversions.js';
import type { Cursor } from '../../wire/cursor.js';
import { encodeName } from '../../wire/path.js';
import { NameMap } from '../../wire/text/name-map.js';
import * as Type from '../../wire/type-codes.js';
import { isNumberType } from '../../wire/types.js';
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

/** The named paths as a tree. */
export class Branch {
  readonly children = new NameMap<Branch | Leaf>();
  /** The path of `a.$` goes through here. */
  isPositional = false;
}

export interface Plan {
  readonly root: Branch;
  readonly isIncluding: boolean;
}

interface Choice {
  readonly field: Operand;
  readonly names: string[];
  readonly leaf: Leaf;
}

export function planOf(fields: Operand[], keepId: boolean, hasFilter: boolean): Plan {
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

  const root = new Branch();
  for (const choice of choices) {
    const { kind } = choice.leaf;
    if (kind.startsWith('$') || (kind !== 'exclude') === isIncluding) addPath(root, choice);
    else if (!isId(choice))
      throw invalid(choice.field, 'A projection cannot both include and exclude');
  }
  if (keepId && isIncluding && !choices.some(({ names }) => names[0] === '_id')) {
    root.children.add(encodeName('_id'), { kind: 'include' });
  }
  return { root, isIncluding };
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

function addPath(root: Branch, { field, names, leaf }: Choice): void {
  let branch = root;
  for (const [step, name] of names.entries()) {
    const isLast = step === names.length - 1;
    branch.isPositional ||= leaf.kind === 'positional';
    const next = branch.children.add(encodeName(name), isLast ? leaf : new Branch());
    if (next instanceof Branch && !isLast) branch = next;
    else if (
      next instanceof Branch ||
      !isLast ||
      (next !== leaf && (next.kind !== leaf.kind || 'count' in leaf))
    ) {
      throw invalid(field, 'A projection names a path twice, or a path and a path inside it');
    }
  }
}
