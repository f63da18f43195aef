const NOTHING: Uint8Array = new Uint8Array(0);
const MAX_SPARE = 0x1000_0000;

/**
 * The part of a stream that is being looked at, in one piece. It is the chunk itself where it can be.
 * What crosses chunks is gathered as it arrives, so a false length allocates nothing. Bytes that it
 * has shown are never overwritten, so documents may be views of them.
 */
export class Window {
  bytes = NOTHING;
  /** The first of `bytes` that is still needed. */
  position = 0;
  /** Where `bytes` starts in the stream. */
  base = 0;
  isEnded = false;
  /** The rest of the last chunk. */
  private waiting = NOTHING;
  /** Memory of our own, of which `bytes` is the start. */
  private store = NOTHING;

  /** Takes the next chunk, once `has` has been false. The last one is then no longer in use. */
  feed(chunk: Uint8Array): void {
    this.waiting = chunk;
  }

  isEmpty(): boolean {
    return this.endsAfter(0);
  }

  /** Whether nothing has arrived past `size` bytes from the position. */
  endsAfter(size: number): boolean {
    return this.position + size === this.bytes.length && this.waiting.length === 0;
  }

  /** Whether `size` bytes from the position have arrived. This may change `bytes` and `position`. */
  has(size: number): boolean {
    return this.bytes.length - this.position >= size || this.extend(size);
  }

  private extend(size: number): boolean {
    if (this.position === this.bytes.length) {
      this.moveTo(this.waiting, NOTHING);
      this.waiting = NOTHING;
      if (this.bytes.length === 0 || this.bytes.length >= size) return this.bytes.length >= size;
    }
    const live = this.bytes.subarray(this.position);
    const added = this.waiting.subarray(0, size - live.length);
    const total = live.length + added.length;
    this.waiting = this.waiting.subarray(added.length);
    if (this.position + total > this.store.length) {
      // Room to spare keeps many small additions linear.
      const store = new Uint8Array(total + Math.min(total, MAX_SPARE));
      store.set(live);
      this.moveTo(live, store);
    }
    this.store.set(added, this.bytes.length);
    this.bytes = this.store.subarray(0, this.position + total);
    return total >= size;
  }

  private moveTo(bytes: Uint8Array, store: Uint8Array): void {
    this.base += this.position;
    this.position = 0;
    this.bytes = bytes;
    this.store = store;
  }
}
