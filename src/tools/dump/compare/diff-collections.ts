import type { Document } from '../../../core/document/document.js';
import type { Element } from '../../../core/document/element.js';
import { type BSONError, expected } from '../../../core/wire/errors/bson-error.js';
import { batchesOf, type Documents } from '../../../stream/document-stream.js';
import { reporterOf } from '../../engine/reporter.js';
import { kindOf, Pairing } from './pairing.js';

const SIDES = ['In a', 'In b'];

/** A document that one side lacks, or that has other bytes there. */
export interface DocumentDifference {
  kind: 'added' | 'removed' | 'changed';
  /** The value at the key's path. For several paths it is a document of their values. */
  key: Element;
  before: Document | undefined;
  after: Document | undefined;
}

/** Options for `diffCollections`. */
export interface DiffCollectionsOptions {
  /** The path, or paths, by which documents are paired. Default: `'_id'`. */
  key?: string | readonly string[];
  /** Called for a document whose key is missing or repeated, instead of throwing. It is left out. */
  onError?: (error: BSONError) => void;
}

/**
 * The documents that were added, removed and changed from `a` to `b`, in the order of their keys. Each
 * side may be in any order, and larger than memory.
 *
 * @example
 * for await (const { kind, key } of diffCollections(openDocuments('mon.bson'), openDocuments('tue.bson')))
 *   console.log(kind, key.value());
 */
export async function* diffCollections(
  a: Documents,
  b: Documents,
  { key = '_id', onError }: DiffCollectionsOptions = {},
): AsyncIterableIterator<DocumentDifference> {
  const paths = [key].flat();
  if (paths.length === 0 || paths.some((path) => typeof path !== 'string'))
    throw expected('invalid-argument', 'a path or a list of paths for key', key);
  const pairing = new Pairing({ paths, reporter: reporterOf({ onError }), names: SIDES });
  try {
    for (const [side, docs] of [a, b].entries()) {
      let number = 0;
      for await (const batch of batchesOf(docs))
        for (const doc of batch) {
          pairing.add(doc, side, '', ++number);
          if (pairing.runs.isFull()) await pairing.runs.flush();
        }
    }
    for await (const pairs of pairing.differences())
      for (const pair of pairs) {
        const { key, before, after } = pair;
        yield {
          kind: kindOf(pair),
          key: key.wrap().firstElement(),
          before: before?.getOwned(),
          after: after?.getOwned(),
        };
      }
  } finally {
    await pairing.runs.remove();
  }
}
