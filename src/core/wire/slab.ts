import { pooledCopyOf } from './bytes.js';
import { allocate, viewIn } from './runtime.js';
import { MAX_REUSED_CAPACITY, Writer } from './writer.js';

// Making a buffer for a small document, and copying it there, costs as much as a small change to it. So
// results are written one after another where they will stay.

/** The largest buffer that Node cuts from its pool, which is far faster than allocating one. */
const SLAB_SIZE = 4095;
/** Room for a document to grow before the writer has to. */
const SLACK = 128;
const NONE = /* @__PURE__ */ new Uint8Array(0);

export class Slab {
  readonly out = new Writer();
  /** Where the result starts, in `out` and in what `finish` gives. */
  start = 0;

  /** Where the slab lies. Asking `out.bytes` for these takes a twentieth of a small document's time. */
  private buffer: ArrayBufferLike = NONE.buffer;
  private byteOffset = 0;

  constructor() {
    this.out.restart(NONE);
  }

  /** Starts a result of about `size` bytes, and of at most `maxSize`. */
  begin(size: number, maxSize: number): void {
    const { out } = this;
    if (out.position + size + SLACK > out.bytes.length) {
      const { buffer, byteOffset, length } = allocate(Math.max(size + SLACK, SLAB_SIZE));
      [this.buffer, this.byteOffset] = [buffer, byteOffset];
      out.restart(new Uint8Array(buffer, byteOffset, length));
    }
    this.start = out.position;
    out.origin = this.start;
    out.maxSize = maxSize;
  }

  /** The result with no other bytes round it, so that deep equality compares only the document. */
  finishExactly(): Uint8Array {
    const { out, start } = this;
    const { bytes, position } = out;
    if (bytes.length <= SLAB_SIZE)
      return viewIn(this.buffer, this.byteOffset + start, position - start);
    // A large result is copied out, and its slab is kept, since the next result is likely large too.
    if (position - start > SLAB_SIZE && bytes.length <= MAX_REUSED_CAPACITY) out.position = 0;
    else out.restart(NONE);
    return pooledCopyOf(bytes, start, position);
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
