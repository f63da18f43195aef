import { BSONError } from '../../core/wire/errors/bson-error.js';
import { pathAt } from '../../core/wire/errors/locate.js';

/** The error for the element at `at` of the document at `offset`, which the shape had not seen. */
export function changedInput(bytes: Uint8Array, offset: number, at: number): BSONError {
  return new BSONError(
    'type-mismatch',
    'The input changed while it was read: no column fits this value',
    { path: pathAt(bytes, offset, at) },
  );
}
