import { cstringEnd, documentLimit, valueEnd } from './elements.js';
import type { EncodedName } from './path.js';
import { LENGTH_SIZE } from './sizes.js';
import { isContainerType } from './types.js';

export const NOT_FOUND = -1;

/** The first element of that name in the document at `offset`, its bounds checked. */
export function findField(bytes: Uint8Array, offset: number, name: EncodedName): number {
  const limit = documentLimit(bytes, offset);
  const nameLength = name.length - 1;
  for (let at = offset + LENGTH_SIZE; at < limit; ) {
    let same = 0;
    while (bytes[at + 1 + same] === name[same]) same++;
    const value = cstringEnd(bytes, at + 1 + same);
    const end = valueEnd(bytes, at, value, limit);
    if (same === nameLength && value === valueAfter(at, name)) return at;
    at = end;
  }
  return NOT_FOUND;
}

/** The value of the element at `at`, which is known to have that name. */
export function valueAfter(at: number, name: EncodedName): number {
  return at + 1 + name.length;
}

/** The element at the end of a path. Arrays are entered by index only. */
export function findPath(bytes: Uint8Array, offset: number, names: readonly EncodedName[]): number {
  let container = offset;
  for (let depth = 0; ; ) {
    const name = names[depth++];
    const at = findField(bytes, container, name);
    if (at === NOT_FOUND || depth === names.length) return at;
    if (!isContainerType(bytes[at])) return NOT_FOUND;
    container = valueAfter(at, name);
  }
}
