import type { Document } from '../core/document/document.js';
import { DEFAULT_MAX_SIZE } from '../core/wire/limits.js';
import { bytesOf, OFFSET } from '../core/wire/raw.js';
import { Slab } from '../core/wire/slab.js';
import { fieldsAt } from '../query/specification.js';
import { diffWriter } from '../query/update/oplog-diff.js';
import { writeIdFirst } from '../query/update/replacement.js';
import { rewritten } from '../query/update/rewritten.js';
import { compileUpdate } from '../query/update/update.js';

// What a write makes of a document. Each result is owned.

const slab = /* @__PURE__ */ new Slab();

/** An inserted or replacing document, as the server stores it. */
export function stored(body: Document): Document {
  return rewritten(body, writeIdFirst, slab, DEFAULT_MAX_SIZE);
}

/** @param update The valid `o` of an update's entry. */
export function updated(before: Document, update: Document): Document {
  const [version, diff, ...rest] = fieldsAt(bytesOf(update), update[OFFSET]);
  const isDiff = version?.name === '$v' && diff?.name === 'diff' && rest.length === 0;
  if (!isDiff || update.get('$v') !== 2) return compileUpdate(update)(before);
  // Each diff is used once, and `compileUpdate` takes far longer to set up than this does to apply.
  return rewritten(before, diffWriter(diff), slab, DEFAULT_MAX_SIZE);
}
