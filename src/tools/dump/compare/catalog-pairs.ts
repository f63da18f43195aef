import { Document } from '../../../core/document/document.js';
import { type Catalog, documentOf, type Entry, isOldIndexes } from '../catalog.js';
import type { Pair } from './pairing.js';

/** Every collection has this index, whether or not a dump has metadata to say so. */
const ID_INDEX = '_id_';

/**
 * The collections, views and indexes in which two dumps differ. A collection that only one has is left
 * to its documents, if it has any.
 *
 * @param nameOf The name that a collection of a side is compared under.
 */
export function catalogPairs(
  catalogs: Catalog[],
  nameOf: (side: number, name: string) => string,
): Pair[] {
  const [old, fresh] = catalogs.map((catalog, side) => {
    const listed = [...catalog.byName].filter(([name, each]) => each.listed && !isOldIndexes(name));
    return new Map(listed.map(([name, entry]) => [nameOf(side, name), entry]));
  });
  return [...new Set([...old.keys(), ...fresh.keys()])].sort().flatMap((collection) => {
    const sides = [old.get(collection), fresh.get(collection)];
    const pairOf = (
      part: string,
      name: string,
      [before, after]: (Document | undefined)[],
    ): Pair[] =>
      before && after?.woCompare(before) === 0
        ? []
        : [{ collection, part, key: Document.from({ name }).firstElement(), before, after }];
    const [kind] = sides.flatMap((entry) => entry?.listed?.kind ?? []);
    const options = sides.map((entry) => entry?.listed && documentOf(entry.listed.options));
    const [a, b] = sides;
    if (a === undefined || b === undefined) {
      const side = a === undefined ? 1 : 0;
      const isEmpty = catalogs[side].documentsOf(sides[side]?.listed?.name ?? '') === 0;
      return isEmpty ? pairOf(kind, collection, options) : [];
    }
    const indexes = [...new Set([...a.indexes.keys(), ...b.indexes.keys()])]
      .filter((name) => name !== ID_INDEX || [a, b].every(hasIdIndex))
      .sort()
      .flatMap((name) => pairOf('index', name, [a.indexes.get(name), b.indexes.get(name)]));
    return [...pairOf(kind, collection, options), ...indexes];
  });
}

function hasIdIndex({ indexes }: Entry): boolean {
  return indexes.has(ID_INDEX);
}
