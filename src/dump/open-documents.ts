import { fileURLToPath } from 'node:url';
import type { Document } from '../document/document.js';
import { gunzipped } from '../node/gunzip.js';
import { readFile } from '../node/read-file.js';
import { chunksOf } from '../stream/chunks.js';
import { DocumentStream } from '../stream/document-stream.js';
import type { ReadOptions } from '../stream/options.js';
import { readDocuments } from '../stream/read-documents.js';
import { BSONError } from '../wire/errors/bson-error.js';
import { isFolder, readDumpFolder } from './folder.js';

/**
 * `readDocuments` for a file, a `mongodump` folder, or a stream such as standard input, which may also
 * be gzip. A file is opened when the loop starts, and closed when it ends.
 *
 * @example
 * for await (const doc of openDocuments('dump', { collection: 'shop.users' })) console.log(doc.get('name'));
 */
export function openDocuments<T = unknown>(
  file: string | URL | AsyncIterable<Uint8Array>,
  options?: ReadOptions<NoInfer<T>>,
): DocumentStream<T>;
export function openDocuments(
  file: string | URL | AsyncIterable<Uint8Array>,
  options: ReadOptions = {},
): DocumentStream {
  const isPath = typeof file === 'string' || file instanceof URL;
  const chunks = {
    [Symbol.asyncIterator]: () =>
      gunzipped(isPath ? readFile(file) : chunksOf(file), options.onError !== undefined),
  };
  const docs = readDocuments(chunks, options);
  if (!isPath) return docs;
  return new DocumentStream(async function* () {
    const path = file instanceof URL ? fileURLToPath(file) : file;
    yield* (await isFolder(path)) ? readFolder(path, options) : docs.batches();
  });
}

async function* readFolder(
  folder: string,
  options: ReadOptions,
): AsyncIterableIterator<Document[]> {
  const { filter, onError } = options;
  const { listed, files } = await readDumpFolder(folder, options);
  for (const { name } of listed) options.onCollection?.(name);
  for (const { path, collection } of files) {
    const named = (error: BSONError): BSONError =>
      error.reason.startsWith(path)
        ? error
        : new BSONError(error.code, `${path}: ${error.reason}`, error);
    try {
      yield* readDocuments(gunzipped(readFile(path), onError !== undefined), {
        ...options,
        collection: undefined,
        filter: filter && ((doc) => filter(doc, collection)),
        onError: onError && ((error) => onError(named(error))),
      }).batches();
    } catch (error) {
      throw error instanceof BSONError ? named(error) : error;
    }
  }
}
