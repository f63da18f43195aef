import {
  binaryStart,
  documentLimit,
  readBoolean,
  scopeStart,
  stringLimit,
  valueEnd,
} from './elements.js';
import { fault } from './errors/fault.js';
import { MAX_DEPTH, TOO_DEEP } from './limits.js';
import { LENGTH_SIZE } from './sizes.js';
import { checkUtf8, FIRST_NON_ASCII } from './text/utf8.js';
import * as Type from './type-codes.js';

/** Guards each recursive walk; `depth` is 1 for the outermost document. */
export function checkDepth(bytes: Uint8Array, offset: number, depth: number): void {
  if (depth > MAX_DEPTH) throw fault(bytes, offset, TOO_DEEP, 'too-deep');
}

/** More elements than any document has. */
const NO_LIMIT = 0x3fff_ffff;

/**
 * Checks every length, terminator, type, boolean and piece of text, and the depth.
 *
 * @param budget How many elements to look at.
 * @returns What is left of that; less than zero when it ran out before the end.
 */
export function validateDocument(
  bytes: Uint8Array,
  offset: number,
  depth = 1,
  budget: number = NO_LIMIT,
): number {
  let left = budget;
  checkDepth(bytes, offset, depth);
  const limit = documentLimit(bytes, offset);
  for (let at = offset + LENGTH_SIZE; at < limit && --left >= 0; ) {
    let value = at + 1;
    let bits = 0;
    for (let byte = bytes[value++]; byte > 0; byte = bytes[value++]) bits |= byte;
    const end = valueEnd(bytes, at, value, limit);
    if (bits >= FIRST_NON_ASCII) checkUtf8(bytes, at + 1, value - 1);
    switch (bytes[at]) {
      case Type.STRING:
      case Type.CODE:
      case Type.SYMBOL:
      case Type.DB_POINTER:
        validateString(bytes, value);
        break;
      case Type.DOCUMENT:
      case Type.ARRAY:
        left = validateDocument(bytes, value, depth + 1, left);
        break;
      case Type.BOOLEAN:
        readBoolean(bytes, value);
        break;
      case Type.BINARY:
        binaryStart(bytes, value);
        break;
      case Type.REGEX:
        checkUtf8(bytes, value, end);
        break;
      case Type.CODE_WITH_SCOPE:
        validateDocument(bytes, scopeStart(bytes, value), depth + 1);
        validateString(bytes, value + LENGTH_SIZE);
        break;
    }
    at = end;
  }
  return left;
}

function validateString(bytes: Uint8Array, value: number): void {
  checkUtf8(bytes, value + LENGTH_SIZE, stringLimit(bytes, value));
}
