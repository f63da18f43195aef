import { findNamed } from '../../core/document/bsonobj-lookups.js';
import { documentLimit, valueEnd, valueStart } from '../../core/wire/elements.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { LENGTH_SIZE } from '../../core/wire/sizes.js';
import type { Writer } from '../../core/wire/writer.js';

/** Writes a document as the server stores it. The oplog has a replacement's `_id` wherever the client put it. */
export function writeIdFirst(out: Writer, bytes: Uint8Array, offset: number): void {
  const limit = documentLimit(bytes, offset);
  const first = offset + LENGTH_SIZE;
  const found = findNamed(bytes, offset, '_id');
  const id = found === NOT_FOUND ? first : found;
  const idEnd = found === NOT_FOUND ? first : valueEnd(bytes, id, valueStart(bytes, id), limit);
  out.copy(bytes, offset, first);
  out.copy(bytes, id, idEnd);
  out.copy(bytes, first, id);
  out.copy(bytes, idEnd, limit + 1);
}
