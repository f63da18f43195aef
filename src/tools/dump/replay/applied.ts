import type { Document } from '../../../core/document/document.js';
import { hashValue } from '../../../core/order/hash.js';
import { search } from '../../../core/order/sorted.js';
import type { Timestamp } from '../../../core/values/timestamp.js';
import { PLACE } from '../../../core/wire/raw-element.js';
import { IntList } from '../../table/int-list.js';

/** Shards share a clock, so two may have an entry of one time. These tell those apart, in BSON or in JSON. */
const TELLING_FIELDS = ['op', 'ns', 'ui', 'o', 'o2', 'wall', 'prevOpTime'];
const [SECOND, ORDINAL, HASH, MARK_SIZE] = [0, 1, 2, 3];

/** The entries that a replay has applied, at 12 bytes each, for a later oplog to be held against. */
export class Applied {
  private readonly marks = new IntList();

  /** Takes them in the order of their times. */
  add(entry: Document, { t, i }: Timestamp): void {
    for (const word of [t, i, hashOf(entry)]) this.marks.push(word);
  }

  has(entry: Document, { t, i }: Timestamp): boolean {
    const { items, length } = this.marks;
    const index = search(
      length / MARK_SIZE,
      (mark) =>
        t - (items[mark * MARK_SIZE + SECOND] >>> 0) ||
        i - (items[mark * MARK_SIZE + ORDINAL] >>> 0),
    );
    return index >= 0 && items[index * MARK_SIZE + HASH] === hashOf(entry);
  }
}

function hashOf(entry: Document): number {
  return TELLING_FIELDS.reduce((hash, name) => {
    const field = entry.getField(name);
    if (field.eoo()) return hash;
    const { bytes, value } = field[PLACE];
    return (Math.imul(hash, 31) + hashValue(bytes, field.type, value)) | 0;
  }, 0);
}
