import type { Document } from '../../document/document.js';
import type { Key } from '../../query/sort/key-finder.js';
import type { SortSpec } from '../../query/sort/sort-spec.js';
import { BATCH_SIZE } from '../../stream/document-stream.js';

/** One sorted run, at its next document. */
interface Head {
  readonly batches: AsyncIterator<Document[]>;
  /** Its place among the runs, which settles ties and so keeps the sort stable. */
  readonly rank: number;
  readonly key: Key;
  batch: Document[];
  index: number;
}

/** Merges sorted runs into one, through a binary heap of their heads. */
export async function* mergeRuns(
  runs: AsyncIterator<Document[]>[],
  sort: SortSpec,
): AsyncIterableIterator<Document[]> {
  const compare = (a: Head, b: Head): number =>
    sort.compare(a.batch[a.index], a.key, b.batch[b.index], b.key) || a.rank - b.rank;
  try {
    const heap: Head[] = [];
    for (const [rank, batches] of runs.entries()) {
      const head = { batches, rank, key: [], batch: [], index: 0 };
      if (await refill(head)) heap.push(head);
    }
    for (const head of heap) sort.find(head.batch[0], head.key);
    heap.sort(compare);

    let merged: Document[] = [];
    let size = 0;
    while (heap.length > 0) {
      const [head] = heap;
      merged.push(head.batch[head.index]);
      size += head.batch[head.index++].objsize();
      if (head.index < head.batch.length || (await refill(head))) {
        sort.find(head.batch[head.index], head.key);
      } else {
        heap[0] = heap[heap.length - 1];
        heap.pop();
      }
      siftDown(heap, compare);
      if (size >= BATCH_SIZE || heap.length === 0) {
        yield merged;
        merged = [];
        size = 0;
      }
    }
  } finally {
    await Promise.all(runs.map((run) => run.return?.()));
  }
}

async function refill(head: Head): Promise<boolean> {
  const next = await head.batches.next();
  head.batch = next.done ? [] : next.value;
  head.index = 0;
  return !next.done;
}

function siftDown(heap: Head[], compare: (a: Head, b: Head) => number): void {
  for (let parent = 0, child = 1; child < heap.length; parent = child, child = 2 * child + 1) {
    if (child + 1 < heap.length && compare(heap[child + 1], heap[child]) < 0) child++;
    const top = heap[parent];
    if (compare(top, heap[child]) < 0) return;
    heap[parent] = heap[child];
    heap[child] = top;
  }
}
