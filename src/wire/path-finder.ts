import { documentLimit, valueEnd } from './elements.js';
import { NOT_FOUND } from './lookup.js';
import type { EncodedName } from './path.js';
import { LENGTH_SIZE } from './sizes.js';
import { NameMap } from './text/name-map.js';
import { isContainerType } from './types.js';

/** One name of one or more paths. */
class PathNode {
  /** Where the last search found it, and its value. */
  at = NOT_FOUND;
  value = 0;
  /** The steps that follow it, if any do. */
  next: NameMap<PathNode> | undefined;
}

/**
 * Finds what `findPath` would for each of many paths, in one pass. It enters only the containers that
 * a path goes through, and leaves each after the last name that it needs there.
 */
export class PathFinder {
  /** The last step of each path, which `find` fills in. */
  readonly ends: readonly Readonly<Pick<PathNode, 'at' | 'value'>>[];
  /** The steps that others follow, each after its own parent. */
  private readonly parents: PathNode[] = [];

  constructor(paths: readonly (readonly EncodedName[])[]) {
    const root = new PathNode();
    this.ends = paths.map((names) =>
      names.reduce((parent, name) => this.stepAfter(parent, name), root),
    );
  }

  private stepAfter(parent: PathNode, name: EncodedName): PathNode {
    if (parent.next === undefined) this.parents.push(parent);
    parent.next ??= new NameMap();
    return parent.next.add(name, new PathNode());
  }

  find(bytes: Uint8Array, offset: number): void {
    const { parents } = this;
    for (let i = 0; i < parents.length; i++) {
      const { at, value, next } = parents[i];
      if (next === undefined) continue;
      const steps = next.values;
      for (let j = 0; j < steps.length; j++) steps[j].at = NOT_FOUND;
      const isThere = i === 0 || (at !== NOT_FOUND && isContainerType(bytes[at]));
      if (isThere) scan(bytes, i === 0 ? offset : value, next);
    }
  }
}

function scan(
  bytes: Uint8Array,
  offset: number,
  { names, values: steps }: NameMap<PathNode>,
): void {
  const limit = documentLimit(bytes, offset);
  for (let at = offset + LENGTH_SIZE, left = steps.length; at < limit && left > 0; ) {
    // Paths are mostly listed in the order of their fields.
    const number = names.match(bytes, at, steps.length - left);
    const { value } = names;
    const end = valueEnd(bytes, at, value, limit);
    if (number !== NOT_FOUND && steps[number].at === NOT_FOUND) {
      const step = steps[number];
      step.at = at;
      step.value = value;
      left--;
    }
    at = end;
  }
}
