// Documents in LMDB, with one index. Needs `npm install lmdb`.

import { compileFilter, Document, indexKeys, keyRanges, sortKey } from 'bsonobj';
import { open } from 'lmdb';

const BYTES = { keyEncoding: 'binary', encoding: 'binary' };
const idKeyOf = (doc) => sortKey(doc, { _id: 1 });

/** Opens the store in a folder. Give the same `spec` every time, such as `{ tags: 1, year: -1 }`. */
export function openStore(path, spec) {
  const root = open({ path });
  const documents = root.openDB('documents', BYTES);
  const index = root.openDB('index', BYTES);
  // The id makes each entry unique. LMDB refuses a key of over 1,978 bytes, and nothing is then written.
  const entriesOf = (doc, id) => indexKeys(doc, spec).map((key) => Buffer.concat([key, id]));

  /** A view of LMDB's own buffer, good until the next read. */
  function read(id) {
    const bytes = documents.getBinaryFast(id);
    return bytes && Document.wrap(bytes);
  }

  /** Removes the document with that id, puts `doc` in its place, and tells whether there was one. */
  function write(id, doc) {
    const old = read(id);
    for (const entry of old ? entriesOf(old, id) : []) index.removeSync(entry);
    for (const entry of doc ? entriesOf(doc, id) : []) index.putSync(entry, id);
    if (doc) documents.putSync(id, doc.objdata());
    else documents.removeSync(id);
    return old !== undefined;
  }

  const put = (doc, mustExist) =>
    root.transactionSync(() => {
      if (!doc.has('_id')) throw new Error('A document needs an _id');
      if (write(idKeyOf(doc), doc) === mustExist) return;
      throw new Error(`${doc.getElement('_id')} is ${mustExist ? 'not' : 'already'} in the store`);
    });

  return {
    insert: (doc) => put(doc, false),
    replace: (doc) => put(doc, true),
    remove: (_id) => root.transactionSync(() => write(idKeyOf(Document.from({ _id })))),
    close: () => root.close(),

    /** Tests each candidate where it lies, and copies only those that match. */
    find(filter) {
      const [matches, seen, found] = [compileFilter(filter), new Set(), []];
      for (const { gte, lt } of keyRanges(spec, filter)) {
        for (const { value: id } of index.getRange({ start: gte, end: lt })) {
          // A document has a key for each item of an array.
          if (seen.size === seen.add(id.toString('hex')).size) continue;
          const doc = read(id);
          if (matches(doc)) found.push(doc.getOwned());
        }
      }
      return found;
    },
  };
}
