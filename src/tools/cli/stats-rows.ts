import { typeName } from '../../core/wire/types.js';
import type { ShapeNode } from '../table/shape/node.js';
import type { Shape } from '../table/shape/shape.js';

/** A longer path loses its middle: each row repeats the names above it. */
const MAX_PATH_LENGTH = 400;

/** The values of one type at one path. */
export interface StatsRow {
  /** Dotted, with `[]` for the items of an array. */
  readonly path: string;
  /** As the server's `$type` names it. */
  readonly type: string;
  readonly count: number;
  /** Of whole elements, with their names and all that is inside them. */
  readonly bytes: number;
}

/** A row for each path and type of a `'stats'` shape. Those under one name stay together. */
export function statsRows({ root }: Shape): StatsRow[] {
  const rows: StatsRow[] = [];
  function addRows(node: ShapeNode, whole: string): void {
    const half = MAX_PATH_LENGTH / 2;
    const path =
      whole.length > MAX_PATH_LENGTH ? `${whole.slice(0, half)}…${whole.slice(1 - half)}` : whole;
    for (const [type, total] of node.byType)
      rows.push({ path, type: typeName(type) ?? '', ...total });
    for (const [name, field] of node.fields) addRows(field, `${path}.${name}`);
    if (node.items !== undefined) addRows(node.items, `${path}[]`);
  }
  for (const [name, field] of root.fields) addRows(field, name);
  return rows;
}

/** Each row as a line of JSON, with no line end. `labels`, such as a collection's name, come first. */
export function statsLines(shape: Shape, labels: Readonly<Record<string, string>> = {}): string[] {
  // Shortening may have cut a surrogate pair, and strict readers refuse half of one.
  return statsRows(shape).map((row) =>
    JSON.stringify({ ...labels, ...row, path: row.path.toWellFormed() }),
  );
}
