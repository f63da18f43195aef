import type { Document } from '../../core/document/document.js';
import type { Test } from '../../core/document/reach.js';
import { RUN_FILTERS } from '../../core/document/selector.js';
import type { Rules } from '../../core/order/compare.js';
import { locate } from '../../core/wire/errors/locate.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { bytesOf, OFFSET } from '../../core/wire/raw.js';
import { MIN_RUN_LENGTH } from '../../core/wire/run.js';
import * as Type from '../../core/wire/type-codes.js';
import { isContainerType } from '../../core/wire/types.js';
import { type CollationOptions, rulesOf } from '../collation.js';
import { compileSpec, invalid, type Operand, partsOf } from '../specification.js';
import { compileFields, type Scope } from './compile.js';
import { MatchState } from './match-state.js';
import { RunFilter } from './run-filter.js';

/**
 * Compiles a MongoDB filter once, into a function that runs on a document's bytes. An operator that
 * is unknown or malformed is an error now, not a filter that matches nothing.
 *
 * @example
 * docs.filter(compileFilter({ 'address.city': 'Oslo', rating: { $gte: 4 } }));
 */
export function compileFilter(
  filter: object,
  options?: CollationOptions | number,
): (doc: Document) => boolean {
  // `map` passes an index where the options go.
  const rules = rulesOf(typeof options === 'number' ? undefined : options);
  return compileSpec(filter, filterOf, true, rules);
}

function filterOf(fields: Operand[]): (doc: Document) => boolean {
  const matcher = matcherOfFields(fields);
  const matches = (doc: Document): boolean => {
    const bytes = bytesOf(doc);
    try {
      return matcher.matches(bytes, doc[OFFSET]);
    } catch (error) {
      throw locate(error, bytes, doc[OFFSET]);
    }
  };
  // It is compiled again at the first run, so that a filter of single documents pays nothing for runs.
  let ofRuns: RunFilter | undefined;
  RUN_FILTERS.set(matches, (run) => {
    if (run.starts.length < MIN_RUN_LENGTH) return undefined;
    ofRuns ??= new RunFilter(fields);
    return ofRuns.sift(run);
  });
  return matches;
}

/** A filter that tells `$` its item. */
export function positionalMatcherOf(filter: object, rules: Rules): Matcher {
  return compileSpec(filter, (fields) => matcherOfFields(fields, true), true, rules);
}

export function matcherOfFields(fields: Operand[], isPositional = false): Matcher {
  fields.forEach(refuseUndefined);
  return new Matcher((scope) => compileFields(fields, { ...scope, isPositional }));
}

function refuseUndefined(operand: Operand): void {
  if (operand.type === Type.UNDEFINED) throw invalid(operand, 'A filter cannot hold undefined');
  if (isContainerType(operand.type)) for (const part of partsOf(operand)) refuseUndefined(part);
}

/** A compiled test, with what it needs to run. */
export class Matcher {
  private readonly state = new MatchState();
  private readonly test: Test;

  constructor(compile: (scope: Scope) => Test) {
    this.test = compile({ state: this.state, depth: 0, isInItem: false, isPositional: false });
  }

  matches(bytes: Uint8Array, value: number, type: number = Type.DOCUMENT): boolean {
    this.state.begin();
    return this.test(bytes, type, value);
  }

  /** The index that `$` stands for: of the item that made the document match. `NOT_FOUND` when none did. */
  positionIn(bytes: Uint8Array, offset: number): number {
    return this.matches(bytes, offset) ? this.state.position : NOT_FOUND;
  }
}

/** `compileSpec` for code that reads a filter and does not run it. What `compileFilter` refuses is refused first. */
export function readFilter<T>(filter: object, use: (fields: Operand[]) => T): T {
  const checked = (fields: Operand[]): T => {
    matcherOfFields(fields);
    return use(fields);
  };
  return compileSpec(filter, checked, true);
}
