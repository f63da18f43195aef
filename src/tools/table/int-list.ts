const INITIAL_CAPACITY = 16;

/** `items`, or a copy of it with zeros added, that has at least `length` places. */
export function withRoom(items: Int32Array, length: number): Int32Array {
  if (length <= items.length) return items;
  const grown = new Int32Array(Math.max(length, 2 * items.length));
  grown.set(items);
  return grown;
}

/** A growable list of int32s. `items` is replaced when it grows. */
export class IntList {
  items: Int32Array = new Int32Array(INITIAL_CAPACITY);
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) this.items = withRoom(this.items, this.length + 1);
    this.items[this.length++] = item;
  }

  /** Keeps the memory only when it was well used, so that many lists cannot each hold their peak. */
  clear(): void {
    if (this.items.length > 4 * this.length + INITIAL_CAPACITY) {
      this.items = new Int32Array(INITIAL_CAPACITY);
    }
    this.length = 0;
  }
}
