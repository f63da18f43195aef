import { Cursor } from '../core/wire/cursor.js';
import { findField, NOT_FOUND, valueAfter } from '../core/wire/lookup.js';
import { type PathNode, PathPlan } from '../core/wire/path-plan.js';
import * as Type from '../core/wire/type-codes.js';

/**
 * The rows that some paths make of a document. Each item of an array is a row by itself, and paths under
 * one array take their values from the same item, as they do in a sort.
 */
export class ValueRows {
  readonly plan = new PathPlan();
  /** For each path, its element in the current row, or `NOT_FOUND`, and where its value starts. */
  readonly cells: readonly PathNode[];
  /** For each node, the children that an array takes as an index, and those that go into each of its items. */
  private readonly indexes: PathNode[][];
  private readonly names: PathNode[][];
  private bytes: Uint8Array = new Uint8Array(0);

  constructor(paths: readonly string[]) {
    const { nodes } = this.plan;
    this.cells = paths.map((path) => this.plan.add(path.split('.')));
    this.indexes = nodes.map((node) => childrenOf(node).filter(({ isIndex }) => isIndex));
    this.names = nodes.map((node) => childrenOf(node).filter(({ isIndex }) => !isIndex));
  }

  /** Calls `visit` for each row of a valid document. */
  forEach(bytes: Uint8Array, offset: number, visit: () => void): void {
    this.bytes = bytes;
    this.enter(childrenOf(this.plan.root), 0, offset, false, visit);
  }

  /** Calls `next` for each way to place `nodes`, from `first` on, in a container or in none. */
  private enter(
    nodes: readonly PathNode[],
    first: number,
    container: number,
    isArray: boolean,
    next: () => void,
  ): void {
    if (first === nodes.length) {
      next();
      return;
    }
    const { bytes } = this;
    const node = nodes[first];
    const rest =
      first + 1 === nodes.length
        ? next
        : (): void => this.enter(nodes, first + 1, container, isArray, next);
    const at = container === NOT_FOUND ? NOT_FOUND : findField(bytes, container, node.name);
    const value = valueAfter(at, node.name);
    if (at === NOT_FOUND || bytes[at] !== Type.ARRAY)
      this.place(node, childrenOf(node), at, value, rest);
    else this.enterArray(node, at, value, isArray, rest);
  }

  /** As in `document/reach.ts`, an array that a last index reaches is one value. */
  private enterArray(
    node: PathNode,
    at: number,
    array: number,
    isItem: boolean,
    next: () => void,
  ): void {
    const names = this.names[node.number];
    const done = (): void => {
      if (isItem) [node.at, node.value] = [at, array];
      next();
    };
    const eachItem = (): void => {
      const item = new Cursor(this.bytes, array);
      if (!item.next()) this.place(node, names, NOT_FOUND, 0, done);
      else
        do this.place(node, names, item.at, item.value, done);
        while (item.next());
    };
    const fansOut = (node.end !== NOT_FOUND && !isItem) || names.length > 0;
    this.enter(this.indexes[node.number], 0, array, true, fansOut ? eachItem : done);
  }

  private place(
    node: PathNode,
    inner: readonly PathNode[],
    at: number,
    value: number,
    next: () => void,
  ): void {
    node.at = at;
    node.value = value;
    this.enter(inner, 0, this.bytes[at] === Type.DOCUMENT ? value : NOT_FOUND, false, next);
  }
}

const NONE: readonly PathNode[] = [];

function childrenOf({ children }: PathNode): readonly PathNode[] {
  return children?.values ?? NONE;
}
