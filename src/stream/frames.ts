import { BSONError, type BSONErrorCode } from '../wire/errors/bson-error.js';
import { readInt32 } from '../wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../wire/sizes.js';
import type { Writer } from '../wire/writer.js';
import { borrowWriter, returnWriter } from '../wire/writer-pool.js';

/**
 * Finds length-prefixed documents in chunks. One that lies in a chunk is left there; one that
 * crosses chunks is gathered as its bytes arrive, so a false length allocates nothing.
 */
export class Frames {
  /** The frame that `next` found: where it lies, and its first four bytes as an int32. */
  bytes: Uint8Array = new Uint8Array(0);
  offset = 0;
  prefix = 0;
  /** Where that frame starts in the stream; after `next` gives false, where the next one does. */
  start = 0;
  isEnded = false;
  private nextStart = 0;
  private chunk: Uint8Array = this.bytes;
  private position = 0;
  private partial: Writer | undefined;
  private readonly maxSize: number;
  /** Prefixes that are no length, but a frame of four bytes in themselves. */
  private readonly markers: readonly number[];

  constructor(maxSize: number, markers: readonly number[]) {
    this.maxSize = maxSize;
    this.markers = markers;
  }

  feed(chunk: Uint8Array): void {
    this.chunk = chunk;
    this.position = 0;
  }

  next(): boolean {
    const { chunk, position } = this;
    this.start = this.nextStart;
    if (this.partial === undefined && chunk.length - position >= LENGTH_SIZE) {
      const size = this.sizeAt(chunk, position);
      if (size <= chunk.length - position) {
        this.position += size;
        return this.found(chunk, position, size);
      }
    }
    return this.gather();
  }

  private gather(): boolean {
    if (this.partial === undefined && this.position === this.chunk.length) return false;
    this.partial ??= borrowWriter(this.maxSize);
    const { partial } = this;
    const size = this.fill(partial, LENGTH_SIZE) ? this.sizeAt(partial.bytes, 0) : undefined;
    if (size !== undefined && this.fill(partial, size)) {
      const bytes = partial.result();
      returnWriter(partial);
      this.partial = undefined;
      return this.found(bytes, 0, size);
    }
    if (!this.isEnded) return false;
    const share = size === undefined ? 'its length' : `${partial.position} of its ${size} bytes`;
    throw this.error(
      'truncated',
      `The input ends inside a document, ${size === undefined ? 'in' : 'after'} ${share}`,
    );
  }

  /** Takes from the chunk until `partial` holds `size` bytes, and says whether it does. */
  private fill(partial: Writer, size: number): boolean {
    const end = Math.min(this.position + Math.max(size - partial.position, 0), this.chunk.length);
    partial.copy(this.chunk, this.position, end);
    this.position = end;
    return partial.position >= size;
  }

  private sizeAt(bytes: Uint8Array, offset: number): number {
    const prefix = readInt32(bytes, offset);
    this.prefix = prefix;
    if (prefix >= EMPTY_DOCUMENT_SIZE && prefix <= this.maxSize) return prefix;
    if (this.markers.includes(prefix)) return LENGTH_SIZE;
    if (prefix < EMPTY_DOCUMENT_SIZE) {
      throw this.error('invalid-bson', `A document's length is ${prefix}`);
    }
    const reason = `A document's length is ${prefix}, past the limit of ${this.maxSize} bytes (maxSize)`;
    throw this.error('too-large', reason);
  }

  private found(bytes: Uint8Array, offset: number, size: number): true {
    if (size > LENGTH_SIZE && bytes[offset + size - 1] !== 0) {
      throw this.error('invalid-bson', 'A document does not end where its length says');
    }
    this.bytes = bytes;
    this.offset = offset;
    this.nextStart += size;
    return true;
  }

  error(code: BSONErrorCode, reason: string): BSONError {
    return new BSONError(code, reason, { offset: this.start });
  }
}
