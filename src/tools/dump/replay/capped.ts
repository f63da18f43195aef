import type { Document } from '../../../core/document/document.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { readDocuments } from '../../../stream/read-documents.js';
import { writeNewFile } from '../../files/new-file.js';
import { readFile } from '../../files/read-file.js';
import type { Cap } from './definition.js';

/** Before MongoDB 5.0, the oplog lacks the deletes that keep a capped collection within its cap. The oldest go first. */
export async function withinCap(path: string, cap: Cap): Promise<string> {
  const batches = (): AsyncIterable<Document[]> =>
    readDocuments(readFile(path), {
      format: 'bson',
      maxSize: FORMAT_MAX_SIZE,
      validate: false,
    }).batches();
  let [count, size] = [0, 0];
  for await (const batch of batches()) {
    count += batch.length;
    for (const doc of batch) size += doc.objsize();
  }
  async function* kept(): AsyncIterableIterator<Uint8Array> {
    for await (const batch of batches()) {
      let gone = 0;
      for (; gone < batch.length && count > 1 && (count > cap.max || size > cap.size); count--)
        size -= batch[gone++].objsize();
      yield Buffer.concat(batch.slice(gone).map((doc) => doc.objdata()));
    }
  }
  if (count <= cap.max && size <= cap.size) return path;
  await writeNewFile(`${path}-capped`, kept(), false);
  return `${path}-capped`;
}
