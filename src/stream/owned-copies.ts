import { Document } from '../core/document/document.js';
import { pooledCopyOf } from '../core/wire/bytes.js';
import { readInt32 } from '../core/wire/numbers.js';
import { BYTES, OFFSET } from '../core/wire/raw.js';

/** The most memory that one of the copies keeps alive. */
const BLOCK_SIZE = 0x1_0000;
/** More than the type byte and the index between two documents of a server's reply. */
const MAX_GAP = 16;

/** `getOwned` of each document. Neighbours are copied together, which saves most of the allocations. */
export function addOwnedCopies(docs: Document[], copies: Document[]): void {
  for (let first = 0, after = 0; first < docs.length; first = after) {
    const { [BYTES]: bytes, [OFFSET]: start } = docs[first];
    let end = start;
    for (; after < docs.length && docs[after][BYTES] === bytes && !docs[after].isOwned(); after++) {
      const offset = docs[after][OFFSET];
      const next = offset + readInt32(bytes, offset);
      if (offset < end || offset > end + MAX_GAP || next > start + BLOCK_SIZE) break;
      end = next;
    }
    if (after <= first + 1) {
      copies.push(docs[first].getOwned());
      after = first + 1;
      continue;
    }
    const block = pooledCopyOf(bytes, start, end);
    for (let index = first; index < after; index++) {
      const at = docs[index][OFFSET] - start;
      copies.push(new Document(block.subarray(at, at + readInt32(block, at)), 0, true));
    }
  }
}
