import type { Document } from '../../core/document/document.js';
import { copyOf } from '../../core/wire/bytes.js';
import { BSONError, expected } from '../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import { PatternCache } from '../../core/wire/pattern-cache.js';
import { borrowWriter, returnWriter } from '../../core/wire/writer-pool.js';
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
  return (doc) => {
    // A writer that an error takes out of the pool is simply replaced.
    const out = borrowWriter(FORMAT_MAX_SIZE);
    sort.write(out, doc, sort.find(doc, key));
    const bytes = copyOf(out.bytes, 0, out.position);
    returnWriter(out);
    return bytes;
  };
}

const keyMakers1 = /* @__PURE__ */ new PatternCache((spec) => compileSortKey(spec));
const keyMakers2 = /* @__PURE__ */ new PatternCache((spec) => compileSortKey(spec, { version: 2 }));

export function versionOf(options: SortKeyOptions | undefined): 1 | 2 {
  if (
    typeof options === 'object' &&
    options !== null &&
    Reflect.get(options, 'collation') !== undefined
  )
    throw new BSONError(
      'invalid-argument',
      'A sort key has no collation: its strings are in the order of their bytes',
    );
  const version = options?.version ?? 1;
  if (version === 1 || version === 2) return version;
  throw expected('invalid-argument', '1 or 2 as the version', version);
}
