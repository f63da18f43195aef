import { compareValues } from '../order/compare.js';
import { Cursor } from '../wire/cursor.js';
import { valueStart } from '../wire/elements.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import { findField, NOT_FOUND } from '../wire/lookup.js';
import { encodeName } from '../wire/path.js';
import { PathFinder } from '../wire/path-finder.js';
import * as Type from '../wire/type-codes.js';
import { isContainerType } from '../wire/types.js';
import { checkDepth } from '../wire/validate.js';

// The lookups of MongoDB's `BSONObj`, which differ from `findPath` on dots in names and on arrays.

export function findNamed(bytes: Uint8Array, offset: number, name: string): number {
  return findField(bytes, offset, encodeName(name));
}

/** At each level, the whole remaining path is tried as one name before it is split. */
export function findDotted(bytes: Uint8Array, offset: number, path: string): number {
  for (let container = offset, rest = path; ; ) {
    const whole = findNamed(bytes, container, rest);
    const dot = rest.indexOf('.');
    if (whole !== NOT_FOUND || dot < 0) return whole;
    const at = findNamed(bytes, container, rest.slice(0, dot));
    if (at === NOT_FOUND || !isContainerType(bytes[at])) return NOT_FOUND;
    container = valueStart(bytes, at);
    rest = rest.slice(dot + 1);
  }
}

/** Up to this many paths, a scan for each costs less than preparing one pass for all. */
const FEW_PATHS = 8;

/** What `findDotted`, or else `findNamed`, gives for each of the paths. */
export function findEach(
  bytes: Uint8Array,
  offset: number,
  paths: readonly string[],
  useDotted: boolean,
): number[] {
  if (paths.length <= FEW_PATHS)
    return paths.map((path) => (useDotted ? findDotted : findNamed)(bytes, offset, path));
  // A dotted path is tried as one name, then as a name and the rest, and so on.
  const readings = paths.map((path) =>
    (useDotted ? path.split('.') : [path]).map((_, step, names) =>
      [...names.slice(0, step), names.slice(step).join('.')].map(encodeName),
    ),
  );
  const finder = new PathFinder(readings.flat());
  finder.find(bytes, offset);
  let next = 0;
  return readings.map(({ length }) => {
    next += length;
    return (
      finder.ends.slice(next - length, next).find(({ at }) => at !== NOT_FOUND)?.at ?? NOT_FOUND
    );
  });
}

/** An element, and the one that holds it. */
export interface Route {
  readonly at: number;
  readonly parent: Route | undefined;
}

/** All that a path reaches through arrays, sorted by value; of equal values the first stays. */
export function findAllDotted(bytes: Uint8Array, offset: number, path: string): Route[] {
  const found: Route[] = [];
  collect(bytes, offset, undefined, path, found, 1);
  const compare = ({ at: a }: Route, { at: b }: Route): number =>
    compareValues(bytes, bytes[a], valueStart(bytes, a), bytes, bytes[b], valueStart(bytes, b));
  return found.sort(compare).filter((each, i) => i === 0 || compare(found[i - 1], each) !== 0);
}

function collect(
  bytes: Uint8Array,
  offset: number,
  parent: Route | undefined,
  path: string,
  found: Route[],
  depth: number,
): void {
  checkDepth(bytes, offset, depth);
  const whole = findNamed(bytes, offset, path);
  if (whole !== NOT_FOUND) {
    const last = { at: whole, parent };
    if (bytes[whole] !== Type.ARRAY) found.push(last);
    else
      for (const item = itemsOf(bytes, whole); item.next(); )
        found.push({ at: item.at, parent: last });
    return;
  }

  const dot = path.indexOf('.');
  const at = dot < 0 ? NOT_FOUND : findNamed(bytes, offset, path.slice(0, dot));
  if (at === NOT_FOUND || !isContainerType(bytes[at])) return;
  const rest = path.slice(dot + 1);
  const step = { at, parent };
  if (bytes[at] === Type.DOCUMENT || /^\d+(?:\.|$)/.test(rest)) {
    collect(bytes, valueStart(bytes, at), step, rest, found, depth + 1);
    return;
  }
  for (const item = itemsOf(bytes, at); item.next(); ) {
    if (isContainerType(item.type))
      collect(bytes, item.value, { at: item.at, parent: step }, rest, found, depth + 2);
  }
}

function itemsOf(bytes: Uint8Array, at: number): Cursor {
  return new Cursor(bytes, valueStart(bytes, at));
}

/** Follows a path to its end or to the first array, and gives the part that is left. */
export function findUpToArray(
  bytes: Uint8Array,
  offset: number,
  path: string,
): { at: number; rest: string } {
  if (typeof path !== 'string') throw expected('invalid-path', 'a dotted string', path);
  for (let container = offset, rest = path; ; ) {
    const [name] = rest.split('.', 1);
    const at = findNamed(bytes, container, name);
    rest = rest.slice(name.length + 1);
    if (at === NOT_FOUND || bytes[at] === Type.ARRAY || rest === '') return { at, rest };
    if (bytes[at] !== Type.DOCUMENT) return { at: NOT_FOUND, rest };
    container = valueStart(bytes, at);
  }
}

/** The element at a position, whatever its name. */
export function findNth(bytes: Uint8Array, offset: number, position: number): number {
  const field = new Cursor(bytes, offset);
  for (let index = 0; index <= position && field.next(); index++) {
    if (index === position) return field.at;
  }
  return NOT_FOUND;
}

/** One field of a key pattern. */
export interface KeyField {
  name: string;
  descending: boolean;
}

/** The order of `woSortOrder`: by the key's fields, arrays whole, and a missing field as null. */
export function compareByKey(
  a: Uint8Array,
  aOffset: number,
  b: Uint8Array,
  bOffset: number,
  key: readonly KeyField[],
  useDotted: boolean,
): number {
  const aHasFields = findNth(a, aOffset, 0) !== NOT_FOUND;
  const bHasFields = findNth(b, bOffset, 0) !== NOT_FOUND;
  if (key.length === 0) throw new BSONError('invalid-argument', 'A sort key needs a field');
  if (!aHasFields || !bHasFields) return Number(aHasFields) - Number(bHasFields);
  const names = key.map(({ name }) => name);
  const [inA, inB] = [
    findEach(a, aOffset, names, useDotted),
    findEach(b, bOffset, names, useDotted),
  ];
  for (const [index, { descending }] of key.entries()) {
    const [aType, aValue] = valueOrNull(a, inA[index]);
    const [bType, bValue] = valueOrNull(b, inB[index]);
    const order = compareValues(a, aType, aValue, b, bType, bValue);
    if (order !== 0) return descending ? -order : order;
  }
  return 0;
}

function valueOrNull(bytes: Uint8Array, at: number): [type: number, value: number] {
  return at === NOT_FOUND ? [Type.NULL, 0] : [bytes[at], valueStart(bytes, at)];
}
