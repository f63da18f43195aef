import type { Document } from '../../../core/document/document.js';
import { copyOf, dataViewOf } from '../../../core/wire/bytes.js';
import { compareKeys, documentOf, recordEnd } from './records.js';
import type { Runs } from './runs.js';

/** Folds each group of records that have one key, and gives the groups in batches, in the order of their keys. */
export async function* foldEqualKeys<T>(
  runs: Runs,
  fold: (group: T | undefined, doc: Document) => T,
): AsyncIterableIterator<T[]> {
  let group: T | undefined;
  let last: { view: DataView; at: number } | undefined;
  for await (const block of runs.sorted(true)) {
    const bytes = copyOf(block, 0, block.length);
    const view = dataViewOf(bytes);
    const groups: T[] = [];
    for (let at = 0; at < bytes.length; at = recordEnd(bytes, at)) {
      if (group !== undefined && last && compareKeys(last.view, last.at, view, at) !== 0) {
        groups.push(group);
        group = undefined;
      }
      group = fold(group, documentOf(bytes, at));
      last = { view, at };
    }
    yield groups;
  }
  if (group !== undefined) yield [group];
}
