import { documentLimit, valueEnd } from './elements.js';
import { NOT_FOUND } from './lookup.js';
import { type EncodedName, encodeName, isIndex } from './path.js';
import { LENGTH_SIZE } from './sizes.js';
import { NameMap } from './text/name-set.js';
import { isContainerType } from './types.js';

/** One name of one or more paths. */
export class PathNode {
  readonly name: EncodedName;
  /** Whether the name can also be an array's index. */
  readonly isIndex: boolean;
  readonly parent: PathNode | undefined;
  /** Its place among the plan's nodes, for what a walk keeps about each. */
  readonly number: number;
  /** The names that follow it, if any do. */
  children: NameMap<PathNode> | undefined;
  /** Its place among the plan's ends; `NOT_FOUND` when no path ends here. */
  end = NOT_FOUND;
  /** The element at which the last walk left it, and where its value starts. */
  at = NOT_FOUND;
  value = 0;

  constructor(name: string, parent: PathNode | undefined, number: number) {
    this.name = encodeName(name);
    this.isIndex = isIndex(name);
    this.parent = parent;
    this.number = number;
  }
}

/**
 * A set of paths as a tree of their names. Everything that reads several known paths at once follows
 * one: here by `find`, and over a run of documents by `kernel/paths.ts`.
 */
export class PathPlan {
  readonly root = new PathNode('', undefined, 0);
  /** Each comes after its parent. */
  readonly nodes: PathNode[] = [this.root];
  /** The last node of each distinct path. */
  readonly ends: PathNode[] = [];
  private readonly parents: PathNode[] = [];

  /** Adds a path unless it is there, and returns its last node. */
  add(names: readonly string[]): PathNode {
    const last = names.reduce((parent, name) => this.childOf(parent, name), this.root);
    if (last.end === NOT_FOUND) last.end = this.ends.push(last) - 1;
    return last;
  }

  private childOf(parent: PathNode, name: string): PathNode {
    if (parent.children === undefined) this.parents.push(parent);
    parent.children ??= new NameMap();
    const fresh = new PathNode(name, parent, this.nodes.length);
    const child = parent.children.add(fresh.name, fresh);
    if (child === fresh) this.nodes.push(fresh);
    return child;
  }

  /**
   * Leaves each node at what `findPath` would find for it, in one pass. It enters only the containers
   * that a path goes through, and leaves each after the last name that it needs there.
   */
  find(bytes: Uint8Array, offset: number): void {
    const { parents } = this;
    for (let i = 0; i < parents.length; i++) {
      const { at, value, children } = parents[i];
      if (children === undefined) continue;
      const nodes = children.values;
      for (let j = 0; j < nodes.length; j++) nodes[j].at = NOT_FOUND;
      const isThere = i === 0 || (at !== NOT_FOUND && isContainerType(bytes[at]));
      if (isThere) scan(bytes, i === 0 ? offset : value, children);
    }
  }
}

function scan(
  bytes: Uint8Array,
  offset: number,
  { names, values: nodes }: NameMap<PathNode>,
): void {
  const limit = documentLimit(bytes, offset);
  for (let at = offset + LENGTH_SIZE, left = nodes.length; at < limit && left > 0; ) {
    // Paths are mostly listed in the order of their fields.
    const number = names.match(bytes, at, nodes.length - left);
    const { value } = names;
    const end = valueEnd(bytes, at, value, limit);
    if (number !== NOT_FOUND && nodes[number].at === NOT_FOUND) {
      const node = nodes[number];
      node.at = at;
      node.value = value;
      left--;
    }
    at = end;
  }
}
