import type { Document } from '../core/document/document.js';
import { withId } from '../core/document/error-with-id.js';
import { siftDown } from '../core/order/sorted.js';
import { BSONError, expected, quote } from '../core/wire/errors/bson-error.js';
import { isRawDocument } from '../core/wire/raw.js';
import { rulesOf } from '../query/collation.js';
import type { Key } from '../query/sort/key-finder.js';
import { limitOf, type SortOptions } from '../query/sort/sort.js';
import { SortSpec } from '../query/sort/sort-spec.js';
import type { RawCursor } from './chunks.js';
import { isDriverCursor } from './cursor/driver-cursor.js';
import { isMapped } from './cursor/private-state.js';
import {
  batchesOf,
  checkDocuments,
  DocumentStream,
  type Documents,
  slice,
} from './document-stream.js';
import { readDocuments } from './read-documents.js';

const BATCH_LENGTH = 1024;
const CLOSING_MS = 250;

type Sorted<T> = Documents<T> | RawCursor | PromiseLike<Documents<T> | RawCursor>;

/**
 * One sorted stream from sources that are each sorted by `spec`: raw cursors, the result of
 * `openDocuments`, arrays, or any other documents. Ties go to the earlier source. It holds one batch of
 * each, closes them all when it ends, and throws where a source is out of order.
 *
 * @example
 * mergeSorted([orders.find({}, { raw: true, sort: { at: 1 } }), openDocuments('2023.bson')], { at: 1 });
 */
export function mergeSorted<T = unknown>(
  sources: Iterable<Sorted<T>>,
  spec: object,
  options?: SortOptions,
): DocumentStream<T>;
export function mergeSorted(
  sources: Iterable<Sorted<unknown>>,
  spec: object,
  options?: SortOptions,
): DocumentStream {
  const sort = new SortSpec(spec, rulesOf(options));
  const limit = limitOf(options);
  if (typeof sources !== 'object' || typeof sources?.[Symbol.iterator] !== 'function')
    throw expected('invalid-argument', 'an array of sources', sources);
  const all = [...sources];
  const heads = (): Head[] => all.map((source, index) => new Head(source, index + 1, sort));
  return new DocumentStream(() => slice(merged(heads()), 0, limit));
}

async function* merged(heads: Head[]): AsyncIterableIterator<Document[]> {
  const compare = (a: Head, b: Head): number => a.compare(b);
  let batch: Document[] = [];
  try {
    // Every source is started, even after a failure, since only then can it be closed.
    const starts = await Promise.all(heads.map((head) => head.refill()));
    const heap = heads.filter((_, index) => starts[index]);
    for (heap.sort(compare); heap.length > 0; siftDown(heap, compare)) {
      const [head] = heap;
      batch.push(head.doc);
      const hasNext = head.advance();
      if (hasNext && batch.length < BATCH_LENGTH) continue;
      // These go out before a source reads on, which may take long, or reuse their bytes.
      const full = batch;
      batch = [];
      yield full;
      if (hasNext || (await head.refill())) continue;
      heap[0] = heap[heap.length - 1];
      heap.pop();
    }
  } catch (error) {
    if (batch.length > 0) yield batch;
    throw error;
  } finally {
    await closeAll(heads);
  }
}

/** A source that waits for data closes only when that comes, which for a tailable cursor may be never. */
async function closeAll(heads: Head[]): Promise<void> {
  const closing = Promise.allSettled(heads.map((head) => head.close()));
  await new Promise((resolve) => {
    const timer = heads.some(({ isWaiting }) => isWaiting) && setTimeout(resolve, CLOSING_MS);
    closing.then(() => resolve(timer && clearTimeout(timer)));
  });
  const idle = heads.flatMap(({ isWaiting, source }) => (isWaiting ? [source] : []));
  await Promise.allSettled(idle.map((source) => isDriverCursor(source) && source.close()));
}

/** One source, at its next document. */
class Head {
  declare doc: Document;
  isWaiting = false;
  private key: Key = [];
  private spareKey: Key = [];
  private batch: Document[] = [];
  private index = 0;
  private count = 0;
  readonly source: Sorted<unknown>;
  private readonly batches: AsyncIterableIterator<Document[]>;
  private readonly number: number;
  private readonly sort: SortSpec;

  constructor(source: Sorted<unknown>, number: number, sort: SortSpec) {
    this.source = source;
    this.batches = arraysOf(source);
    this.number = number;
    this.sort = sort;
  }

  compare(other: Head): number {
    const order = this.sort.compare(this.doc, this.key, other.doc, other.key);
    return order || this.number - other.number;
  }

  /** Moves on within the batch, or gives false at its end. */
  advance(): boolean {
    if (this.index === this.batch.length) return false;
    const { sort, doc: last, key: lastKey } = this;
    this.doc = this.batch[this.index++];
    this.key = sort.find(this.doc, this.spareKey);
    this.spareKey = lastKey;
    if (this.count++ > 0 && sort.compare(last, lastKey, this.doc, this.key) > 0) {
      const paths = sort.fields.map(({ path }) => quote(path)).join(', ');
      const reason = `Source ${this.number} of the merge is not sorted by ${paths}`;
      const place = { documentNumber: this.count };
      throw withId(new BSONError('invalid-argument', reason, place), this.doc);
    }
    return true;
  }

  /** Moves on to the next batch, or gives false at the end of the source. */
  async refill(): Promise<boolean> {
    if (this.count > 0) {
      this.doc = this.doc.getOwned();
      this.sort.find(this.doc, this.key);
    }
    this.isWaiting = true;
    const next = await this.batches.next().finally(() => {
      this.isWaiting = false;
    });
    this.batch = next.done ? [] : next.value;
    this.index = 0;
    return this.advance();
  }

  async close(): Promise<void> {
    await this.batches.return?.();
  }
}

/** The documents of a source in arrays, none empty. */
async function* arraysOf(source: Sorted<unknown>): AsyncIterableIterator<Document[]> {
  if (typeof source === 'string') {
    const reason = `A source is documents; for the file ${quote(source)}, pass openDocuments(file)`;
    throw new BSONError('invalid-argument', reason);
  }
  const ready = await source;
  const isRaw = isDriverCursor(ready) && !isMapped(ready);
  const all = isRaw ? readDocuments(ready) : ready;
  checkDocuments(all);
  for await (const docs of batchesOf(all)) {
    if (Array.isArray(docs)) {
      if (docs.length > 0) yield docs;
      continue;
    }
    let batch: Document[] = [];
    for (const doc of docs) {
      // An iterable may reuse a document's bytes as soon as it is asked for the next.
      if (batch.push(isRawDocument(doc) ? doc.getOwned() : doc) < BATCH_LENGTH) continue;
      yield batch;
      batch = [];
    }
    if (batch.length > 0) yield batch;
  }
}
