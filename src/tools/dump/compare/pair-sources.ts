import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { type Listed, seriesOf } from '../../../stream/archive-labels.js';
import type { ReaderOptions } from '../../../stream/options.js';
import { type Inputs, readSource } from '../../engine/input/inputs.js';
import { inFile } from '../../files/file-errors.js';
import { Catalog, isOldIndexes } from '../catalog.js';
import { checkingMetadata } from '../metadata-notices.js';
import { isArchive } from '../sources.js';
import { catalogPairs } from './catalog-pairs.js';
import type { Pair, Pairing } from './pairing.js';

/** Reads two files or dumps into a pairing. Returns the collections and indexes in which two dumps differ. */
export async function pairSources(
  inputs: Inputs,
  pairing: Pairing,
  filter: ReaderOptions['filter'],
): Promise<Pair[]> {
  const { sources, reporter } = inputs;
  const { read } = inputs.options;
  const areDumps = await Promise.all(
    sources.map((source) => read.format === 'archive' || !!source.listed || isArchive(source)),
  );
  const isByCollection = read.collection === undefined && areDumps.every(Boolean);
  // The folders of two databases may have any names.
  const isByDatabase = sources.some(({ database }) => database === undefined);
  const catalogs = sources.map(({ database }) => new Catalog(read, database));
  const sharedName = (side: number, name: string): string => {
    if (!isByCollection) return '';
    return seriesOf(name).slice(isByDatabase ? 0 : `${sources[side].database}.`.length);
  };
  for (const [side, source] of sources.entries()) {
    const checkMetadata = checkingMetadata(source, inputs);
    const onListed = (listed: Listed): void => {
      if (areDumps.every(Boolean)) checkMetadata(listed);
      catalogs[side].onListed(listed);
    };
    const onDocument: ReaderOptions['onDocument'] = (doc, collection = '', number = 0) => {
      const needsNames = areDumps[1 - side] || read.collection === undefined;
      if (collection !== '' && !areDumps[side] && needsNames) {
        const reason = `An archive from a pipe needs ${reporter.nameOf('inputFormat')} archive`;
        throw inFile(source.name, new BSONError('invalid-argument', reason));
      }
      catalogs[side].onDocument(doc, collection);
      if (!isByCollection || !isOldIndexes(collection))
        pairing.add(doc, side, sharedName(side, collection), number);
    };
    // A file of one collection can be held against that collection of a dump.
    const picking =
      areDumps[1 - side] && !areDumps[side] ? { collection: undefined, include: undefined } : {};
    for await (const _ of readSource(inputs, source, { ...picking, filter, onListed, onDocument }))
      await pairing.runs.flush();
  }
  return areDumps.every(Boolean) ? catalogPairs(catalogs, sharedName) : [];
}
