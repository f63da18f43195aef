import { Cursor } from '../../wire/cursor.js';
import { documentLimit, valueEnd } from '../../wire/elements.js';
import { NOT_FOUND } from '../../wire/lookup.js';
import { isIndex } from '../../wire/path.js';
import { LENGTH_SIZE } from '../../wire/sizes.js';
import * as Type from '../../wire/type-codes.js';
import { PathIndex, ROOT } from '../path-index.js';
import { type Words, wordsOf } from '../words.js';
import { withoutBrackets } from './columns.js';

/** Where an item of an array starts and ends. */
type Span = readonly [at: number, end: number];

/** One name of some paths, and what the current document has there. */
class ListNode {
  readonly path: number;
  readonly parent: ListNode | undefined;
  readonly isIndex: boolean;
  /** An index can be a name too, so past one, several ways may lead to an element, in any order. */
  readonly isAfterIndex: boolean;
  isEnd = false;
  hasNext = false;
  hasNextIndex = false;
  /** The last subdocument that had it. */
  seenIn = 0;
  /** The elements that a path ending here reaches. */
  found: number[] = [];
  /** The items of the arrays here. */
  items: Span[] = [];

  constructor(path: number, parent?: ListNode, name = '') {
    this.path = path;
    this.parent = parent;
    this.isIndex = isIndex(name);
    this.isAfterIndex = this.isIndex || parent?.isAfterIndex === true;
  }
}

/**
 * Finds what many paths reach through arrays, in one walk of a document. Each gets the elements that
 * `compileReach` gives it, and a gap for each item that has none, so that columns stay aligned.
 */
export class ListFinder {
  private readonly index = new PathIndex();
  private readonly steps = [new ListNode(ROOT)];
  private readonly ends: ListNode[];
  /** Each array that was entered past an index, with its step. */
  private readonly tried = new Set<number>();
  private source: Words = wordsOf(new Uint8Array(0));
  private visits = 0;

  constructor(paths: readonly string[]) {
    this.ends = paths.map((whole) => {
      let step = this.steps[ROOT];
      for (const name of withoutBrackets(whole).split('.')) {
        const path = this.index.addName(step.path, name);
        this.steps[path] ??= new ListNode(path, step, name);
        step.hasNext = true;
        step.hasNextIndex ||= this.steps[path].isIndex;
        step = this.steps[path];
      }
      step.isEnd = true;
      return step;
    });
  }

  find(source: Words, offset: number): void {
    for (const step of this.steps) {
      if (step.found.length > 0) step.found = [];
      if (step.items.length > 0) step.items = [];
    }
    if (this.tried.size > 0) this.tried.clear();
    this.source = source;
    this.enterDocument(this.steps[ROOT], offset);
  }

  /** A column's elements in order, with a negative number for each gap; nothing when all are gaps. */
  listOf(column: number): readonly number[] {
    const end = this.ends[column];
    if (end.found.length === 0) return end.found;
    let list = end.isAfterIndex ? [...new Set(end.found)].sort((a, b) => a - b) : end.found;
    for (let step = end; step.parent !== undefined; step = step.parent) {
      const { items, isAfterIndex } = step.parent;
      // An index picks one item, so the others leave no gap.
      if (step.isIndex || items.length === 0) continue;
      list = withGaps(list, isAfterIndex ? items.sort(([a], [b]) => a - b) : items);
    }
    return list;
  }

  private enterDocument(parent: ListNode, offset: number): void {
    const { source, index } = this;
    const { bytes } = source;
    const limit = documentLimit(bytes, offset);
    const visit = ++this.visits;
    for (let at = offset + LENGTH_SIZE, previous = ROOT; at < limit; ) {
      const path = index.find(parent.path, previous, source, at, limit);
      const { value } = index;
      if (path !== NOT_FOUND && this.steps[path].seenIn !== visit) {
        previous = path;
        this.steps[path].seenIn = visit;
        this.reach(this.steps[path], at, value, bytes[at] === Type.ARRAY);
      }
      at = valueEnd(bytes, at, value, limit);
    }
  }

  private reach(step: ListNode, at: number, value: number, givesItems: boolean): void {
    const { bytes } = this.source;
    if (step.isEnd && givesItems) {
      for (const item = new Cursor(bytes, value); item.next(); ) step.found.push(item.at);
    } else if (step.isEnd) {
      step.found.push(at);
    }
    if (!step.hasNext) return;
    if (bytes[at] === Type.DOCUMENT) this.enterDocument(step, value);
    else if (bytes[at] === Type.ARRAY) this.enterArray(step, value);
  }

  /** A name goes into each document of an array, and an index also to the item that it numbers. */
  private enterArray(step: ListNode, array: number): void {
    const { source, steps, tried } = this;
    if (step.isAfterIndex) {
      const place = array * steps.length + step.path;
      if (tried.has(place)) return;
      tried.add(place);
    }
    for (const item = new Cursor(source.bytes, array); item.next(); ) {
      const { at, value, limit } = item;
      step.items.push([at, item.end]);
      const path = step.hasNextIndex
        ? this.index.find(step.path, ROOT, source, at, limit)
        : NOT_FOUND;
      // An array that a last index reaches is taken whole.
      if (path !== NOT_FOUND && steps[path].isIndex) this.reach(steps[path], at, value, false);
      if (item.type === Type.DOCUMENT) this.enterDocument(step, value);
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
