import type { Document } from '../../core/document/document.js';
import { Cursor } from '../../core/wire/cursor.js';
import { TWO_TO_32 } from '../../core/wire/numbers.js';
import { BYTES, OFFSET } from '../../core/wire/raw.js';
import * as Type from '../../core/wire/type-codes.js';
import { batchesIn, slice } from '../../stream/document-stream.js';
import type { ReaderOptions } from '../../stream/options.js';
import { endKey } from '../files/sort/records.js';
import { DEFAULT_MEMORY, foldEqualKeys, Runs } from '../files/sort/runs.js';
import { filesOf, type Inputs } from './input/inputs.js';
import { CountedRecords } from './jobs/counted-records.js';
import type { Results } from './jobs/job.js';
import { Pipeline } from './jobs/pipeline.js';
import type { Query } from './selection/selection.js';
import { watchedIn, watchedPaths } from './selection/watched-paths.js';

/** Sums of up to this many bytes stay in the processor's cache. */
const MAX_SUMS_SIZE = 0x10_0000;

/** A value, as the first document of the tally that had it, and how often it occurs in all. */
interface Group {
  readonly first: Document;
  count: number;
}

/**
 * Has `use` take a `{ value, count }` for each value at some paths, the most frequent first. One sort
 * brings equal values together, and a second ranks their sums.
 */
export async function withValueCounts(
  inputs: Inputs,
  paths: string[],
  { where, limit = Number.POSITIVE_INFINITY, memory = DEFAULT_MEMORY }: Query,
  options: ReaderOptions,
  use: (rows: AsyncIterable<Document[]>, total: number) => Promise<void>,
): Promise<void> {
  const pipeline = new Pipeline(inputs, { where }, [
    ...watchedIn(where),
    ...watchedPaths('by', paths),
  ]);
  const byValue = new Runs({ memory: memory / 2 });
  const byCount = new Runs({ memory: memory / 2, limit });
  try {
    await gather(pipeline.run({ kind: 'tally', paths }, filesOf(inputs), options), byValue, memory);
    const total = await rank(byValue, byCount);
    inputs.reporter.listener.missing?.(pipeline.missing(), total === 0, false);
    await use(slice(batchesIn(byCount.sorted(false)), 0, limit), total);
  } finally {
    await Promise.all([byValue.remove(), byCount.remove()]);
  }
}

/** Each piece has its own tally. Adding those up as they come leaves the sort little to do when values repeat. */
async function gather(tallies: Results, byValue: Runs, memory: number): Promise<void> {
  const sums = new CountedRecords(byValue.waiting);
  for await (const { bytes } of tallies) {
    sums.addAll(bytes);
    if (byValue.waiting.position < Math.min(MAX_SUMS_SIZE, memory / 8)) continue;
    await byValue.flush();
    sums.clear();
  }
}

/** Adds a `{ value, count }` to `byCount` for each value, and returns the sum of the counts. */
async function rank(byValue: Runs, byCount: Runs): Promise<number> {
  const sum = (group: Group | undefined, doc: Document): Group => ({
    first: group?.first ?? doc,
    count: (group?.count ?? 0) + doc.getNumber('count'),
  });
  const out = byCount.waiting;
  let total = 0;
  for await (const groups of foldEqualKeys(byValue, sum)) {
    for (const { first, count } of groups) {
      const key = out.open();
      out.int32BigEndian(~Math.floor(count / TWO_TO_32));
      out.int32BigEndian(~count);
      endKey(out, key);
      const start = out.open();
      const value = new Cursor(first[BYTES], first[OFFSET]);
      if (value.next()) out.copy(value.bytes, value.at, value.end);
      out.setType(out.field('count'), Type.INT64);
      out.int64(count);
      out.close(start);
      total += count;
    }
    await byCount.flush();
  }
  return total;
}
