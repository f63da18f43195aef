import type { ReadChange } from '../../../change/change.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { readDocuments } from '../../../stream/read-documents.js';
import { readSmallFile } from '../../files/read-file.js';
import type { DumpContents } from '../contents.js';

// A shard's oplog has only that shard's writes, and deletes what moves to another. So it belongs to that
// shard's own dump. On a dump through the router, it would give some of the documents, and no sign of that.

export const ROUTE =
  "for a cluster, dump each shard with mongodump --oplog, and replay each shard's oplog on that shard's own dump";

/** Collections that only a shard writes to. */
const OF_A_SHARD =
  /^config\.(?:cache\.|rangeDeletions|migration|transaction_coordinators|collection_critical_sections)/;

/** Where a dump was made, as far as it says. */
export type Origin = 'shard' | 'router' | 'unknown';

export async function originOf({ files }: DumpContents): Promise<Origin> {
  const pathOf = (name: string): string | undefined =>
    files.find(({ collection }) => collection === name)?.path;
  // A router gives the config server's own collections, and that has a shard's identity too.
  if (pathOf('config.shards') !== undefined) return 'router';
  const versions = pathOf('admin.system.version');
  for await (const doc of versions ? readDocuments(readSmallFile(versions), { onError() {} }) : [])
    if (doc.get('_id') === 'shardIdentity') return 'shard';
  return 'unknown';
}

/** @param isCapped Any server marks the copies that it makes for a capped collection as migrations. */
export function isOfShard(change: ReadChange, isCapped: boolean): boolean {
  return (
    (change.isMigration && !isCapped) || change.hasShardKey() || OF_A_SHARD.test(change.collection)
  );
}

export function wrongDump(): BSONError {
  const reason = `This is the oplog of a shard, and the dump is not known to be that shard's; ${ROUTE}`;
  return new BSONError('invalid-value', reason);
}
