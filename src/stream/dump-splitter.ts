import { RUN_SIZE, SMALL_DOCUMENT, validRunEnd } from '../kernel/validate.js';
import type { Collector, Splitter } from './collector.js';
import { Frames } from './frames.js';

/** BSON documents one after another, as in a `mongodump` file. */
export class DumpSplitter implements Splitter {
  protected readonly frames: Frames;
  protected readonly collector: Collector;
  /** In the stream: the end of the documents known to be valid, and of those offered to the kernel. */
  private validUntil = 0;
  private offeredUntil = 0;

  constructor(collector: Collector, maxSize: number, markers: readonly number[] = []) {
    this.frames = new Frames(maxSize, markers);
    this.collector = collector;
  }

  feed(chunk: Uint8Array): void {
    this.frames.feed(chunk);
  }

  end(): void {
    this.frames.isEnded = true;
  }

  step(): boolean {
    const { frames } = this;
    if (!frames.next()) return false;
    this.addFrame();
    return true;
  }

  protected addFrame(collection?: string): void {
    const { bytes, offset, start, prefix } = this.frames;
    if (
      start + prefix > this.offeredUntil &&
      prefix <= SMALL_DOCUMENT &&
      this.collector.validatesAll()
    ) {
      const end = Math.min(offset + RUN_SIZE, bytes.length);
      this.validUntil = start + validRunEnd(bytes, offset, end) - offset;
      this.offeredUntil = start + end - offset;
    }
    this.collector.addStored(bytes, offset, start, start < this.validUntil, collection);
  }
}
