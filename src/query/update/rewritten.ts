import { findNamed } from '../../core/document/bsonobj-lookups.js';
import { Document } from '../../core/document/document.js';
import { documentLimit, elementEnd } from '../../core/wire/elements.js';
import { locate } from '../../core/wire/errors/locate.js';
import { withPath } from '../../core/wire/errors/trail.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { bytesOf, OFFSET } from '../../core/wire/raw.js';
import { LENGTH_SIZE } from '../../core/wire/sizes.js';
import type { Slab } from '../../core/wire/slab.js';
import type { Writer } from '../../core/wire/writer.js';

/** Writes what becomes of the document at `offset`. */
export type Rewrite = (out: Writer, bytes: Uint8Array, offset: number) => void;

/**
 * The owned document that `write` makes of another, in a slab. An error is placed in `doc`.
 *
 * @param check Sees both documents, and may refuse the new one.
 */
export function rewritten<Kept = unknown>(
  doc: Document,
  write: Rewrite,
  slab: Slab,
  maxSize: number,
  check?: (bytes: Uint8Array, offset: number, result: Uint8Array, start: number) => void,
): Document<Kept> {
  const bytes = bytesOf(doc);
  const offset = doc[OFFSET];
  try {
    slab.begin(documentLimit(bytes, offset) - offset, maxSize);
    write(slab.out, bytes, offset);
    const result = slab.finish();
    check?.(bytes, offset, result, slab.start);
    return new Document(result, slab.start, true);
  } catch (error) {
    slab.abandon();
    throw withPath(locate(error, bytes, offset));
  }
}

/** Writes a document as the server stores it. The oplog has a replacement's `_id` wherever the client put it. */
export function writeIdFirst(out: Writer, bytes: Uint8Array, offset: number): void {
  const limit = documentLimit(bytes, offset);
  const first = offset + LENGTH_SIZE;
  const found = findNamed(bytes, offset, '_id');
  const id = found === NOT_FOUND ? first : found;
  const idEnd = found === NOT_FOUND ? first : elementEnd(bytes, offset, id);
  out.copy(bytes, offset, first);
  out.copy(bytes, id, idEnd);
  out.copy(bytes, first, id);
  out.copy(bytes, idEnd, limit + 1);
}
