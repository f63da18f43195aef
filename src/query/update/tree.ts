import { BSONError } from '../../core/wire/errors/bson-error.js';
import { within } from '../../core/wire/errors/trail.js';
import { encodeName, isIndex } from '../../core/wire/path.js';
import { NameSet } from '../../core/wire/text/name-set.js';
import type { Writer } from '../../core/wire/writer.js';
import type { ItemTest } from '../filter/items.js';
import type { Item } from '../value-set.js';

// An update's paths as a tree, with a change at each leaf.

/** The name that stands for the item that the filter matched. */
export const POSITIONAL = '$';

/** The document that is being updated. */
export interface Target {
  readonly bytes: Uint8Array;
  readonly offset: number;
  /** The path so far goes through an array. */
  isInArray: boolean;
}

/** What one operator does to one path. */
export interface Modifier {
  /** Writes the new value and returns its type, or `EOO` for none. A missing field has the type `EOO`. */
  apply(out: Writer, old: Item, target: Target): number;
  /** A scalar on its path is an error even though it creates nothing. */
  readonly needsPath?: boolean;
}

export type Node = Modifier | Fields | Items;

/** The changes inside a document, or to an array's items by index. */
export class Fields {
  readonly children = new Map<string, Node>();
  private sorted: SortedFields | undefined;

  /** In the order in which the server adds them. */
  inOrder(): SortedFields {
    if (this.sorted === undefined) {
      const names = [...this.children.keys()].sort(compareNames);
      const set = new NameSet();
      for (const name of names) set.add(encodeName(name));
      this.sorted = {
        names,
        set,
        nodes: names.flatMap((name) => this.children.get(name) ?? []),
        indexes: names
          .flatMap((name, number) => (isIndex(name) ? { index: Number(name), number } : []))
          .sort((a, b) => a.index - b.index),
        hasPositional: this.children.has(POSITIONAL),
      };
    }
    return this.sorted;
  }
}

/** Each name has its place as its number in the set. */
export interface SortedFields {
  readonly names: string[];
  readonly set: NameSet;
  readonly nodes: Node[];
  /** The names that are an array's index, from the lowest. */
  readonly indexes: { readonly index: number; readonly number: number }[];
  readonly hasPositional: boolean;
}

/** The changes to the items that `$[]` and `$[name]` pick. */
export class Items {
  readonly children = new Map<string, Node>();
  readonly tests = new Map<string, ItemTest | undefined>();
}

/** Two numbers go by their value, and any other two names by their bytes. */
export function compareNames(a: string, b: string): number {
  if (a.length !== b.length && isIndex(a) && isIndex(b)) return a.length - b.length;
  // UTF-8 has the order of code points, so no name need be encoded for each comparison.
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

export function conflict(): BSONError {
  return new BSONError(
    'invalid-query',
    'The update changes this path twice, or it and a path inside it',
  );
}

/** Both sets of changes as one, for an item that more than one path turns out to reach. */
export function merged(a: Node | undefined, b: Node): Node {
  if (a === undefined) return b;
  if (a instanceof Fields && b instanceof Fields) return withChildren(new Fields(), a, b);
  if (!(a instanceof Items && b instanceof Items)) throw conflict();
  const both = withChildren(new Items(), a, b);
  for (const [name, test] of [...a.tests, ...b.tests]) both.tests.set(name, test);
  return both;
}

function withChildren<T extends Fields | Items>(both: T, a: T, b: T): T {
  for (const [name, node] of [...a.children, ...b.children]) {
    try {
      both.children.set(name, merged(both.children.get(name), node));
    } catch (error) {
      throw within(error, name);
    }
  }
  return both;
}
