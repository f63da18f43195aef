import { LENGTH_SIZE } from '../../wire/sizes';
import * as Char from '../../wire/text/chars';
import * as Type from '../../wire/type-codes';
import { NOT_DONE, OUTPUT_END, PLAN, STARTS } from '../layout';
import { printUnsigned } from './digits';
import { afterZero } from './elements';
import { byteAt, DECLINED, MAX_DEPTH, OUTPUT, put } from './memory';
import { childNamed, documentNumbered, hasChildren, mayHaveChild, NO_NODE, nameSize } from './plan';
import { valueEnd } from './value-sizes';
import { read, WIDTH, write } from './vector';

// Copies out the paths of a plan, or all but those, by the rules of query/project/project.ts.

let isIncluding = false;

/**
 * Writes a document for each of the run, perhaps as the items of an array. Where each starts in the
 * output takes the place of where it started in the input. Returns how many it finished.
 */
export function pickPaths(count: i32, includes: bool, asItems: bool): i32 {
  isIncluding = includes;
  let finished = 0;
  let out = OUTPUT;
  for (let index = 0; index < count; index++) {
    const start = asItems ? put(put(out, Type.DOCUMENT), 0) : out;
    const after = pickFields(start, PLAN, documentNumbered(index), 1);
    store<i32>(STARTS + 4 * index, after === DECLINED ? NOT_DONE : i32(start - OUTPUT));
    if (after === DECLINED) continue;
    out = after;
    finished++;
  }
  store<u32>(OUTPUT_END, out);
  return finished;
}

function pickFields(to: usize, node: usize, start: usize, depth: i32): usize {
  const limit = start + load<u32>(start) - 1;
  if (byteAt(limit) !== 0) return DECLINED;
  let out = to + LENGTH_SIZE;
  for (let at = start + LENGTH_SIZE, end = at, index = 0; at < limit; at = end) {
    const type = byteAt(at);
    const size = inline.always(nameSize(node, index++, at + 1));
    const value = at + 1 + size;
    end = inline.always(valueEnd(type, value));
    if (end > limit) return DECLINED;
    const child = mayHaveChild(node, size)
      ? inline.always(childNamed(node, at + 1, size))
      : NO_NODE;
    if (child === NO_NODE || (hasChildren(child) && !isContainer(type))) {
      if (!isIncluding) out = inline.always(copy(out, at, end));
    } else if (hasChildren(child)) {
      out = inline.always(copy(out, at, value));
      out =
        type === Type.ARRAY
          ? pickItems(out, child, value, depth + 1)
          : pickFields(out, child, value, depth + 1);
      if (out === DECLINED) return DECLINED;
    } else if (isIncluding) {
      out = inline.always(copy(out, at, end));
    }
  }
  return inline.always(close(to, out));
}

/** Each item stands for `node` itself, and those that are kept are numbered anew. */
function pickItems(to: usize, node: usize, start: usize, depth: i32): usize {
  const limit = start + load<u32>(start) - 1;
  if (byteAt(limit) !== 0 || depth > MAX_DEPTH) return DECLINED;
  let out = to + LENGTH_SIZE;
  for (let at = start + LENGTH_SIZE, kept = 0; at < limit; ) {
    const type = byteAt(at);
    const value = inline.always(afterZero(at + 1));
    at = inline.always(valueEnd(type, value));
    if (at > limit) return DECLINED;
    if (isIncluding && !isContainer(type)) continue;
    out = put(out, type);
    out = put(kept < 10 ? put(out, Char.ZERO + kept) : printUnsigned(out, kept), 0);
    kept++;
    if (type === Type.DOCUMENT) out = pickFields(out, node, value, depth + 1);
    else if (type === Type.ARRAY) out = pickItems(out, node, value, depth + 1);
    else out = copy(out, value, at);
    if (out === DECLINED) return DECLINED;
  }
  return inline.always(close(to, out));
}

function isContainer(type: i32): bool {
  return type === Type.DOCUMENT || type === Type.ARRAY;
}

function close(start: usize, out: usize): usize {
  store<u32>(start, out + 1 - start);
  return put(out, 0);
}

/** It may write past the end, where the next bytes will go. */
function copy(out: usize, start: usize, end: usize): usize {
  write(out, read(start));
  write(out + WIDTH, read(start + WIDTH));
  if (end - start > 2 * WIDTH)
    for (let at = 2 * WIDTH; start + at < end; at += WIDTH) write(out + at, read(start + at));
  return out + (end - start);
}
