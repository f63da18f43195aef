import type { Document } from '../../core/document/document.js';
import type { Collator } from '../../core/order/compare.js';
import { expected } from '../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import { WORD_SIZE } from '../../core/wire/sizes.js';
import { withWriter } from '../../core/wire/writer-pool.js';
import { type CollationOptions, rulesOf } from '../collation.js';
import type { Key } from './key-finder.js';
import { orderOfKeys } from './radix-sort.js';
import { SortSpec } from './sort-spec.js';

/** Options for `compareBy`. */
export interface CompareOptions extends CollationOptions {
  /** An `Intl.Collator`, or any other order of strings, in place of a `collation`. */
  collator?: Collator;
}

/** Options for `sortDocuments`. */
export interface SortOptions extends CompareOptions {
  /** Keep only this many of the first documents, and hold little more than that meanwhile. */
  limit?: number;
}

/** A document with its key, found once. */
interface Keyed {
  readonly doc: Document;
  readonly key: Key;
}

/**
 * A new array in the order of the server's `sort()`. Ties keep their input order. An array sorts as
 * its smallest item when ascending and its largest when descending, and a missing field as null.
 *
 * @example
 * sortDocuments(documentsIn(dump), { 'address.city': 1, rating: -1 }, { limit: 10 });
 */
export function sortDocuments<T = unknown>(
  docs: Iterable<Document<T>>,
  spec: object,
  options?: SortOptions,
): Document<T>[];
export function sortDocuments(
  docs: Iterable<Document>,
  spec: object,
  options?: SortOptions,
): Document[] {
  const sort = new SortSpec(spec, rulesOf(options));
  const limit = limitOf(options);
  if (typeof docs?.[Symbol.iterator] !== 'function') {
    throw expected(
      'invalid-argument',
      'an iterable of documents (sortOnDisk takes a stream)',
      docs,
    );
  }
  if (limit === Number.POSITIVE_INFINITY) {
    return sortAll(Array.isArray(docs) ? docs : [...docs], sort);
  }
  const best = new Best(sort, limit);
  for (const doc of docs) best.offer(doc);
  return best.finish();
}

/** The order of `sortDocuments` as a comparator. It finds both keys on every call. */
export function compareBy(
  spec: object,
  options?: CompareOptions,
): (a: Document, b: Document) => number {
  const sort = new SortSpec(spec, rulesOf(options));
  const [aKey, bKey]: Key[] = [[], []];
  return (a, b) => sort.compare(a, sort.find(a, aKey), b, sort.find(b, bKey));
}

export function limitOf(options: SortOptions | undefined): number {
  const limit = options?.limit ?? Number.POSITIVE_INFINITY;
  if (limit === Number.POSITIVE_INFINITY || (Number.isInteger(limit) && limit >= 0)) return limit;
  throw expected('invalid-argument', 'a limit that is a whole number, 0 or more', limit);
}

function sortAll(docs: readonly Document[], sort: SortSpec): Document[] {
  if (sort.hasCollator) {
    const keyed = docs.map((doc) => ({ doc, key: sort.find(doc, []) }));
    return sortKeyed(keyed, sort).map(({ doc }) => doc);
  }
  const order = withWriter((out) => {
    const starts = new Uint32Array(docs.length + 1);
    const key: Key = [];
    for (let i = 0; i < docs.length; i++) {
      sort.write(out, docs[i], sort.findAmong(docs, i, key));
      // Zeros up to the next whole word.
      out.int32(0);
      out.position = ((out.position - 1) & -WORD_SIZE) >>> 0;
      starts[i + 1] = out.position;
    }
    return orderOfKeys(out.view, starts);
  }, FORMAT_MAX_SIZE);
  const sorted = new Array<Document>(docs.length);
  for (let i = 0; i < sorted.length; i++) sorted[i] = docs[order[i]];
  return sorted;
}

function sortKeyed(keyed: Keyed[], sort: SortSpec): Keyed[] {
  return keyed.sort((a, b) => sort.compare(a.doc, a.key, b.doc, b.key));
}

/** The first `limit` documents of those offered. It holds twice as many, then drops the worse half. */
class Best {
  private readonly sort: SortSpec;
  private readonly limit: number;
  private readonly kept: Keyed[] = [];
  private readonly key: Key = [];
  /** The last document that is sure of a place so far; a newcomer has to beat it. */
  private bar: Keyed | undefined;

  constructor(sort: SortSpec, limit: number) {
    this.sort = sort;
    this.limit = limit;
  }

  offer(doc: Document): void {
    const { sort, bar, kept } = this;
    const key = sort.find(doc, this.key);
    if (bar !== undefined && sort.compare(doc, key, bar.doc, bar.key) >= 0) return;
    if (kept.push({ doc, key: key.slice() }) >= 2 * this.limit) this.trim();
  }

  finish(): Document[] {
    this.trim();
    return this.kept.map(({ doc }) => doc);
  }

  private trim(): void {
    sortKeyed(this.kept, this.sort).splice(this.limit);
    this.bar = this.kept.at(-1);
  }
}
