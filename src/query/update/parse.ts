import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { readString } from '../../core/wire/text/read-text.js';
import * as Type from '../../core/wire/type-codes.js';
import { FieldFinder } from '../field-finder.js';
import { arrayFilterOf, type ItemTest } from '../filter/items.js';
import { checkQueryDepth, invalid, listIn, type Operand, partsOf } from '../specification.js';
import { addToSet, pop, pull, pullAll, push } from './array-changes.js';
import {
  currentDate,
  KEEP,
  REMOVE,
  RENAMED,
  renameFrom,
  setIfOrdered,
  setTo,
} from './field-changes.js';
import { arithmetic, bitwise } from './number-changes.js';
import { conflict, Fields, Items, type Modifier, type Node, POSITIONAL } from './tree.js';

const PICKS_ITEMS = /^\$\[(.*)\]$/s;

/** For each operator, the change that it makes of one of its fields. */
const OPERATORS: Readonly<Record<string, (operand: Operand) => Modifier>> = {
  $set: setTo,
  $setOnInsert: () => KEEP,
  $unset: () => REMOVE,
  $inc: (operand) => arithmetic('$inc', operand),
  $mul: (operand) => arithmetic('$mul', operand),
  $min: (operand) => setIfOrdered(operand, -1),
  $max: (operand) => setIfOrdered(operand, 1),
  $currentDate: currentDate,
  $bit: bitwise,
  $push: push,
  $addToSet: addToSet,
  $pop: pop,
  $pull: pull,
  $pullAll: pullAll,
};

/** Reads the operators of an update into a tree. */
export class UpdateParser {
  readonly root = new Fields();
  /** The first path that holds `$`. */
  positional: Operand | undefined;
  /** Finds the fields that `$rename` moves. It must begin anew for each document. */
  sources: FieldFinder | undefined;
  private readonly filters: ReadonlyMap<string, ItemTest>;
  private readonly unusedFilters: Set<string>;

  constructor(operators: Operand[], filters: ReadonlyMap<string, ItemTest>) {
    this.filters = filters;
    this.unusedFilters = new Set(filters.keys());
    const seen = new Set<string>();
    for (const operator of operators) {
      const { name } = operator;
      if (!name.startsWith('$'))
        throw invalid(
          operator,
          'An update holds operators such as $set, not the fields of a replacement',
        );
      if (!isUpdateOperator(name))
        throw invalid(operator, `The operator ${name} is not supported here`);
      if (operator.type !== Type.DOCUMENT)
        throw invalid(operator, `${name} needs a document of paths`);
      if (seen.has(name)) throw invalid(operator, `${name} is given twice`);
      seen.add(name);
      for (const field of partsOf(operator)) {
        if (name === '$rename') this.addRename(field);
        else this.add(field, field.name, OPERATORS[name](field));
      }
    }
    const [unused] = this.unusedFilters;
    if (unused !== undefined)
      throw new BSONError(
        'invalid-query',
        `The update does not use the array filter ${quote(unused)}`,
      );
  }

  private addRename(field: Operand): void {
    const to = field.type === Type.STRING ? readString(field.bytes, field.value) : undefined;
    if (to === undefined || to.includes('\0'))
      throw invalid(field, '$rename needs the new path, as a string');
    if ([field.name, to].some((path) => /(?:^|\.)\$(?:\[.*\])?(?:\.|$)/.test(path))) {
      throw invalid(field, '$rename cannot go into the items of an array');
    }
    this.sources ??= new FieldFinder();
    this.add(field, field.name, RENAMED);
    this.add(field, to, renameFrom(field.name, this.sources));
  }

  private add(field: Operand, path: string, change: Modifier): void {
    const names = path.split('.');
    checkQueryDepth(field, names.length);
    if (names.includes('')) throw invalid(field, `${quote(path)} has an empty name`);
    if (names[0].startsWith('$') && change !== REMOVE && change !== RENAMED) {
      throw invalid(field, 'A path cannot start with "$"');
    }
    if (names[0] === POSITIONAL || PICKS_ITEMS.test(names[0]))
      throw invalid(field, 'A path cannot start with an item of an array');
    if (names.indexOf(POSITIONAL) !== names.lastIndexOf(POSITIONAL))
      throw invalid(field, 'A path can hold only one $');
    if (names.includes(POSITIONAL)) this.positional ??= field;

    let parent: Fields | Items = this.root;
    for (const [step, name] of names.entries()) {
      if (parent instanceof Items) parent.tests.set(name, this.testFor(field, name));
      const isLast = step === names.length - 1;
      const Kind = PICKS_ITEMS.test(names[step + 1] ?? '') ? Items : Fields;
      const known: Node | undefined = parent.children.get(name);
      if (known !== undefined && (isLast || !(known instanceof Kind)))
        throw invalid(field, conflict().reason);
      const next: Node = known ?? (isLast ? change : new Kind());
      parent.children.set(name, next);
      if (next instanceof Fields || next instanceof Items) parent = next;
    }
  }

  private testFor(field: Operand, part: string): ItemTest | undefined {
    const name = part.slice('$['.length, -']'.length);
    this.unusedFilters.delete(name);
    if (name !== '' && !this.filters.has(name))
      throw invalid(field, `There is no array filter for ${quote(name)}`);
    return this.filters.get(name);
  }
}

export function arrayFiltersIn(list: Operand): Map<string, ItemTest> {
  const filters = new Map<string, ItemTest>();
  for (const filter of listIn(list)) {
    const [name, test] = arrayFilterOf(filter);
    if (filters.has(name)) throw invalid(filter, `There are two array filters for ${quote(name)}`);
    filters.set(name, test);
  }
  return filters;
}

export function isUpdateOperator(name: string): boolean {
  return name === '$rename' || Object.hasOwn(OPERATORS, name);
}
