import { bytesOf, raw } from './raw.js';

/** A cursor over one reply. `change` alters what it keeps in private. */
export function cursorOf(docs, change = (reply) => reply) {
  const firstBatch = raw.array(...docs.map((doc) => [3, doc]));
  const bytes = bytesOf({ cursor: raw.document({ firstBatch }) });
  let at = 0;
  let waiting = docs.map((doc) => {
    at = bytes.indexOf(doc, at + 1);
    return bytes.subarray(at, at + doc.length);
  });
  return {
    handedOut: 0,
    closed: false,
    documents: change({ toBytes: () => bytes, clear: () => waiting.splice(0) }),
    hasNext: async () => waiting.length > 0,
    bufferedCount: () => waiting.length,
    readBufferedDocuments(count) {
      const taken = waiting.slice(0, count);
      waiting = waiting.slice(count);
      this.handedOut += taken.length;
      return taken;
    },
    async close() {
      this.closed = true;
    },
  };
}
