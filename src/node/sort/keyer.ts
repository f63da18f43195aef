import type { Document } from '../../document/document.js';
import { rulesOf } from '../../query/collation.js';
import type { Key } from '../../query/sort/key-finder.js';
import { type CompareOptions, compareBy } from '../../query/sort/sort.js';
import type { SortSpec } from '../../query/sort/sort-spec.js';
import { dataViewOf } from '../../wire/bytes.js';
import { BYTES, checkedEnd, OFFSET } from '../../wire/raw.js';
import type { Writer } from '../../wire/writer.js';
import { compareKeys, documentOf, endKey, type RecordOrder } from './records.js';

/** Up to this limit, and this size of key, the best keys so far are cheap to keep. */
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
  private readonly best: DataView[] = [];
  /** The key that a newcomer has to beat. */
  private bar: DataView | undefined;

  constructor(sort: SortSpec, limit: number) {
    this.sort = sort;
    this.limit = limit;
  }

  add(out: Writer, doc: Document): void {
    const { sort, bar } = this;
    const key = sort.find(doc, this.key);
    const start = out.open();
    // A collator's order has no keys.
    if (!sort.hasCollator) sort.write(out, doc, key);
    endKey(out, start);
    if (bar !== undefined && compareKeys(out.view, start, bar, 0) >= 0) {
      out.position = start;
      return;
    }
    if (this.limit <= SMALL && out.position - start <= SMALL && !sort.hasCollator) {
      this.remember(dataViewOf(out.bytes.slice(start, out.position)));
    }
    out.copy(doc[BYTES], doc[OFFSET], checkedEnd(doc[BYTES], doc[OFFSET]));
  }

  private remember(key: DataView): void {
    const { best, limit } = this;
    if (best.push(key) < 2 * limit) return;
    best.sort((a, b) => compareKeys(a, 0, b, 0)).splice(limit);
    this.bar = best.at(-1);
  }
}
