import type { ShapeNode } from '../shape/node.js';
import type { Shape } from '../shape/shape.js';

/** The columns of a CSV or TSV table, as data that can be sent to a thread. */
export interface Columns {
  readonly headings: readonly string[];
  /** The names that lead to each column of a shape. Without them, each heading is a path to follow. */
  readonly leaves?: readonly (readonly string[])[];
}

/** A column for each dotted path. A path goes through arrays, and may have `[]` as `stats` prints it. */
export function namedColumns(paths: readonly string[]): Columns {
  return { headings: paths };
}

/**
 * A column for each path of a `'csv'` shape that ends in anything but a document with fields. Those
 * under one name stay together.
 */
export function leafColumns({ root }: Shape): Columns {
  const leaves: string[][] = [];
  function addLeaves(node: ShapeNode, names: string[]): void {
    if (node.isLeaf) leaves.push(names);
    for (const [name, field] of node.fields) addLeaves(field, [...names, name]);
  }
  addLeaves(root, []);
  return { headings: leaves.map((names) => names.join('.')), leaves };
}

/** The headings that several columns have, which a name with a dot can cause. */
export function repeatedHeadings({ headings }: Columns): string[] {
  const seen = new Set<string>();
  const repeated = new Set<string>();
  for (const heading of headings) (seen.has(heading) ? repeated : seen).add(heading);
  return [...repeated];
}

/** A path as `stats` prints it, as the library takes it. */
export function withoutBrackets(path: string): string {
  return path.replace(/(?<=.)(?:\[\])+(?=\.|$)/g, '');
}
