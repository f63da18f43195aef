import type { Document } from '../../core/document/document.js';
import type { BSONError } from '../../core/wire/errors/bson-error.js';
import type { ReaderOptions } from '../../stream/options.js';
import { readSource } from '../engine/input/inputs.js';
import { reporterOf } from '../engine/reporter.js';
import { inFile } from '../files/file-errors.js';
import type { Dump } from './arguments.js';
import { parseMetadata } from './catalog.js';
import { damagedMetadata } from './metadata-file.js';
import { openDump } from './sources.js';

/** A collection of a dump. */
export interface CollectionInfo {
  /** As `db.name`. The dump's oplog is `'oplog'`. */
  name: string;
  kind: 'collection' | 'view' | 'time series';
  /** What `mongodump` wrote of it, with `options` and `indexes`. It is empty when the dump has none. */
  metadata: Document;
}

/**
 * The collections and views of a `mongodump` folder or archive. Their documents are not read.
 *
 * Metadata that cannot be read is an error, unless there is an `onError`. That is also told of a
 * collection whose `.bson` file is missing.
 *
 * @example
 * for (const { name, metadata } of await listCollections('dump')) console.log(name, metadata.getAll('indexes.name'));
 */
export async function listCollections(
  dump: Dump,
  { onError }: { onError?: (error: BSONError) => void } = {},
): Promise<CollectionInfo[]> {
  const read = { format: 'archive', validate: false } as const;
  const inputs = await openDump(dump, { read }, reporterOf({ onError: onError ?? (() => {}) }));
  const [[source], reporter] = [inputs.sources, reporterOf({ onError })];
  const listed = source.listed ?? [];
  const options: ReaderOptions = { onListed: (each) => listed.push(each) };
  // An archive lists its collections before its first document.
  if (!source.listed) for await (const _ of readSource(inputs, source, options)) break;
  return listed.map(({ name, kind, metadata, isUnreadable, isLost }) => {
    // An `onError` has heard of a lost collection already.
    if (isUnreadable && !(isLost && onError))
      reporter.fault(inFile(source.name, damagedMetadata(name)));
    return { name, kind, metadata: parseMetadata((!isUnreadable && metadata) || '{}') };
  });
}
