import type { ShapeNode } from './node.js';

/** `stats` tells only this many paths apart, and a schema has at most as many. */
export const MAX_PATHS = 10_000;
const MAX_NAME_LENGTH = 200;
/** Deeper values have no type of their own. Arrow reads 64 levels, and a map takes two. */
export const MAX_NESTING = 30;
/** A document with more names than this has them as data, however many each one has. */
const MANY_NAMES = 1000;
/** So does one with this many, when on average each has at most `FEW` of them. */
const SOME_NAMES = 100;
const FEW = 0.1;

/**
 * Keeps a shape's memory bounded, since names can be data, such as ids. What it does depends only on
 * the order in which paths first come.
 */
export interface Limit {
  /** The node for a name in `parent`, or for its items; none when the path is not kept. */
  childOf(parent: ShapeNode, name: string | undefined): ShapeNode | undefined;
  /** Called between entries. True when it has replaced nodes that `childOf` gave. */
  shrink?(root: ShapeNode): boolean;
}

/** Keeps every path, for a caller that has its own limit. */
export const ALL_PATHS: Limit = {
  childOf: (parent, name) => parent.child(name) ?? parent.addChild(name),
};

/** Keeps the first paths, and the start of a long name. */
export class FirstPaths implements Limit {
  private paths = 0;

  childOf(parent: ShapeNode, whole: string | undefined): ShapeNode | undefined {
    // Joined afresh, since a slice would keep the whole name alive.
    const name =
      whole !== undefined && whole.length > MAX_NAME_LENGTH
        ? [...whole.slice(0, MAX_NAME_LENGTH), '…'].join('')
        : whole;
    return parent.child(name) ?? (this.paths++ < MAX_PATHS ? parent.addChild(name) : undefined);
  }
}

/** Keeps a type for every value: when there are too many paths, the widest documents are folded. */
export class FoldedPaths implements Limit {
  private weight = 0;
  private depth = MAX_NESTING;

  childOf(parent: ShapeNode, name: string | undefined): ShapeNode | undefined {
    const known = parent.child(name);
    parent.isCut ||= parent.depth >= this.depth;
    if (known !== undefined || parent.isCut) return known;
    this.weight += weightOfName(name ?? '');
    return parent.addChild(name);
  }

  shrink(root: ShapeNode): boolean {
    if (this.weight <= MAX_PATHS) return false;
    // Well below the limit, or each new path would cost a walk of them all.
    const goal = 0.75 * MAX_PATHS;
    // The top level is a table's columns, so it is folded only when its names are surely data.
    const widest = nodesUnder(root)
      .map((node) => ({ node, width: weightOfNames(node) }))
      .filter(({ node, width }) => width > (node === root ? MANY_NAMES : 1))
      .sort((a, b) => b.width - a.width);
    const replaced = new Set<ShapeNode>();
    for (const { node } of widest) {
      if (this.weight <= goal) break;
      if (replaced.has(node)) continue;
      for (const field of node.fields.values()) {
        for (const inner of nodesUnder(field)) replaced.add(inner);
      }
      const before = weightUnder(node);
      node.fold();
      this.weight += weightUnder(node) - before;
    }
    // Paths that hold both documents and arrays still branch at each level.
    while (this.weight > goal) {
      this.depth--;
      for (const node of nodesUnder(root).filter(({ depth }) => depth === this.depth)) {
        node.isCut = node.children().length > 0;
        node.fields.clear();
        node.anyField = node.items = undefined;
      }
      this.weight = weightUnder(root);
    }
    return true;
  }
}

/** A long name counts as several paths. */
function weightOfName(name: string): number {
  return 1 + Math.floor(name.length / MAX_NAME_LENGTH);
}

function weightOfNames({ fields }: ShapeNode): number {
  let weight = 0;
  for (const name of fields.keys()) weight += weightOfName(name);
  return weight;
}

function weightUnder(top: ShapeNode): number {
  let weight = 0;
  for (const node of nodesUnder(top)) {
    weight += weightOfNames(node) + (node.anyField ? 1 : 0) + (node.items ? 1 : 0);
  }
  return weight;
}

/** A node and all below it, the shallow ones first. */
function nodesUnder(top: ShapeNode): ShapeNode[] {
  const nodes = [top];
  for (const node of nodes) for (const child of node.children()) nodes.push(child);
  return nodes;
}

/** The values under any name, when the names of the documents at `node` are data and not a schema. */
export function dataUnder(node: ShapeNode): ShapeNode | undefined {
  const { size } = node.fields;
  if (node.depth === 0 || size < SOME_NAMES) return node.anyField;
  let values = 0;
  for (const field of node.fields.values()) values += field.count;
  return size > MANY_NAMES || values <= FEW * size * node.documents
    ? node.unionOfFields()
    : undefined;
}
