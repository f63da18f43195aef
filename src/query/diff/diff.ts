import type { Document } from '../../document/document.js';
import type { Route } from '../../document/dotted.js';
import { Element, elementAt } from '../../document/element.js';
import { NOT_FOUND } from '../../wire/lookup.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { type Delta, deltaOf } from './delta.js';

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
  const note = (kind: Difference['kind'], path: string[], before?: Route, after?: Route): void => {
    differences.push({
      kind,
      path,
      before: elementIn(a, before, path),
      after: elementIn(b, after, path),
    });
  };
  function list(delta: Delta, path: string[], before?: Route, after?: Route): void {
    if (delta.isReordered) note('reordered', [...path], before, after);
    for (const field of delta.fields) {
      path.push(field.name);
      if (field.inside) list(field.inside, path, field.before, field.after);
      else
        note(
          field.before ? (field.after ? 'changed' : 'removed') : 'added',
          [...path],
          field.before,
          field.after,
        );
      path.pop();
    }
  }
  const delta = deltaOf(a, b);
  if (delta !== undefined) list(delta, []);
  return differences;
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
