import type { Test } from '../../core/document/reach.js';
import { encodeName } from '../../core/wire/path.js';

// Of several conditions that each match an item, the last gives `$` its index. The server runs them in
// an order of its own: by their kind, as listed here, and then by their path.

const KINDS = [
  'an $elemMatch of fields',
  'an $elemMatch of values',
  ...['$eq', '$lte', '$lt', '$gt', '$gte', '$regex', '$mod', '$exists', '$in'],
  ...['$bitsAllSet', '$bitsAllClear', '$bitsAnySet', '$bitsAnyClear', '$type', '$geoWithin'],
];

/** One of the tests that must all pass. */
export interface Condition {
  /** An operator that `KINDS` lacks gives `$` no item. */
  readonly kind: string;
  readonly path: string;
  readonly test: Test;
}

/** Groups of conditions as one. The server moves those of a larger group to the end, which settles ties. */
export function joined(groups: Condition[][], isPositional: boolean): Condition[] {
  if (!isPositional) return groups.flat();
  return [true, false].flatMap((isAlone) =>
    groups.filter(({ length }) => (length === 1) === isAlone).flat(),
  );
}

/** Unless `$` depends on it, the order stays the user's, who may have put the cheap ones first. */
export function allOf(conditions: Condition[], isPositional: boolean): Test {
  return every(
    (isPositional ? conditions.toSorted(inServerOrder) : conditions).map(({ test }) => test),
  );
}

function inServerOrder(a: Condition, b: Condition): number {
  const [x, y] = [encodeName(a.path), encodeName(b.path)];
  const differs = x.findIndex((byte, index) => byte !== y[index]);
  return (
    KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || (differs < 0 ? 0 : x[differs] - y[differs])
  );
}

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
