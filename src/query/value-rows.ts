import { Cursor } from '../wire/cursor.js';
import { findField, NOT_FOUND, valueAfter } from '../wire/lookup.js';
import { type EncodedName, encodeName, isIndex } from '../wire/path.js';
import { NameMap } from '../wire/text/name-map.js';
import * as Type from '../wire/type-codes.js';

/** A name in the tree of the paths. */
class Branch {
  readonly name: EncodedName;
  readonly children = new NameMap<Branch>();
  /** Of those, the ones that an array takes as an index, and the ones that go into each of its items. */
  readonly indexes: Branch[] = [];
  readonly names: Branch[] = [];
  isEnd = false;
  /** The element that it is at in the current row. */
  at = NOT_FOUND;
  value = 0;

  constructor(name: string) {
    this.name = encodeName(name);
  }

  child(name: string): Branch {
    const fresh = new Branch(name);
    const child = this.children.add(fresh.name, fresh);
    if (child === fresh) (isIndex(name) ? this.indexes : this.names).push(child);
    return child;
  }
}

/**
 * The rows that some paths make of a document. Each item of an array is a row by itself, and paths under
 * one array take their values from the same item, as they do in a sort.
 */
export class ValueRows {
  /** For each path, its element in the current row, or `NOT_FOUND`, and where its value starts. */
  readonly cells: readonly Readonly<Pick<Branch, 'at' | 'value'>>[];
  private readonly root = new Branch('');
  private bytes: Uint8Array = new Uint8Array(0);

  constructor(paths: readonly string[]) {
    this.cells = paths.map((path) => {
      const end = path.split('.').reduce((branch, name) => branch.child(name), this.root);
      end.isEnd = true;
      return end;
    });
  }

  /** Calls `visit` for each row of a valid document. */
  forEach(bytes: Uint8Array, offset: number, visit: () => void): void {
    this.bytes = bytes;
    this.enter(this.root.children.values, 0, offset, false, visit);
  }

  /** Calls `next` for each way to place `branches`, from `first` on, in a container or in none. */
  private enter(
    branches: Branch[],
    first: number,
    container: number,
    isArray: boolean,
    next: () => void,
  ): void {
    if (first === branches.length) {
      next();
      return;
    }
    const { bytes } = this;
    const branch = branches[first];
    const rest =
      first + 1 === branches.length
        ? next
        : (): void => this.enter(branches, first + 1, container, isArray, next);
    const at = container === NOT_FOUND ? NOT_FOUND : findField(bytes, container, branch.name);
    const value = valueAfter(at, branch.name);
    if (at === NOT_FOUND || bytes[at] !== Type.ARRAY)
      this.place(branch, branch.children.values, at, value, rest);
    else this.enterArray(branch, at, value, isArray, rest);
  }

  /** As in `document/reach.ts`, an array that a last index reaches is one value. */
  private enterArray(
    branch: Branch,
    at: number,
    array: number,
    isItem: boolean,
    next: () => void,
  ): void {
    const done = (): void => {
      if (isItem) [branch.at, branch.value] = [at, array];
      next();
    };
    const eachItem = (): void => {
      const item = new Cursor(this.bytes, array);
      if (!item.next()) this.place(branch, branch.names, NOT_FOUND, 0, done);
      else
        do this.place(branch, branch.names, item.at, item.value, done);
        while (item.next());
    };
    const fansOut = (branch.isEnd && !isItem) || branch.names.length > 0;
    this.enter(branch.indexes, 0, array, true, fansOut ? eachItem : done);
  }

  private place(
    branch: Branch,
    inner: Branch[],
    at: number,
    value: number,
    next: () => void,
  ): void {
    branch.at = at;
    branch.value = value;
    this.enter(inner, 0, this.bytes[at] === Type.DOCUMENT ? value : NOT_FOUND, false, next);
  }
}
