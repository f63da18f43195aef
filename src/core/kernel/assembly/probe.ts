import { LENGTH_SIZE } from '../../wire/sizes';
import * as Type from '../../wire/type-codes';
import {
  DIFFERS,
  EQUALS,
  PROBE,
  PROBE_IS_ALL,
  PROBE_KIN,
  PROBE_SIZE,
  PROBE_TYPE,
  PROBE_VALUE,
} from '../layout';
import { afterZero } from './elements';
import { byteAt } from './memory';
import { valueEnd } from './value-sizes';
import { isSame } from './vector';

// The one test that the kernel does itself: whether a plan's first path reaches a value with given bytes.

/** Neither `EQUALS` nor `DIFFERS`: the bytes alone cannot tell. */
export const UNSURE = 0;

export function hasProbe(): bool {
  return load<i32>(PROBE, PROBE_TYPE) !== Type.EOO;
}

/** Tries a value, or the items of an array that no index reached. */
export function probe(type: i32, value: usize, isItem: bool): i32 {
  return type === Type.ARRAY && !isItem
    ? probeItems(value)
    : inline.always(probeValue(type, value));
}

export function isProbeAll(): bool {
  return load<i32>(PROBE, PROBE_IS_ALL) !== 0;
}

function probeItems(array: usize): i32 {
  const limit = array + load<u32>(array) - 1;
  if (byteAt(limit) !== 0) return UNSURE;
  for (let at = array + LENGTH_SIZE; at < limit; ) {
    const type = byteAt(at);
    const value = inline.always(afterZero(at + 1));
    at = inline.always(valueEnd(type, value));
    if (at > limit) return UNSURE;
    const outcome = inline.always(probeValue(type, value));
    if (outcome !== DIFFERS) return outcome;
  }
  return DIFFERS;
}

function probeValue(type: i32, value: usize): i32 {
  if (type !== load<i32>(PROBE, PROBE_TYPE))
    return (load<u32>(PROBE, PROBE_KIN) >> type) & 1 ? UNSURE : DIFFERS;
  const size = load<u32>(PROBE, PROBE_SIZE);
  return inline.always(isSame(value, PROBE + PROBE_VALUE, size)) ? EQUALS : DIFFERS;
}
