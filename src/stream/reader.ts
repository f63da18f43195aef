import type { Document } from '../core/document/document.js';
import { FORMAT_MAX_SIZE } from '../core/wire/limits.js';
import { Writer } from '../core/wire/writer.js';
import { ArchiveSplitter } from './archive-splitter.js';
import { Collector, isAboutData, type ReadPart, type Splitter } from './collector.js';
import { type Content, contentOf, HEAD_SIZE, splitterFor } from './detect.js';
import { BATCH_SIZE } from './document-stream.js';
import type { ReaderOptions } from './options.js';
import {
  contentIn,
  isBinaryStart,
  isSoundStart,
  MAX_SAMPLED,
  SAMPLE_SIZE,
  TurnWatch,
  turnsToDump,
} from './recovery/lost-start.js';
import { TextSplitter } from './text-splitter.js';

export type Batches = IterableIterator<Document[]>;

/** Reads one input as its chunks are pushed in. Each call gives the documents before a fault, then throws it. */
export class Reader {
  private readonly options: ReaderOptions;
  private readonly collector: Collector;
  private splitter: Splitter | undefined;
  /** The first bytes, while they do not yet tell the format. */
  private held: Writer | undefined;
  private sampled = 0;
  private watch: TurnWatch | undefined;
  private isEnded = false;

  constructor(options: ReaderOptions) {
    this.options = options;
    this.collector = new Collector(options);
  }

  /** How many documents have been read, kept or not. */
  count(): number {
    return this.collector.count;
  }

  *push(chunk: Uint8Array, isLast = false): Batches {
    let bytes: Uint8Array | undefined = chunk;
    if (this.splitter === undefined) yield* this.run(() => (bytes = this.begin(chunk, isLast)));
    const { watch } = this;
    if (bytes === undefined) return;
    yield* this.feed(watch ? watch.take(bytes) : bytes);
    const verdict = watch?.verdict(isLast);
    if (verdict === undefined) return;
    this.watch = undefined;
    if (verdict.dumpStart !== undefined) {
      yield* this.run(() => this.splitter?.end());
      this.splitter = new ArchiveSplitter(this.collector, this.options, verdict.dumpStart);
    }
    yield* this.feed(verdict.rest);
  }

  private *feed(bytes: Uint8Array): Batches {
    if (bytes.length > 0) yield* this.run(() => this.splitter?.feed(bytes));
  }

  /** Counts a part that was read elsewhere, in place of reading its bytes. False when they have to be pushed after all. */
  passOver(part: ReadPart, bytes: Uint8Array): boolean {
    if (this.watch || !this.splitter?.passOver?.(part, bytes)) return false;
    this.collector.count += part.documents;
    for (const [change, count] of part.inexact ?? []) this.options.inexact?.add(change, count);
    return true;
  }

  *end(): Batches {
    if (this.isEnded) return;
    this.isEnded = true;
    yield* this.push(new Uint8Array(0), true);
    yield* this.run(() => this.splitter?.end());
  }

  /** Ends with the failure of the source. A fault in its data, as in gzip, is damage like any other. */
  *fail(error: unknown): Batches {
    if (this.collector.recovers && isAboutData(error)) {
      yield* this.end();
      this.collector.report(error);
      return;
    }
    yield* this.run(() => this.splitter?.flush?.());
    throw this.numbered(error);
  }

  /** Picks the splitter once the bytes so far tell the format, and then gives those bytes. */
  private begin(chunk: Uint8Array, isLast: boolean): Uint8Array | undefined {
    const { held, collector, options } = this;
    held?.copy(chunk, 0, chunk.length);
    const bytes = held ? held.written() : chunk;
    if (bytes.length === 0) return undefined;
    const content = this.contentOf(bytes, isLast);
    if (content === undefined && held === undefined) {
      // A copy, since a source may reuse its buffer.
      this.held = new Writer(FORMAT_MAX_SIZE);
      this.held.copy(chunk, 0, chunk.length);
    }
    if (content === undefined) return undefined;
    this.held = undefined;
    this.splitter = splitterFor(content, collector, options);
    const isOpen = collector.recovers && options.format === undefined;
    if (isOpen && this.splitter instanceof TextSplitter) this.watch = new TurnWatch();
    return bytes;
  }

  /** None while more bytes could change it. */
  private contentOf(bytes: Uint8Array, isLast: boolean): Content | undefined {
    const { options } = this;
    if (bytes.length < HEAD_SIZE && !isLast) return undefined;
    const head = bytes.subarray(0, HEAD_SIZE);
    const isBinary = options.format !== undefined && options.format !== 'json';
    if (!this.collector.recovers || isBinary) return contentOf(head, options);
    if (isSoundStart(head)) return contentOf(head, options);
    for (; this.sampled < Math.min(bytes.length, MAX_SAMPLED); this.sampled += SAMPLE_SIZE) {
      const end = this.sampled + SAMPLE_SIZE;
      if (end > bytes.length && !isLast) return undefined;
      const sample = bytes.subarray(this.sampled, end);
      const followsText = this.sampled === 0 && options.format === undefined && !head.includes(0);
      if (followsText && turnsToDump(sample)) return { format: 'archive' };
      const found = contentIn(sample, end > bytes.length);
      if (found?.format === 'archive' && isBinaryStart(head)) return contentOf(head, options);
      if (found !== undefined) return { ...found, format: options.format ?? found.format };
    }
    return isLast || this.sampled >= MAX_SAMPLED ? contentOf(head, options) : undefined;
  }

  private *run(begin: () => unknown): Batches {
    const { collector } = this;
    try {
      begin();
      for (let hasMore = true; hasMore && this.splitter !== undefined; ) {
        hasMore = fill(this.splitter, collector);
        if (collector.batch.length > 0) yield collector.take();
      }
    } catch (error) {
      if (collector.batch.length > 0) yield collector.take();
      throw this.numbered(error);
    }
  }

  private numbered(error: unknown): unknown {
    const isPlaceless = isAboutData(error) && error.documentNumber === undefined;
    return isPlaceless ? this.collector.numbered(error) : error;
  }
}

// The loop is kept out of the generator, where V8 optimises it less well.
function fill(splitter: Splitter, collector: Collector): boolean {
  while (collector.size < BATCH_SIZE) if (!splitter.step()) return false;
  return true;
}
