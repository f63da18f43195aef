import type { Collector, Splitter } from './collector.js';
import { Frames } from './frames.js';

/** BSON documents one after another, as in a `mongodump` file. */
export class DumpSplitter implements Splitter {
  protected readonly frames: Frames;
  protected readonly collector: Collector;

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
    this.collector.addStored(frames.bytes, frames.offset, frames.start);
    return true;
  }
}
