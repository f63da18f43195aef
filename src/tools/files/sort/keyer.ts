import type { Document } from '../../../core/document/document.js';
import { dataViewOf, toUint8Array } from '../../../core/wire/bytes.js';
import { BYTES, checkedEnd, OFFSET } from '../../../core/wire/raw.js';
import type { Writer } from '../../../core/wire/writer.js';
import { rulesOf } from '../../../query/collation.js';
import type { Key } from '../../../query/sort/key-finder.js';
import { type CompareOptions, compareBy } from '../../../query/sort/sort.js';
import type { SortSpec } from '../../../query/sort/sort-spec.js';
import { compareKeys, documentOf, documentStart, endKey, type RecordOrder } from './records.js';

/** Up to this limit, and this size of record, the best keys so far are cheap to keep. */
const SMALL = 4096;

/** How to order the records of a `Keyer`; none where their keys do. */
export function recordOrderOf(spec: object, options: CompareOptions): RecordOrder | undefined {
  if (rulesOf(options).collator === undefined) return undefined;
  const compare = compareBy(spec, options);
  return (a, aAt, b, bAt) => compare(documentOf(a, aAt), documentOf(b, bAt));
}

/** Turns documents into records for a sort, leaving out those that can no longer be among the first `limit`. */
export class Keyer {
  private readonly sort: SortSpec;
  private readonly limit: number;
  private readonly key: Key = [];
  /** The best records so far. A long one is kept without its document. */
  private readonly best: DataView[] = [];
  /** The record that a newcomer has to beat. */
  private bar: DataView | undefined;
  private barValues: { doc: Document; key: Key } | undefined;

  constructor(sort: SortSpec, limit: number) {
    this.sort = sort;
    this.limit = limit;
  }

  /** For valid documents. Most lose to the bar at their first byte, and so need no key written. */
  addAll(out: Writer, docs: readonly Document[]): void {
    const { sort } = this;
    for (let index = 0; index < docs.length; index++) {
      const key = sort.findAmong(docs, index, this.key);
      const bar = this.barValues;
      if (!bar || sort.compare(docs[index], key, bar.doc, bar.key) < 0)
        this.add(out, docs[index], key);
    }
  }

  add(out: Writer, doc: Document, key = this.sort.find(doc, this.key)): void {
    const { sort, bar } = this;
    const start = out.open();
    // A collator's order has no keys.
    if (!sort.hasCollator) sort.write(out, doc, key);
    endKey(out, start);
    if (bar !== undefined && compareKeys(out.view, start, bar, 0) >= 0) {
      out.position = start;
      return;
    }
    const keyEnd = out.position;
    out.copy(doc[BYTES], doc[OFFSET], checkedEnd(doc[BYTES], doc[OFFSET]));
    if (this.limit <= SMALL && keyEnd - start <= SMALL && !sort.hasCollator)
      this.remember(out.bytes.slice(start, out.position - start <= SMALL ? out.position : keyEnd));
  }

  private remember(record: Uint8Array): void {
    const { best, limit, sort } = this;
    if (best.push(dataViewOf(record)) < 2 * limit) return;
    best.sort((a, b) => compareKeys(a, 0, b, 0)).splice(limit);
    this.bar = best.at(-1);
    const bytes = this.bar && toUint8Array(this.bar);
    const doc = bytes && documentStart(bytes, 0) < bytes.length ? documentOf(bytes, 0) : undefined;
    this.barValues = doc && { doc, key: sort.find(doc, []) };
  }
}
