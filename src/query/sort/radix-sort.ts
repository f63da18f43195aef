import { WORD_SIZE } from '../../core/wire/sizes.js';

// A stable sort of byte keys, most significant bits first, that never compares two whole keys. It
// looks at one 32-bit word of each key at a time and carries that word along with the index, so most
// of the work runs through memory in order.

/** Up to this many items, insertion beats counting. */
const SHORT_RANGE = 16;
const SIGN_BIT = -0x8000_0000;
const MAX_BITS = 16;

/**
 * The indexes of the keys in ascending order. Key `i` runs from `starts[i]` to `starts[i + 1]`. Each
 * is padded to whole words, and none may start with another.
 */
export function orderOfKeys(keys: DataView, starts: ArrayLike<number>): Int32Array {
  return new RadixSort(keys, starts).run();
}

/** A few buckets for each item: text uses only some values of a byte, and empty ones are cheap. */
function bitsFor(count: number): number {
  return Math.min(33 - Math.clz32(count), MAX_BITS);
}

class RadixSort {
  private readonly keys: DataView;
  private readonly starts: ArrayLike<number>;
  private readonly count: number;
  private readonly order: Int32Array;
  private readonly words: Int32Array;
  private readonly spare: Int32Array;
  private readonly buckets: Int32Array;
  /** Ranges still to sort, as start, end, and the offset in the keys of the words they hold. */
  private readonly tasks: number[] = [];

  constructor(keys: DataView, starts: ArrayLike<number>) {
    const count = starts.length - 1;
    const memory = new Int32Array(4 * count + (1 << bitsFor(count)));
    this.keys = keys;
    this.starts = starts;
    this.count = count;
    this.order = memory.subarray(0, count);
    this.words = memory.subarray(count, 2 * count);
    this.spare = memory.subarray(2 * count, 4 * count);
    this.buckets = memory.subarray(4 * count);
  }

  run(): Int32Array {
    const { tasks, order } = this;
    for (let i = 0; i < this.count; i++) order[i] = i;
    if (this.count > 1) this.goDeeper(0, this.count, 0);
    while (tasks.length > 0) {
      const offset = tasks.pop() ?? 0;
      const end = tasks.pop() ?? 0;
      const start = tasks.pop() ?? 0;
      if (end - start <= SHORT_RANGE) this.insert(start, end, offset);
      else this.distribute(start, end, offset);
    }
    return order;
  }

  /** Takes up a range of keys that agree before `offset`. When they end there, they are equal. */
  private goDeeper(start: number, end: number, from: number): void {
    const { keys, starts, order, words } = this;
    const first = starts[order[start]];
    const length = starts[order[start] + 1] - first;
    for (let offset = from; offset < length; offset += WORD_SIZE) {
      const sample = keys.getInt32(first + offset) ^ SIGN_BIT;
      let differing = 0;
      for (let i = start; i < end; i++) {
        // With the sign turned, signed order is the order of the bytes.
        words[i] = keys.getInt32(starts[order[i]] + offset) ^ SIGN_BIT;
        differing |= words[i] ^ sample;
      }
      if (differing !== 0) {
        this.tasks.push(start, end, offset);
        return;
      }
    }
  }

  private insert(start: number, end: number, offset: number): void {
    const { order, words } = this;
    for (let i = start + 1; i < end; i++) {
      const word = words[i];
      const index = order[i];
      let to = i;
      for (; to > start && words[to - 1] > word; to--) {
        words[to] = words[to - 1];
        order[to] = order[to - 1];
      }
      words[to] = word;
      order[to] = index;
    }
    for (let from = start, to = start + 1; from < end; from = to++) {
      while (to < end && words[to] === words[from]) to++;
      if (to - from > 1) this.goDeeper(from, to, offset + WORD_SIZE);
    }
  }

  /** One pass of counting sort, on the highest bits in which the words differ. */
  private distribute(start: number, end: number, offset: number): void {
    const { order, words, spare, buckets } = this;
    let differing = 0;
    for (let i = start; i < end; i++) differing |= words[i] ^ words[start];
    if (differing === 0) {
      this.goDeeper(start, end, offset + WORD_SIZE);
      return;
    }
    const bits = bitsFor(end - start);
    const shift = Math.max(0, 32 - Math.clz32(differing) - bits);
    const mask = (1 << bits) - 1;
    for (let bucket = 0; bucket <= mask; bucket++) buckets[bucket] = 0;
    for (let i = start; i < end; i++) {
      buckets[((words[i] ^ SIGN_BIT) >>> shift) & mask]++;
      spare[2 * i] = words[i];
      spare[2 * i + 1] = order[i];
    }
    for (let bucket = 0, next = start; bucket <= mask; bucket++) {
      const size = buckets[bucket];
      if (size > 1) this.tasks.push(next, next + size, offset);
      buckets[bucket] = next;
      next += size;
    }
    for (let i = start; i < end; i++) {
      const to = buckets[((spare[2 * i] ^ SIGN_BIT) >>> shift) & mask]++;
      words[to] = spare[2 * i];
      order[to] = spare[2 * i + 1];
    }
  }
}
