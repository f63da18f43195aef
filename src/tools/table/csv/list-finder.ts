import { Cursor } from '../../../core/wire/cursor.js';
import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { type PathNode, PathPlan } from '../../../core/wire/path-plan.js';
import * as Type from '../../../core/wire/type-codes.js';
import { withoutBrackets } from './columns.js';

/** Where an item of an array starts and ends. */
type Span = readonly [at: number, end: number];

/** What the current document has at one node of the plan. */
class Step {
  /** An index can be a name too, so past one, several ways may lead to an element, in any order. */
  readonly isAfterIndex: boolean;
  /** The last subdocument that had it. */
  seenIn = 0;
  /** The elements that a path ending here reaches. */
  found: number[] = [];
  /** The items of the arrays here. */
  items: Span[] = [];

  constructor(isAfterIndex: boolean) {
    this.isAfterIndex = isAfterIndex;
  }
}

/**
 * Finds what many paths reach through arrays, in one walk of a document. Each gets the elements that
 * `compileReach` gives it, and a gap for each item that has none, so that columns stay aligned. Unlike
 * the rows of `ValueRows`, a list takes a number for a name too, and does not depend on the other paths.
 */
export class ListFinder {
  private readonly plan = new PathPlan();
  private readonly ends: PathNode[];
  private readonly steps: Step[] = [];
  /** Each array that was entered past an index, with its node. */
  private readonly tried = new Set<number>();
  private bytes: Uint8Array = new Uint8Array(0);
  private visits = 0;

  constructor(paths: readonly string[]) {
    const { plan, steps } = this;
    this.ends = paths.map((path) => plan.add(withoutBrackets(path).split('.')));
    for (const { isIndex, parent } of plan.nodes)
      steps.push(new Step(isIndex || (parent !== undefined && steps[parent.number].isAfterIndex)));
  }

  find(bytes: Uint8Array, offset: number): void {
    for (const step of this.steps) {
      if (step.found.length > 0) step.found = [];
      if (step.items.length > 0) step.items = [];
    }
    if (this.tried.size > 0) this.tried.clear();
    this.bytes = bytes;
    this.enterDocument(this.plan.root, offset);
  }

  /** A column's elements in order, with a negative number for each gap; nothing when all are gaps. */
  listOf(column: number): readonly number[] {
    const { found, isAfterIndex } = this.steps[this.ends[column].number];
    if (found.length === 0) return found;
    let list = isAfterIndex ? [...new Set(found)].sort((a, b) => a - b) : found;
    for (let node = this.ends[column]; node.parent !== undefined; node = node.parent) {
      const { items, isAfterIndex } = this.steps[node.parent.number];
      // An index picks one item, so the others leave no gap.
      if (node.isIndex || items.length === 0) continue;
      list = withGaps(list, isAfterIndex ? items.sort(([a], [b]) => a - b) : items);
    }
    return list;
  }

  private enterDocument({ children }: PathNode, offset: number): void {
    const { bytes, steps } = this;
    const visit = ++this.visits;
    for (const field = new Cursor(bytes, offset); field.next(); ) {
      const node = children?.match(bytes, field.at);
      if (node === undefined || steps[node.number].seenIn === visit) continue;
      steps[node.number].seenIn = visit;
      this.reach(node, field, field.type === Type.ARRAY);
    }
  }

  private reach(node: PathNode, { bytes, type, at, value }: Cursor, givesItems: boolean): void {
    const { found } = this.steps[node.number];
    if (node.end !== NOT_FOUND && givesItems) {
      for (const item = new Cursor(bytes, value); item.next(); ) found.push(item.at);
    } else if (node.end !== NOT_FOUND) {
      found.push(at);
    }
    if (node.children === undefined) return;
    if (type === Type.DOCUMENT) this.enterDocument(node, value);
    else if (type === Type.ARRAY) this.enterArray(node, value);
  }

  /** A name goes into each document of an array, and an index also to the item that it numbers. */
  private enterArray(node: PathNode, array: number): void {
    const { bytes, steps, tried } = this;
    const { isAfterIndex, items } = steps[node.number];
    if (isAfterIndex) {
      const place = array * steps.length + node.number;
      if (tried.has(place)) return;
      tried.add(place);
    }
    for (const item = new Cursor(bytes, array); item.next(); ) {
      items.push([item.at, item.end]);
      const child = node.children?.match(bytes, item.at);
      // An array that a last index reaches is taken whole.
      if (child?.isIndex) this.reach(child, item, false);
      if (item.type === Type.DOCUMENT) this.enterDocument(node, item.value);
    }
  }
}

/** Adds the negated position of each item that holds nothing of `list`. */
function withGaps(list: readonly number[], items: readonly Span[]): number[] {
  const merged: number[] = [];
  let next = 0;
  for (const [at, end] of items) {
    while (next < list.length && Math.abs(list[next]) < at) merged.push(list[next++]);
    if (next === list.length || Math.abs(list[next]) >= end) merged.push(-at);
  }
  while (next < list.length) merged.push(list[next++]);
  return merged;
}
