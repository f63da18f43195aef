import { Cursor } from '../../core/wire/cursor.js';
import { quote } from '../../core/wire/errors/bson-error.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { PathPlan } from '../../core/wire/path-plan.js';
import * as Type from '../../core/wire/type-codes.js';
import type { Writer } from '../../core/wire/writer.js';
import { type ItemTest, pulledBy } from '../filter/items.js';
import { numberOf } from '../filter/shape.js';
import { invalid, listIn, type Operand, partsOf, wholeNumberOf } from '../specification.js';
import { compareStored, copyItem, type Item, type Stored, ValueSet } from '../value-set.js';
import { mustBe } from './field-changes.js';
import type { Modifier } from './tree.js';

// The operators that add items to an array, or take them out.

const NULL: Stored = { bytes: new Uint8Array(0), type: Type.NULL, value: 0 };

/** An array's items; none for a missing field. */
function itemsIn(operator: string, array: Item): Item[] {
  if (array.type === Type.EOO) return [];
  if (array.type !== Type.ARRAY) throw mustBe(operator, 'an array', array);
  const items: Item[] = [];
  for (const item = new Cursor(array.bytes, array.value); item.next(); ) {
    items.push({ bytes: item.bytes, type: item.type, value: item.value, end: item.end });
  }
  return items;
}

function writeItems(out: Writer, items: Item[]): number {
  const start = out.open();
  for (const [index, item] of items.entries()) copyItem(out, index, item);
  out.close(start);
  return Type.ARRAY;
}

export function push(operand: Operand): Modifier {
  const parts = operand.type === Type.DOCUMENT ? partsOf(operand) : [];
  const clauses = new Map(parts.map((part) => [part.name, part]));
  const each = clauses.get('$each');
  const stray = parts.find(
    (part) =>
      clauses.get(part.name) !== part || !/^\$(?:each|position|sort|slice)$/.test(part.name),
  );
  if (each && stray)
    throw invalid(stray, 'Beside $each, $push takes $position, $sort and $slice, once each');
  const clause = <T>(name: string, read: (part: Operand, name: string) => T): T | undefined => {
    const part = clauses.get(name);
    if (part && !each) throw invalid(part, `${name} needs $each`);
    return part && read(part, name);
  };
  const added = each ? listIn(each) : [operand];
  const position = clause('$position', wholeNumberOf) ?? Number.POSITIVE_INFINITY;
  const sort = clause('$sort', sorterOf);
  const slice = clause('$slice', wholeNumberOf);
  return {
    apply(out, old): number {
      const items = itemsIn('$push', old);
      const joined = [...items.slice(0, position), ...added, ...items.slice(position)];
      const sorted = sort?.(joined) ?? joined;
      return writeItems(
        out,
        slice === undefined ? sorted : slice < 0 ? sorted.slice(slice) : sorted.slice(0, slice),
      );
    },
  };
}

/** `$sort` goes by whole items, or by paths into them that take an array whole and a missing field as null. */
function sorterOf(operand: Operand): (items: Item[]) => Item[] {
  const fields = operand.type === Type.DOCUMENT ? partsOf(operand) : [operand];
  const directions = fields.map(numberOf);
  if (fields.length === 0 || directions.some((direction) => Math.abs(direction) !== 1)) {
    throw invalid(operand, '$sort needs 1, -1, or paths that each have one of those');
  }
  const plan = new PathPlan();
  const ends = fields.map((field) => {
    if (field.name.split('.').includes(''))
      throw invalid(field, `${quote(field.name)} has an empty name`);
    return plan.add(field.name.split('.'));
  });
  const keyOf = (item: Item): Stored[] => {
    const { bytes } = item;
    if (operand.type !== Type.DOCUMENT) return [item];
    if (item.type !== Type.DOCUMENT) return ends.map(() => NULL);
    plan.find(bytes, item.value);
    return ends.map(({ at, value }) =>
      at === NOT_FOUND ? NULL : { bytes, type: bytes[at], value },
    );
  };
  const compare = (a: Stored[], b: Stored[]): number => {
    let order = 0;
    for (let i = 0; order === 0 && i < a.length; i++)
      order = directions[i] * compareStored(a[i], b[i], operand.rules);
    return order;
  };
  return (items) =>
    items
      .map((item) => ({ item, key: keyOf(item) }))
      .sort((a, b) => compare(a.key, b.key))
      .map(({ item }) => item);
}

export function addToSet(operand: Operand): Modifier {
  const [first, extra] = operand.type === Type.DOCUMENT ? partsOf(operand) : [];
  if (first?.name === '$each' && extra)
    throw invalid(extra, '$addToSet takes nothing beside $each');
  const added = new ValueSet(first?.name === '$each' ? listIn(first) : [operand]);
  return {
    apply(out, old): number {
      const items = itemsIn('$addToSet', old);
      const present = new Set(
        items.map(({ bytes, type, value }) => added.indexOf(bytes, type, value)),
      );
      return writeItems(out, items.concat(added.values.filter((_, index) => !present.has(index))));
    },
  };
}

/** Takes out the items that `isRemoved` picks. A missing field stays missing. */
function removing(operator: string, isRemoved: ItemTest): Modifier {
  return {
    needsPath: true,
    apply(out, old): number {
      if (old.type === Type.EOO) return Type.EOO;
      if (old.type !== Type.ARRAY) throw mustBe(operator, 'an array', old);
      const start = out.open();
      for (let item = new Cursor(old.bytes, old.value), kept = 0; item.next(); ) {
        if (!isRemoved(item)) copyItem(out, kept++, item);
      }
      out.close(start);
      return Type.ARRAY;
    },
  };
}

export function pop(operand: Operand): Modifier {
  const end = numberOf(operand);
  if (Math.abs(end) !== 1)
    throw invalid(operand, '$pop needs 1 for the last item, or -1 for the first');
  return {
    needsPath: true,
    apply: (out, old) =>
      old.type === Type.EOO
        ? Type.EOO
        : writeItems(out, itemsIn('$pop', old).slice(...(end > 0 ? [0, -1] : [1]))),
  };
}

export function pull(operand: Operand): Modifier {
  return removing('$pull', pulledBy(operand));
}

export function pullAll(operand: Operand): Modifier {
  if (operand.type !== Type.ARRAY) throw invalid(operand, '$pullAll needs an array');
  const removed = new ValueSet(partsOf(operand));
  return removing('$pullAll', ({ bytes, type, value }) => removed.indexOf(bytes, type, value) >= 0);
}
