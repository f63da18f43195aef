import type { Route } from '../../core/document/bsonobj-lookups.js';
import type { Document } from '../../core/document/document.js';
import { Element, elementAt } from '../../core/document/element.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { BYTES, OFFSET } from '../../core/wire/raw.js';
import { type Delta, withDelta } from './delta.js';

/** One place where two documents differ. */
export interface Difference {
  /** `reordered` is about a document whose fields, as far as both sides have them, are in another order. */
  kind: 'added' | 'removed' | 'changed' | 'reordered';
  /** The names that lead there; none for the documents themselves. */
  path: string[];
  /** The field on each side. It is `eoo()` where there is none, and for the documents themselves. */
  before: Element;
  after: Element;
}

/**
 * Where two documents differ, which is nowhere exactly when their bytes are the same. It tells `1` from
 * `1.0`, and one order of fields from another. The items of arrays are paired by index.
 *
 * @example
 * for (const { kind, path, before, after } of diff(a, b)) console.log(kind, path.join('.'));
 */
export function diff(a: Document, b: Document): Difference[] {
  const differences: Difference[] = [];
  eachDifference(a, b, (difference) => differences.push(difference));
  return differences;
}

/** `diff`, for a caller that need not hold all the differences at once. */
export function eachDifference(
  a: Document,
  b: Document,
  visit: (difference: Difference) => void,
): void {
  const note = (kind: Difference['kind'], path: string[], before?: Route, after?: Route): void =>
    visit({ kind, path, before: elementIn(a, before, path), after: elementIn(b, after, path) });
  function list(delta: Delta, path: string[]): void {
    if (delta.isReordered) note('reordered', path.slice(), delta.ours.route, delta.theirs.route);
    delta.forEach(({ name, before, after, inside }) => {
      path.push(name);
      if (inside) list(inside, path);
      else note(before ? (after ? 'changed' : 'removed') : 'added', path.slice(), before, after);
      path.pop();
    });
  }
  withDelta(a, b, (delta) => list(delta, []));
}

function elementIn(
  { [BYTES]: bytes, [OFFSET]: offset }: Document,
  route: Route | undefined,
  path: string[],
): Element {
  return route === undefined
    ? new Element(bytes, offset, NOT_FOUND, path)
    : elementAt(bytes, offset, route);
}
