import { documentLimit, scopeStart, valueEnd, valueStart } from '../elements.js';
import { readInt32 } from '../numbers.js';
import { LENGTH_SIZE } from '../sizes.js';
import { readText } from '../text/read-text.js';
import * as Type from '../type-codes.js';
import { isContainerType } from '../types.js';
import { movedTo } from './bson-error.js';
import { isFaultIn, unlessFault } from './fault.js';

/**
 * Gives a fault in the document at `root` its path, and an offset that counts from `root`. Any
 * other error comes back as it is, so this fits in every `catch`.
 *
 * @param route The elements known to hold the fault, outermost first. They save a scan from the start.
 */
export function locate(
  error: unknown,
  bytes: Uint8Array,
  root: number,
  route?: readonly number[],
): unknown {
  if (!isFaultIn(error, bytes)) return error;
  const offset = error.offset - root;
  if (offset < 0 || (offset > 0 && offset >= readInt32(bytes, root))) return error;
  return movedTo(error, { path: pathAt(bytes, root, error.offset, route), offset });
}

/** The path of the innermost element that holds the byte at `target`. */
export function pathAt(
  bytes: Uint8Array,
  root: number,
  target: number,
  route: readonly number[] = [],
): string {
  const names: string[] = [];
  // The walk stops where it meets damage, and the names so far are the path of that.
  unlessFault(() => {
    let limit = documentLimit(bytes, root);
    let at = route[0] ?? root + LENGTH_SIZE;
    while (at < limit && at <= target && bytes[at] !== Type.EOO) {
      const type = bytes[at];
      const value = valueStart(bytes, at);
      names.push(readText(bytes, at + 1, value - 1, true));
      const end = valueEnd(bytes, at, value, limit);
      if (target >= end) {
        names.pop();
        at = end;
      } else if (isContainerType(type) || type === Type.CODE_WITH_SCOPE) {
        const inner = type === Type.CODE_WITH_SCOPE ? scopeStart(bytes, value) : value;
        limit = documentLimit(bytes, inner);
        at = route[names.length] ?? inner + LENGTH_SIZE;
      } else {
        break;
      }
    }
  });
  return names.join('.');
}
