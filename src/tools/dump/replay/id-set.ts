import { hashValue } from '../../../core/order/hash.js';

/** It starts small enough to stay in the processor's cache. */
const [FIRST_BITS, MOST_BITS] = [2 ** 22, 2 ** 26];
/** Until it is full, at most about one in this many other values is taken for a member. */
const BITS_FOR_EACH = 128;

/** A set of values in fixed memory. It may say that it has one that it has not, but never the opposite. */
export class IdSet {
  private words = new Int32Array(FIRST_BITS / 32);
  private count = 0;

  add(bytes: Uint8Array, type: number, value: number): void {
    const hash = hashValue(bytes, type, value);
    this.words[(hash >>> 5) & (this.words.length - 1)] |= 1 << hash;
    if (++this.count === FIRST_BITS / BITS_FOR_EACH) this.grow();
  }

  mayHave(bytes: Uint8Array, type: number, value: number): boolean {
    const hash = hashValue(bytes, type, value);
    return (this.words[(hash >>> 5) & (this.words.length - 1)] & (1 << hash)) !== 0;
  }

  /** A member's bit is in one of the copies, whatever the further bits of its hash are. */
  private grow(): void {
    const { words } = this;
    this.words = new Int32Array(MOST_BITS / 32);
    for (let at = 0; at < this.words.length; at += words.length) this.words.set(words, at);
  }
}
