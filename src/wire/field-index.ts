import { Cursor } from './cursor.js';
import { findField, NOT_FOUND } from './lookup.js';
import { readInt32 } from './numbers.js';
import type { EncodedName } from './path.js';

// Looking up each of many names by a scan would cost their number times the document's size.

/** Up to this many names, or bytes of a document, scanning costs less than an index. */
const FEW_NAMES = 64;
const SMALL_DOCUMENT = 512;

/** What `findField` is. */
export type FindField = (bytes: Uint8Array, offset: number, name: EncodedName) => number;

/** A `findField` for looking up about `count` names in one buffer, which must not change meanwhile. */
export function fieldFinder(count: number): FindField {
  if (count <= FEW_NAMES) return findField;
  const indexes = new Map<number, FieldIndex>();
  return (bytes, offset, name) => {
    if (readInt32(bytes, offset) <= SMALL_DOCUMENT) return findField(bytes, offset, name);
    const index = indexes.get(offset) ?? new FieldIndex(bytes, offset);
    indexes.set(offset, index);
    return index.find(name);
  };
}

/** The names of one document. It reads no further than a scan would, so it meets the same damage. */
class FieldIndex {
  private readonly field: Cursor;
  private readonly places = new Map<string, number>();

  constructor(bytes: Uint8Array, offset: number) {
    this.field = new Cursor(bytes, offset);
  }

  find(name: EncodedName): number {
    const { field, places } = this;
    const wanted = keyOf(name, 0, name.length - 1);
    while (!places.has(wanted) && field.next()) {
      const key = keyOf(field.bytes, field.at + 1, field.value - 1);
      if (!places.has(key)) places.set(key, field.at);
    }
    return places.get(wanted) ?? NOT_FOUND;
  }
}

/** A character for each byte, since a stored name need not be valid UTF-8. */
function keyOf(bytes: ArrayLike<number>, start: number, end: number): string {
  let key = '';
  for (let at = start; at < end; at++) key += String.fromCharCode(bytes[at]);
  return key;
}
