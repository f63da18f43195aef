import { LENGTH_SIZE } from '../../wire/sizes';
import * as Type from '../../wire/type-codes';
import {
  DIFFERS,
  EQUALS,
  HIT_IS_ITEM,
  HIT_PATH_SHIFT,
  HIT_SIZE,
  NOT_DONE,
  OUTPUT_END,
  PLAN,
} from '../layout';
import { afterZero } from './elements';
import { byteAt, DECLINED, INPUT, OUTPUT } from './memory';
import {
  childNamed,
  documentNumbered,
  hasChildren,
  indexedPaths,
  mayHaveChild,
  NO_NODE,
  nameSize,
  pathOf,
  pathsBelow,
  pathsThrough,
} from './plan';
import { hasProbe, isProbeAll, probe, UNSURE } from './probe';
import { valueEnd } from './value-sizes';

// Reports the values that the paths of a plan reach, by the rules and in the order of
// document/reach.ts. Each function takes where its hits go, and returns their end or `DECLINED`.

/** Whether a name goes into each document of an array. Otherwise arrays are entered by index only. */
let fansOut = false;
/** What the probe has said of the current document so far. */
let outcome = UNSURE;

/**
 * For each document, writes where its hits start and end, as indexes of int32s; the hits follow.
 * Returns how many documents it finished.
 */
export function findPaths(count: i32, isFanned: bool): i32 {
  fansOut = isFanned;
  let finished = 0;
  let out = OUTPUT + 8 * count;
  for (let index = 0; index < count; index++) {
    const start = documentNumbered(index);
    outcome = hasProbe() ? DIFFERS : UNSURE;
    const after = findFields(out, PLAN, start, start + load<u32>(start), false);
    if (after === DECLINED && outcome !== EQUALS) outcome = NOT_DONE;
    store<i32>(OUTPUT + 8 * index, outcome === UNSURE ? i32(out - OUTPUT) >> 2 : outcome);
    if (outcome === UNSURE) out = after;
    if (outcome !== NOT_DONE) finished++;
    store<i32>(OUTPUT + 8 * index + 4, i32(out - OUTPUT) >> 2);
  }
  store<u32>(OUTPUT_END, out);
  return finished;
}

/** Looks for the children of `node` in a document, or for those that are indexes in an array. */
function findFields(to: usize, node: usize, start: usize, end: usize, isArray: bool): usize {
  const limit = end - 1;
  if (byteAt(limit) !== 0) return DECLINED;
  let out = to;
  let wanted = isArray ? indexedPaths(node) : pathsBelow(node);
  if (wanted === 0) return out;
  for (let at = start + LENGTH_SIZE, index = 0; at < limit; index++) {
    const type = byteAt(at);
    const name = at + 1;
    const size = inline.always(nameSize(node, index, name));
    const value = name + size;
    at = inline.always(valueEnd(type, value));
    if (at > limit) return DECLINED;
    if (!mayHaveChild(node, size)) continue;
    const child = inline.always(childNamed(node, name, size));
    // Of repeated names, the first counts.
    if (child === NO_NODE || (wanted & pathsThrough(child)) === 0) continue;
    const path = pathOf(child);
    if (path === 0 && outcome === DIFFERS) {
      const found = inline.always(probe(type, value, isArray));
      outcome = found === EQUALS && !isProbeAll() ? UNSURE : found;
      // The filter would look no further either.
      if (outcome === EQUALS) return DECLINED;
    }
    if (path >= 0) out = hit(out, path, isArray ? type | HIT_IS_ITEM : type, value);
    if (hasChildren(child)) {
      if (type === Type.DOCUMENT) out = findFields(out, child, value, at, false);
      else if (type === Type.ARRAY) out = findItems(out, child, value, at);
      else if (!isArray) out = missing(out, pathsBelow(child));
      if (out === DECLINED) return DECLINED;
    }
    wanted &= ~pathsThrough(child);
    if (wanted === 0) return out;
  }
  return isArray ? out : inline.always(missing(out, wanted));
}

/** An index goes to the item that it numbers, and every name into each item that is a document. */
function findItems(to: usize, node: usize, start: usize, end: usize): usize {
  let out = findFields(to, node, start, end, true);
  if (!fansOut) return out;
  for (let at = start + LENGTH_SIZE; at < end - 1; ) {
    if (out === DECLINED) break;
    const type = byteAt(at);
    const value = inline.always(afterZero(at + 1));
    at = inline.always(valueEnd(type, value));
    if (at >= end) return DECLINED;
    if (type === Type.DOCUMENT) out = findFields(out, node, value, at, false);
  }
  return out;
}

function hit(out: usize, path: i32, type: i32, value: usize): usize {
  store<i32>(out, (path << HIT_PATH_SHIFT) | type);
  store<u32>(out + 4, value - INPUT);
  return out + HIT_SIZE;
}

function missing(to: usize, paths: u64): usize {
  let out = to;
  for (let left = paths; left !== 0; left &= left - 1)
    out = hit(out, i32(ctz(left)), Type.EOO, INPUT);
  return out;
}
