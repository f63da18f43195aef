import { BSONError } from '../wire/errors/bson-error.js';
import { type RawDocument, read } from '../wire/raw.js';
import { findNamed } from './bsonobj-lookups.js';
import { Element } from './element.js';

/** Among many documents, its `_id` is what tells a user which one an error is about. */
export function withId(error: BSONError, doc: RawDocument): BSONError {
  const id = read(
    doc,
    (bytes, offset) => new Element(bytes, offset, findNamed(bytes, offset, '_id')),
  );
  return id.eoo()
    ? error
    : new BSONError(error.code, `${error.reason} in the document with ${id}`, error);
}
