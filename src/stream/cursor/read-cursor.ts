import type { Document } from '../../core/document/document.js';
import { areValidElements, SMALL_DOCUMENT } from '../../core/kernel/validate.js';
import { maxSizeOf } from '../../core/wire/limits.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { wholeDocument } from '../../core/wire/raw.js';
import { RUN_SIZE } from '../../core/wire/run.js';
import { bytesIn } from '../chunks.js';
import { Collector } from '../collector.js';
import { BATCH_SIZE } from '../document-stream.js';
import { pastMaxSize } from '../dump-splitter.js';
import type { ReaderOptions } from '../options.js';
import type { DriverCursor } from './driver-cursor.js';
import { isAborted, type Reply, takeReply } from './private-state.js';

/** Enough documents to pay for a batch's `await`, and few enough to stay in the processor's cache. */
const SLICE_LENGTH = 200;

/** Whether the cursor was closed or aborted from outside. The driver then gives no more documents. */
export function isStopped(cursor: DriverCursor): boolean {
  return cursor.killed === true || isAborted(cursor);
}

/**
 * The documents of a raw cursor, in batches. The cursor still does all the talking to the server, so
 * its session, retries and time limits hold, and its errors come out as they are.
 */
export async function* readCursor(
  cursor: DriverCursor,
  options: ReaderOptions,
): AsyncIterableIterator<Document[]> {
  const reader = new CursorReader(options);
  try {
    while ((await cursor.hasNext()) && cursor.killed !== true) {
      for (const batch of reader.buffered(cursor)) {
        yield batch;
        if (isStopped(cursor)) break;
      }
    }
  } finally {
    // A second `close` would end the session under the first, and leave the cursor open on the server.
    // As in the driver's own loop, a failure to close hides no other error.
    if (cursor.closed !== true && cursor.killed !== true) await cursor.close().catch(() => {});
  }
}

/** Checks, filters and numbers the documents, as if they lay one after another in a stream. */
class CursorReader {
  private readonly collector: Collector;
  private readonly maxSize: number;
  private streamSize = 0;

  constructor(options: ReaderOptions) {
    this.collector = new Collector(options);
    this.maxSize = maxSizeOf(options);
  }

  /** Takes all that the cursor holds. The documents before a fault are given, and then it is thrown. */
  *buffered(cursor: DriverCursor): IterableIterator<Document[]> {
    const { collector } = this;
    try {
      let slice = cursor.readBufferedDocuments(1);
      const reply = takeReply(cursor, slice[0]);
      if (reply === undefined) {
        for (; slice.length > 0; slice = cursor.readBufferedDocuments(SLICE_LENGTH)) {
          for (const doc of slice) this.add(wholeDocument(bytesIn(doc)), 0, false);
          if (collector.batch.length > 0) yield collector.take();
        }
        return;
      }
      for (let next = 0; next < reply.offsets.length; ) {
        do next = this.addRun(reply, next);
        while (next < reply.offsets.length && collector.size < BATCH_SIZE);
        if (collector.batch.length > 0) yield collector.take();
      }
    } catch (error) {
      if (collector.batch.length > 0) yield collector.take();
      throw error;
    }
  }

  /** Adds as many documents as one call of the kernel validates, and returns the index after them. */
  private addRun({ bytes, offsets }: Reply, first: number): number {
    const endOf = (index: number): number => offsets[index] + readInt32(bytes, offsets[index]);
    const start = offsets[first];
    let after = first + 1;
    while (after < offsets.length && endOf(after) - start <= RUN_SIZE) after++;
    // The elements of the array start with the name of the second document.
    const rest = endOf(first);
    const isWorthCopying = endOf(after - 1) - rest <= (after - first - 1) * SMALL_DOCUMENT;
    const isRestValid =
      this.collector.validatesAll &&
      isWorthCopying &&
      areValidElements(bytes, rest, endOf(after - 1));
    const { selector } = this.collector;
    if (selector.takesRuns) selector.lookAhead({ bytes, starts: offsets.slice(first, after) });
    this.add(bytes, start, false);
    for (let index = first + 1; index < after; index++)
      this.add(bytes, offsets[index], isRestValid);
    return after;
  }

  private add(bytes: Uint8Array, offset: number, isValid: boolean): void {
    const { collector, streamSize, maxSize } = this;
    const size = readInt32(bytes, offset);
    const fault =
      size > maxSize
        ? pastMaxSize(size, maxSize, streamSize)
        : collector.addStored(bytes, offset, streamSize, isValid);
    if (fault !== undefined)
      collector.skip(collector.numbered(fault, collector.recovers ? { skipped: size } : {}));
    this.streamSize += size;
  }
}
