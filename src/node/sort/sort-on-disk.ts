import { tmpdir } from 'node:os';
import type { Document } from '../../document/document.js';
import { limitOf, type SortOptions, sortAll } from '../../query/sort/sort.js';
import { SortSpec } from '../../query/sort/sort-spec.js';
import { batchesOf, DocumentStream, type Documents, slice } from '../../stream/document-stream.js';
import { expected } from '../../wire/errors/bson-error.js';
import { HeldDocuments } from './held-records.js';
import { Runs } from './runs.js';

/** Options for `sortOnDisk`. */
export interface DiskSortOptions extends SortOptions {
  /** The bytes of documents to hold at once, their bookkeeping included. Default: 128 MiB. */
  memory?: number;
  /** Where to make the folder of temporary files. Default: the system's. */
  tempDir?: string;
}

const DEFAULT_MEMORY = 0x800_0000;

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
  const sort = new SortSpec(spec, options.collator);
  const limit = limitOf(options);
  const { memory = DEFAULT_MEMORY, tempDir = tmpdir() } = options;
  if (!(memory > 0)) {
    throw expected('invalid-argument', 'a positive number of bytes as memory', memory);
  }

  async function* sorted(): AsyncIterableIterator<Document[]> {
    const held = new HeldDocuments(memory);
    const runs = new Runs(tempDir, sort);
    const takeSorted = (): Document[] => sortAll(held.take(), sort).slice(0, limit);
    try {
      for await (const batch of batchesOf(docs)) {
        for (const doc of batch) {
          if (held.add(doc) >= memory) await runs.add(takeSorted());
        }
      }
      const last = takeSorted();
      if (runs.isEmpty()) {
        if (last.length > 0) yield last;
      } else {
        await runs.add(last.splice(0));
        held.release();
        yield* await runs.merge();
      }
    } finally {
      await runs.remove();
    }
  }
  return new DocumentStream(() => slice(sorted(), 0, limit));
}
