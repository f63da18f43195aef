import { hashValue } from '../../order/hash.js';

const MOST_BITS = 2 ** 26;
/** About one in this many other values is then taken for a member. */
const BITS_FOR_EACH = 128;

/** A set of values in fixed memory. It may say that it has one that it has not, but never the opposite. */
export class IdSet {
  private words = new Int32Array(MOST_BITS / 32);
  private count = 0;

  add(bytes: Uint8Array, type: number, value: number): void {
    const hash = hashValue(bytes, type, value);
    this.words[(hash >>> 5) & (this.words.length - 1)] |= 1 << hash;
    this.count++;
  }

  mayHave(bytes: Uint8Array, type: number, value: number): boolean {
    const hash = hashValue(bytes, type, value);
    return (this.words[(hash >>> 5) & (this.words.length - 1)] & (1 << hash)) !== 0;
  }

  /** Folds it to the size that its members need, so that it stays in the processor's cache. */
  shrink(): void {
    const { words } = this;
    let { length } = words;
    while (length > 1 && 16 * length >= BITS_FOR_EACH * this.count) length /= 2;
    for (let at = length; at < words.length; at++) words[at & (length - 1)] |= words[at];
    this.words = words.subarray(0, length);
  }
}
