import {
  GUESS_COUNT,
  NODE_CHILDREN,
  NODE_CHILDREN_END,
  NODE_GUESSES,
  NODE_INDEXED_PATHS,
  NODE_NAME,
  NODE_NAME_SIZE,
  NODE_PATH,
  NODE_PATHS,
  NODE_PATHS_BELOW,
  NODE_SIZE,
  NODE_SIZES_BELOW,
  STARTS,
} from '../layout';
import { afterZero } from './elements';
import { INPUT } from './memory';
import { isSame } from './vector';

// Reads the plan of some paths, and the list of a run's documents. A node is its address.

export const NO_NODE: usize = 0;

export function documentNumbered(index: i32): usize {
  return INPUT + load<u32>(4 * index, STARTS);
}

export function hasChildren(node: usize): bool {
  return pathsBelow(node) !== 0;
}

/** The number of the path that ends in it, or -1. */
export function pathOf(node: usize): i32 {
  return load<i32>(node, NODE_PATH);
}

export function pathsThrough(node: usize): u64 {
  return load<u64>(node, NODE_PATHS);
}

export function pathsBelow(node: usize): u64 {
  return load<u64>(node, NODE_PATHS_BELOW);
}

export function indexedPaths(node: usize): u64 {
  return load<u64>(node, NODE_INDEXED_PATHS);
}

/**
 * The size, with its zero, of the name of a node's field at `index`. It is mostly that of the last
 * document. Behind a branch on that, the processor runs ahead, and does not wait for the vector's answer.
 */
export function nameSize(node: usize, index: i32, name: usize): usize {
  const slot = node + (index & (GUESS_COUNT - 1));
  const guess: usize = load<u8>(slot, NODE_GUESSES);
  const size = inline.always(afterZero(name)) - name;
  if (size === guess) return guess;
  store<u8>(slot, size, NODE_GUESSES);
  return size;
}

/** Whether some child's name may be of this size. That turns most fields away with no loop. */
export function mayHaveChild(node: usize, size: usize): bool {
  return (load<u32>(node, NODE_SIZES_BELOW) & (1 << u32(size))) !== 0;
}

/** The child whose name, with its zero, is the `size` bytes at `name`. */
export function childNamed(node: usize, name: usize, size: usize): usize {
  let child: usize = load<u32>(node, NODE_CHILDREN);
  do {
    if (load<u32>(child, NODE_NAME_SIZE) === size)
      if (inline.always(isSame(name, load<u32>(child, NODE_NAME), size))) return child;
    child += NODE_SIZE;
  } while (child < load<u32>(node, NODE_CHILDREN_END));
  return NO_NODE;
}
