/** Mends a binary heap, whose least item comes first, after that item has changed. */
export function siftDown<T>(heap: T[], compare: (a: T, b: T) => number): void {
  for (let parent = 0, child = 1; child < heap.length; parent = child, child = 2 * child + 1) {
    if (child + 1 < heap.length && compare(heap[child + 1], heap[child]) < 0) child++;
    const top = heap[parent];
    if (compare(top, heap[child]) < 0) return;
    heap[parent] = heap[child];
    heap[child] = top;
  }
}

/** The index of a sorted list at which `compare` gives 0, or -1. It is above 0 where the wanted item comes later. */
export function search(length: number, compare: (index: number) => number): number {
  for (let low = 0, high = length; low < high; ) {
    const middle = (low + high) >>> 1;
    const order = compare(middle);
    if (order === 0) return middle;
    if (order > 0) low = middle + 1;
    else high = middle;
  }
  return -1;
}
