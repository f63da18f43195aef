import { compareValues } from '../order/compare.js';
import { BoundedCache } from '../wire/cache.js';
import { Cursor } from '../wire/cursor.js';
import { cstringEnd, documentLimit, valueEnd, valueStart } from '../wire/elements.js';
import { expected } from '../wire/errors/bson-error.js';
import { findField, NOT_FOUND } from '../wire/lookup.js';
import { type EncodedName, encodeName } from '../wire/path.js';
import { LENGTH_SIZE } from '../wire/sizes.js';
import * as Char from '../wire/text/chars.js';
import * as Type from '../wire/type-codes.js';
import { isContainerType } from '../wire/types.js';
import { checkDepth } from '../wire/validate.js';

// The lookups of MongoDB's `BSONObj`, which differ from `findPath` on dots in names and on arrays.

export function findNamed(bytes: Uint8Array, offset: number, name: string): number {
  return findField(bytes, offset, encodeName(name));
}

/** A path's bytes, and where in them each of its names ends. */
export interface DottedPath {
  readonly whole: EncodedName;
  readonly ends: readonly number[];
}

const dottedPaths = /* @__PURE__ */ new BoundedCache(dottedPathOf, 256);

export function dottedPathOf(path: string): DottedPath {
  const whole = encodeName(path);
  const dots = whole.flatMap((byte, index) => (byte === Char.DOT ? index : []));
  return { whole, ends: [...dots, whole.length - 1] };
}

export function findDotted(bytes: Uint8Array, offset: number, path: string): number {
  return findEncodedDotted(bytes, offset, dottedPaths.get(path));
}

/** At each level, the whole remaining path is tried as one name before it is split. One scan does both. */
export function findEncodedDotted(
  bytes: Uint8Array,
  offset: number,
  { whole: path, ends }: DottedPath,
): number {
  const end = path.length - 1;
  for (let container = offset, from = 0, step = 0; ; step++) {
    const dot = ends[step];
    const limit = documentLimit(bytes, container);
    let first = NOT_FOUND;
    for (let at = container + LENGTH_SIZE; at < limit; ) {
      const shift = at + 1 - from;
      let same = from;
      while (bytes[shift + same] === path[same]) same++;
      const value = cstringEnd(bytes, shift + same);
      const next = valueEnd(bytes, at, value, limit);
      if (same >= dot && value === shift + same + 1) {
        if (same === end) return at;
        if (same === dot && first === NOT_FOUND) first = at;
      }
      at = next;
    }
    if (first === NOT_FOUND || !isContainerType(bytes[first])) return NOT_FOUND;
    container = first + 2 + dot - from;
    from = dot + 1;
  }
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
