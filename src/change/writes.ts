import { Document } from '../document/document.js';
import { fieldsAt } from '../query/specification.js';
import { diffWriter } from '../query/update/oplog-diff.js';
import { writeIdFirst } from '../query/update/replacement.js';
import { compileUpdate } from '../query/update/update.js';
import { locate } from '../wire/errors/locate.js';
import { withPath } from '../wire/errors/trail.js';
import { DEFAULT_MAX_SIZE } from '../wire/limits.js';
import { bytesOf, OFFSET } from '../wire/raw.js';
import { Slab } from '../wire/slab.js';
import type { Writer } from '../wire/writer.js';

// What a write makes of a document. Each result is owned.

const slab = /* @__PURE__ */ new Slab();

/** An inserted or replacing document, as the server stores it. */
export function stored(body: Document): Document {
  return written(body, writeIdFirst);
}

/** @param update The valid `o` of an update's entry. */
export function updated(before: Document, update: Document): Document {
  const [version, diff, ...rest] = fieldsAt(bytesOf(update), update[OFFSET]);
  const isDiff = version?.name === '$v' && diff?.name === 'diff' && rest.length === 0;
  if (!isDiff || update.get('$v') !== 2) return compileUpdate(update)(before);
  // Each diff is used once, and `compileUpdate` takes far longer to set up than this does to apply.
  return written(before, diffWriter(diff));
}

function written(
  doc: Document,
  write: (out: Writer, bytes: Uint8Array, offset: number) => void,
): Document {
  const [bytes, offset] = [bytesOf(doc), doc[OFFSET]];
  try {
    slab.begin(doc.objsize(), DEFAULT_MAX_SIZE);
    write(slab.out, bytes, offset);
    const result = slab.finish();
    return new Document(result, slab.start, true);
  } catch (error) {
    slab.abandon();
    throw withPath(locate(error, bytes, offset));
  }
}
