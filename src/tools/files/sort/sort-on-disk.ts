import type { Document } from '../../../core/document/document.js';
import { copyOf } from '../../../core/wire/bytes.js';
import { expected } from '../../../core/wire/errors/bson-error.js';
import { rulesOf } from '../../../query/collation.js';
import { limitOf, type SortOptions } from '../../../query/sort/sort.js';
import { SortSpec } from '../../../query/sort/sort-spec.js';
import {
  batchesOf,
  batchIn,
  DocumentStream,
  type Documents,
  slice,
} from '../../../stream/document-stream.js';
import { Keyer, recordOrderOf } from './keyer.js';
import { DEFAULT_MEMORY, Runs } from './runs.js';

/** Options for `sortOnDisk`. */
export interface DiskSortOptions extends SortOptions {
  /** The bytes of documents to hold at once, their bookkeeping included. Default: 128 MiB. */
  memory?: number;
  /** Where to make the folder of temporary files. Default: the system's. */
  tempDir?: string;
}

/**
 * `sortDocuments` for more documents than fit in memory: a stable merge sort that spills to
 * temporary files. They are removed when the loop ends, fails or is left, and when the process exits.
 *
 * @example
 * await writeDocuments(sortOnDisk(openDocuments('big.bson'), { ts: 1 }), 'sorted.bson');
 */
export function sortOnDisk<T = unknown>(
  docs: Documents<T>,
  spec: object,
  options?: DiskSortOptions,
): DocumentStream<T>;
export function sortOnDisk(
  docs: Documents,
  spec: object,
  options: DiskSortOptions = {},
): DocumentStream {
  const sort = new SortSpec(spec, rulesOf(options));
  const limit = limitOf(options);
  const { memory = DEFAULT_MEMORY, tempDir } = options;
  if (!(memory > 0)) {
    throw expected('invalid-argument', 'a positive number of bytes as memory', memory);
  }

  const order = recordOrderOf(spec, options);

  async function* sorted(): AsyncIterableIterator<Document[]> {
    const runs = new Runs({ memory, tempDir, limit, order });
    const keyer = new Keyer(sort, limit);
    try {
      for await (const batch of batchesOf(docs)) {
        for (const doc of batch) {
          keyer.add(runs.waiting, doc);
          if (runs.isFull()) await runs.flush();
        }
      }
      for await (const block of runs.sorted(false)) yield batchIn(copyOf(block, 0, block.length));
    } finally {
      await runs.remove();
    }
  }
  return new DocumentStream(() => slice(sorted(), 0, limit));
}
