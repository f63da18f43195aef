import { pooledCopyOf } from './bytes.js';
import { allocate } from './runtime.js';
import { Writer } from './writer.js';

// Making a buffer for a small document, and copying it there, costs as much as a small change to it. So
// results are written one after another where they will stay.

/** The most that Node takes from its pool. */
const SLAB_SIZE = 4095;
/** Room for a document to grow before the writer has to. */
const SLACK = 128;
const NONE = /* @__PURE__ */ new Uint8Array(0);

export class Slab {
  readonly out: Writer;
  /** Where the result starts, in `out` and in what `finish` gives. */
  start = 0;

  constructor(maxSize: number) {
    this.out = new Writer(maxSize);
    this.out.restart(NONE);
  }

  /** Starts a result of about `size` bytes. */
  begin(size: number): void {
    const { out } = this;
    // The writer's limit counts from its first byte, so a small limit gets a slab for each result.
    if (out.position + size + SLACK > out.bytes.length || out.maxSize < SLAB_SIZE ** 2) {
      const { buffer, byteOffset, length } = allocate(Math.max(size + SLACK, SLAB_SIZE));
      out.restart(new Uint8Array(buffer, byteOffset, length));
    }
    this.start = out.position;
  }

  /** Memory that holds the result, and not much more. */
  finish(): Uint8Array {
    const { out, start } = this;
    const { bytes, position } = out;
    out.checkSize();
    if (bytes.length <= SLAB_SIZE) return bytes;
    out.restart(NONE);
    if (position - start > bytes.length * 0.75) return bytes;
    this.start = 0;
    return pooledCopyOf(bytes, start, position);
  }

  /** Drops a result that failed. */
  abandon(): void {
    this.out.restart(NONE);
  }
}
