import { Cursor } from '../wire/cursor.js';
import { findField, NOT_FOUND, valueAfter } from '../wire/lookup.js';
import { type EncodedName, encodeName, isIndex } from '../wire/path.js';
import * as Type from '../wire/type-codes.js';
import { isContainerType } from '../wire/types.js';
import { checkDepth } from '../wire/validate.js';

// The values that a path reaches through arrays, by the rules of the server's filters.

/** A question about one value. A missing one has the type `EOO`. */
export type Test = (bytes: Uint8Array, type: number, value: number) => boolean;

/** A path, ready to be followed. */
export interface QueryPath {
  readonly names: readonly EncodedName[];
  /** For each name, whether it can also be an array's index. */
  readonly isIndex: readonly boolean[];
}

export function queryPathOf(names: readonly string[]): QueryPath {
  return { names: names.map(encodeName), isIndex: names.map(isIndex) };
}

/** What a walk needs from its caller, and what it leaves there. */
export interface Walker {
  find: typeof findField;
  /** The element that is being tested. */
  at: number;
  /** After a success, the index of the item that had it, in the first array that the path fanned out in. */
  position: number;
}

/** What to try of an array at the end of a path. */
export type AtEnd = 'whole' | 'items' | 'both';

export function someItem(walker: Walker, bytes: Uint8Array, array: number, test: Test): boolean {
  for (let item = new Cursor(bytes, array), index = 0; item.next(); index++) {
    walker.at = item.at;
    if (!test(bytes, item.type, item.value)) continue;
    walker.position = index;
    return true;
  }
  return false;
}

/** What `test` makes of an array at the end of a path. */
export function arrayTest(walker: Walker, test: Test, atEnd: AtEnd): Test {
  if (atEnd === 'whole') return test;
  return (bytes, type, array) =>
    someItem(walker, bytes, array, test) || (atEnd === 'both' && test(bytes, type, array));
}

/** A test of a document: whether any value on the path passes `test`. */
export function onPath(
  walker: Walker,
  { names, isIndex }: QueryPath,
  test: Test,
  atEnd: AtEnd,
): Test {
  // An index can be a name too, so with several, many ways lead to the same array at the same step.
  const tried = isIndex.filter(Boolean).length > 1 ? new Set<number>() : undefined;
  const onArray = arrayTest(walker, test, atEnd);

  function follow(bytes: Uint8Array, startType: number, start: number, from: number): boolean {
    let type = startType;
    let value = start;
    for (let step = from; step < names.length; step++) {
      if (type === Type.ARRAY) return throughArray(bytes, value, step);
      const at = type === Type.DOCUMENT ? walker.find(bytes, value, names[step]) : NOT_FOUND;
      if (at === NOT_FOUND) return test(bytes, Type.EOO, 0);
      walker.at = at;
      type = bytes[at];
      value = valueAfter(at, names[step]);
    }
    return type === Type.ARRAY ? onArray(bytes, type, value) : test(bytes, type, value);
  }

  /** A name goes into each document of an array, and an index also to the item that it numbers. */
  function throughArray(bytes: Uint8Array, array: number, step: number): boolean {
    if (tried !== undefined) {
      const place = array * names.length + step;
      if (tried.has(place)) return false;
      tried.add(place);
    }
    checkDepth(bytes, array, step);
    const at = isIndex[step] ? findField(bytes, array, names[step]) : NOT_FOUND;
    if (at !== NOT_FOUND) {
      const value = valueAfter(at, names[step]);
      walker.at = at;
      // An array that a last index reaches is taken whole.
      const passes =
        step + 1 === names.length
          ? test(bytes, bytes[at], value)
          : isContainerType(bytes[at]) && follow(bytes, bytes[at], value, step + 1);
      if (passes) return true;
    }
    for (let item = new Cursor(bytes, array), index = 0; item.next(); index++) {
      if (item.type !== Type.DOCUMENT || !follow(bytes, Type.DOCUMENT, item.value, step)) continue;
      walker.position = index;
      return true;
    }
    return false;
  }

  return (bytes, _type, offset) => {
    if (tried?.size) tried.clear();
    return follow(bytes, Type.DOCUMENT, offset, 0);
  };
}

/** A function that gives the elements that the path reaches, in the document's order. */
export function compileReach(
  names: readonly string[],
): (bytes: Uint8Array, offset: number) => number[] {
  const walker = { find: findField, at: NOT_FOUND, position: NOT_FOUND };
  let found: number[] = [];
  const gather: Test = (_, type) => {
    if (type !== Type.EOO) found.push(walker.at);
    return false;
  };
  const path = queryPathOf(names);
  const walk = onPath(walker, path, gather, 'items');
  return (bytes, offset) => {
    found = [];
    walk(bytes, Type.DOCUMENT, offset);
    return path.isIndex.includes(true) ? [...new Set(found)].sort((a, b) => a - b) : found;
  };
}
