import type { Document } from '../core/document/document.js';
import { checkSelection } from '../core/document/selector.js';
import { BSONError, quote } from '../core/wire/errors/bson-error.js';
import { maxSizeOf } from '../core/wire/limits.js';
import { chunksOf, isPromised, type ReadySource, type Source } from './chunks.js';
import { type DriverCursor, isDriverCursor } from './cursor/driver-cursor.js';
import { isMapped } from './cursor/private-state.js';
import { isStopped, readCursor } from './cursor/read-cursor.js';
import { DocumentStream } from './document-stream.js';
import type { ReaderOptions, ReadOptions } from './options.js';
import { Reader } from './reader.js';
import { encodingNamed } from './transcode.js';

/** One line with a dot or a slash, and none of a document's punctuation. */
const FILE_NAME = /^(?!\/[/*])(?=.*[./\\])[^{[\n]{1,1000}$/;

/**
 * The documents of a dump, a `mongodump` archive, a JSON text or a raw cursor, in constant memory. A
 * BSON document that lies in one chunk, or in a server's reply, is an unowned view of it. Damage throws
 * once every whole document before it is given, unless there is an `onError`.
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
  checkSelection(options);
  const encoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  let cursor: DriverCursor | undefined;
  return new DocumentStream(
    async function* () {
      const ready = isPromised(source) ? await source : source;
      cursor = batchedCursor(ready, options);
      const own = {
        ...options,
        encoding,
        neverStalls: Array.isArray(ready) || ArrayBuffer.isView(ready),
      };
      yield* cursor ? readCursor(cursor, options) : readChunks(ready, own);
    },
    () => cursor !== undefined && isStopped(cursor),
  );
}

/** The source, when it is a cursor whose items are to be read as the documents that they are. */
function batchedCursor(
  source: ReadySource,
  { format = 'bson', collection }: ReadOptions,
): DriverCursor | undefined {
  const isPlain = format === 'bson' && collection === undefined;
  return isPlain && isDriverCursor(source) && !isMapped(source) ? source : undefined;
}

async function* readChunks(
  source: ReadySource,
  options: ReaderOptions,
): AsyncIterableIterator<Document[]> {
  if (typeof source === 'string' && FILE_NAME.test(source)) {
    const reason = `readDocuments takes the data itself; to read the file ${quote(source)}, use openDocuments from 'bsonobj/node'`;
    throw new BSONError('invalid-json', reason);
  }
  const reader = new Reader(options);
  // Strings are decoded already.
  const onString = (): void => {
    options.encoding = undefined;
  };
  for await (const next of withFailure(chunksOf(source, onString))) {
    if ('error' in next) return yield* reader.fail(next.error);
    yield* reader.push(next);
  }
  yield* reader.end();
}

/** Gives the source's failure as a last item, which tells it from a failure of the loop's body. */
export async function* withFailure<T>(
  items: AsyncIterable<T>,
): AsyncIterableIterator<T | { error: unknown }> {
  try {
    yield* items;
  } catch (error) {
    yield { error };
  }
}
