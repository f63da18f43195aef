import type { Document } from '../../core/document/document.js';
import { BSONError, expected } from '../../core/wire/errors/bson-error.js';
import { PatternCache } from '../../core/wire/pattern-cache.js';
import type { Key } from './key-finder.js';
import { SortSpec } from './sort-spec.js';

/** Options for `sortKey` and `compileSortKey`. */
export interface SortKeyOptions {
  /** 2 has the order of `compareBy`. 1, the default, parts from it where a path ends in an index that reaches an array. */
  version?: 1 | 2;
}

/**
 * Bytes whose plain order is that of a sort, for an index in any ordered store. Values that compare
 * equal give equal keys. Each version's encoding is fixed, so keys are safe to store.
 */
export function sortKey(doc: Document, spec: object, options?: SortKeyOptions): Uint8Array {
  return (versionOf(options) === 1 ? keyMakers1 : keyMakers2).get(spec)(doc);
}

/**
 * `sortKey` as a function, for many documents.
 *
 * @example
 * const keyOf = compileSortKey({ city: 1, _id: 1 }, { version: 2 });
 * for (const doc of docs) store.put(keyOf(doc), doc.objdata());
 */
export function compileSortKey(
  spec: object,
  options?: SortKeyOptions,
): (doc: Document) => Uint8Array {
  const sort = new SortSpec(spec, undefined, versionOf(options) === 1);
  const key: Key = [];
  return (doc) => sort.bytesOf(doc, sort.find(doc, key));
}

const keyMakers1 = /* @__PURE__ */ new PatternCache((spec) => compileSortKey(spec));
const keyMakers2 = /* @__PURE__ */ new PatternCache((spec) => compileSortKey(spec, { version: 2 }));

export function refuseCollation(options: unknown): void {
  if (Object(options).collation === undefined) return;
  const reason = 'A sort key has no collation: its strings are in the order of their bytes';
  throw new BSONError('invalid-argument', reason);
}

export function versionOf(options: SortKeyOptions | undefined): 1 | 2 {
  refuseCollation(options);
  const version = options?.version ?? 1;
  if (version === 1 || version === 2) return version;
  throw expected('invalid-argument', '1 or 2 as the version', version);
}
