import { Cursor } from '../../wire/cursor.js';
import { findField, NOT_FOUND, valueAfter } from '../../wire/lookup.js';
import * as Type from '../../wire/type-codes.js';
import { isContainerType } from '../../wire/types.js';
import type { QueryPath } from '../specification.js';
import type { Run } from './run.js';

/** A question about one value. A missing one has the type `EOO`. */
export type Test = (bytes: Uint8Array, type: number, value: number) => boolean;

export function not(test: Test): Test {
  return (bytes, type, value) => !test(bytes, type, value);
}

export function every(tests: Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (bytes, type, value) => {
    for (const test of tests) if (!test(bytes, type, value)) return false;
    return true;
  };
}

export function some(tests: Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (bytes, type, value) => {
    for (const test of tests) if (test(bytes, type, value)) return true;
    return false;
  };
}

export function someItem(bytes: Uint8Array, array: number, test: Test): boolean {
  for (const item = new Cursor(bytes, array); item.next(); ) {
    if (test(bytes, item.type, item.value)) return true;
  }
  return false;
}

/**
 * A test of a document: whether any value on the path passes `test`. An array at the end is tried
 * whole, and with `tryItems` also item by item.
 */
export function onPath(
  run: Run,
  { names, isIndex }: QueryPath,
  test: Test,
  tryItems: boolean,
): Test {
  run.paths++;
  // An index can be a name too, so with several, many ways lead to the same array at the same step.
  const tried = isIndex.filter(Boolean).length > 1 ? new Set<number>() : undefined;
  function follow(bytes: Uint8Array, startType: number, start: number, from: number): boolean {
    let type = startType;
    let value = start;
    for (let step = from; step < names.length; step++) {
      if (type === Type.ARRAY) return throughArray(bytes, value, step);
      const at = type === Type.DOCUMENT ? run.findField(bytes, value, names[step]) : NOT_FOUND;
      if (at === NOT_FOUND) return test(bytes, Type.EOO, 0);
      type = bytes[at];
      value = valueAfter(at, names[step]);
    }
    if (test(bytes, type, value)) return true;
    return tryItems && type === Type.ARRAY && someItem(bytes, value, test);
  }

  /** A name goes into each document of an array, and an index also to the item that it numbers. */
  function throughArray(bytes: Uint8Array, array: number, step: number): boolean {
    if (tried !== undefined) {
      const place = array * names.length + step;
      if (tried.has(place)) return false;
      tried.add(place);
    }
    const at = isIndex[step] ? findField(bytes, array, names[step]) : NOT_FOUND;
    if (at !== NOT_FOUND && (step + 1 === names.length || isContainerType(bytes[at]))) {
      if (follow(bytes, bytes[at], valueAfter(at, names[step]), step + 1)) return true;
    }
    for (const item = new Cursor(bytes, array); item.next(); ) {
      if (item.type === Type.DOCUMENT && follow(bytes, Type.DOCUMENT, item.value, step)) {
        return true;
      }
    }
    return false;
  }

  return (bytes, _type, offset) => {
    if (tried?.size) tried.clear();
    return follow(bytes, Type.DOCUMENT, offset, 0);
  };
}
