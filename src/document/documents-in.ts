import { type Bytes, toUint8Array } from '../wire/bytes.js';
import { BSONError, movedTo } from '../wire/errors/bson-error.js';
import { checkedEnd } from '../wire/raw.js';
import { Document } from './document.js';

/**
 * The documents that lie one after another in a buffer, as in a `mongodump` file, each as an
 * unowned view. A truncated document or a damaged length throws after the documents before it.
 *
 * @example
 * for (const doc of documentsIn(readFileSync('users.bson'))) console.log(doc.get('name'));
 */
export function documentsIn<T = unknown>(bytes: Bytes): IterableIterator<Document<T>> {
  return walk(toUint8Array(bytes));
}

function* walk<T>(bytes: Uint8Array): IterableIterator<Document<T>> {
  for (let offset = 0, documentNumber = 1; offset < bytes.length; documentNumber++) {
    const start = offset;
    try {
      offset = checkedEnd(bytes, start);
    } catch (error) {
      throw error instanceof BSONError ? movedTo(error, { documentNumber }) : error;
    }
    yield new Document(bytes, start, false);
  }
}
