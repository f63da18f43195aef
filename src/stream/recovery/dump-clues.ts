import { valueEnd, valueStart } from '../../core/wire/elements.js';
import { unlessFault } from '../../core/wire/errors/fault.js';
import { SERVER_INTERNAL_MAX_SIZE } from '../../core/wire/limits.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { BINARY_HEADER_SIZE, EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../core/wire/sizes.js';
import * as Char from '../../core/wire/text/chars.js';
import { readText } from '../../core/wire/text/read-text.js';
import * as Type from '../../core/wire/type-codes.js';
import { isBSONType, isContainerType } from '../../core/wire/types.js';

// What bytes that may be damaged say about where documents start and end.

/** How far these clues look before a place, or past it for a first name. */
export const CLUE_SIZE = 128;

/** Whether a length and a type byte are at `at`. */
export function mayStart(bytes: Uint8Array, at: number, maxSize: number): boolean {
  const type = bytes[at + LENGTH_SIZE];
  if (!isBSONType(type)) return false;
  const size = readInt32(bytes, at);
  return type === Type.EOO
    ? size === EMPTY_DOCUMENT_SIZE
    : size > EMPTY_DOCUMENT_SIZE && size <= maxSize;
}

/** Whether a server's document seems to start at `at`. */
export function startsLikely(bytes: Uint8Array, at: number): boolean {
  return mayStart(bytes, at, SERVER_INTERNAL_MAX_SIZE);
}

/** The first name of what starts like a document with fields. */
export function firstNameAt(bytes: Uint8Array, at: number): string | undefined {
  const type = bytes[at + LENGTH_SIZE];
  const start = at + LENGTH_SIZE + 1;
  const length = bytes.subarray(start, at + CLUE_SIZE).indexOf(0);
  const isField = type !== Type.EOO && isBSONType(type) && length > 0;
  return isField ? readText(bytes, start, start + length, true) : undefined;
}

/** The first two names of what starts like a document, which tell a collection's documents from most others. */
export function kindAt(bytes: Uint8Array, at: number): string | undefined {
  const first = firstNameAt(bytes, at);
  const second = first && fieldsFrom(bytes, at + LENGTH_SIZE, at + CLUE_SIZE).at(1);
  const head = bytes.subarray(0, at + CLUE_SIZE);
  return second ? `${first}\0${firstNameAt(head, second - LENGTH_SIZE) ?? ''}` : first;
}

/** The end of the plain binary whose field starts at `at`, if one seems to. UUIDs and the like hold no documents. */
export function binaryEndAt(bytes: Uint8Array, at: number): number | undefined {
  const name = bytes[at] === Type.BINARY && firstNameAt(bytes, at - LENGTH_SIZE);
  if (!name || !/^[ -~]+$/.test(name)) return undefined;
  const value = valueStart(bytes, at);
  const length = readInt32(bytes, value);
  const isPlain =
    bytes[value + LENGTH_SIZE] === 0 && length >= 0 && length <= SERVER_INTERNAL_MAX_SIZE;
  return isPlain ? value + BINARY_HEADER_SIZE + length : undefined;
}

/** Whether the first bytes of a document, damaged or not, say that it ends in a binary, as a GridFS chunk does. */
export function endsInBinary(bytes: Uint8Array, at: number): boolean {
  const end = at + readInt32(bytes, at) - 1;
  for (let field = at + LENGTH_SIZE; field < Math.min(at + CLUE_SIZE, end); field++)
    if (bytes[field] === Type.BINARY && binaryEndAt(bytes, field) === end) return true;
  return false;
}

/**
 * Whether the bytes before `at` announce a value: a document, an array or a binary of that length, or
 * an int32 that happens to be the size of the rest of its document. A real document's neighbour ends
 * like that about once in a hundred.
 */
export function followsName(bytes: Uint8Array, at: number, floor: number): boolean {
  const header = at - BINARY_HEADER_SIZE;
  if (header > floor && readInt32(bytes, header) === readInt32(bytes, at)) return true;
  const lowest = Math.max(floor, at - CLUE_SIZE);
  let type = at - 2;
  while (type > lowest && bytes[type] >= Char.SPACE) type--;
  const isNamed = bytes[at - 1] === 0 && type >= lowest && type < at - 2;
  return isNamed && (isContainerType(bytes[type]) || bytes[type] === Type.INT32);
}

/** Where each field from `start` on begins, for as far as they can be followed, and then where that ends. */
export function fieldsFrom(bytes: Uint8Array, start: number, limit: number): number[] {
  const places = [start];
  unlessFault(() => {
    for (let at = start; at < limit && at < bytes.length && bytes[at] !== Type.EOO; places.push(at))
      at = valueEnd(bytes, at, valueStart(bytes, at), limit);
  });
  return places;
}
