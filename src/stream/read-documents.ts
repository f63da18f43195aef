import type { Document } from '../document/document.js';
import { BSONError } from '../wire/errors/bson-error.js';
import { maxSizeOf } from '../wire/limits.js';
import { chunksOf, type Source, withHead } from './chunks.js';
import { Collector, type Splitter } from './collector.js';
import { HEAD_SIZE, splitterFor } from './detect.js';
import { BATCH_SIZE, DocumentStream } from './document-stream.js';
import type { ReadOptions } from './options.js';
import { encodingNamed } from './transcode.js';

/**
 * The documents of a dump, a `mongodump` archive or a JSON text, in constant memory. A BSON document
 * that lies in one chunk is an unowned view of it. Damage throws once every whole document before it
 * is given.
 *
 * @example
 * for await (const doc of readDocuments(response.body)) console.log(doc.get('name'));
 */
export function readDocuments<T = unknown>(
  source: Source,
  options?: ReadOptions<NoInfer<T>>,
): DocumentStream<T>;
export function readDocuments(source: Source, options: ReadOptions = {}): DocumentStream {
  maxSizeOf(options);
  const encoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  return new DocumentStream(() => readBatches(source, { ...options, encoding }));
}

async function* readBatches(
  source: Source,
  options: ReadOptions,
): AsyncIterableIterator<Document[]> {
  const collector = new Collector(options);
  let splitter: Splitter | undefined;
  // Strings are decoded already.
  const onString = (): void => {
    options.encoding = undefined;
  };
  try {
    for await (const next of withFailure(withHead(chunksOf(source, onString), HEAD_SIZE))) {
      if ('error' in next) {
        splitter?.flush?.();
        if (splitter !== undefined) yield* drain(splitter, collector);
        throw next.error;
      }
      const [head, chunk] = next;
      splitter ??= splitterFor(head, collector, options);
      splitter.feed(chunk);
      yield* drain(splitter, collector);
    }
    splitter?.end();
    if (splitter !== undefined) yield* drain(splitter, collector);
  } catch (error) {
    if (collector.batch.length > 0) yield collector.take();
    const isAboutData = error instanceof BSONError && error.code !== 'invalid-argument';
    throw isAboutData && error.documentNumber === undefined ? collector.numbered(error) : error;
  }
}

/** Reads an input that is all in memory, with no `await`, and returns how many documents it has. */
export function readWhole(
  bytes: Uint8Array,
  options: ReadOptions,
  take: (batch: Document[]) => void,
): number {
  const collector = new Collector(options);
  const splitter = splitterFor(bytes.subarray(0, HEAD_SIZE), collector, options);
  splitter.feed(bytes);
  for (const batch of drain(splitter, collector)) take(batch);
  splitter.end();
  for (const batch of drain(splitter, collector)) take(batch);
  return collector.count;
}

/** Gives the source's failure as a last item, which tells it from a failure of the loop's body. */
async function* withFailure<T>(
  items: AsyncIterable<T>,
): AsyncIterableIterator<T | { error: unknown }> {
  try {
    yield* items;
  } catch (error) {
    yield { error };
  }
}

function* drain(splitter: Splitter, collector: Collector): IterableIterator<Document[]> {
  for (let hasMore = true; hasMore; ) {
    hasMore = fill(splitter, collector);
    if (collector.batch.length > 0) yield collector.take();
  }
}

// The loop is kept out of the generator, where V8 optimises it less well.
function fill(splitter: Splitter, collector: Collector): boolean {
  while (collector.size < BATCH_SIZE) if (!splitter.step()) return false;
  return true;
}
