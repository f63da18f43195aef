import { Document } from '../core/document/document.js';
import { DEFAULT_MAX_SIZE } from '../core/wire/limits.js';
import { bytesOf, OFFSET } from '../core/wire/raw.js';
import { Slab } from '../core/wire/slab.js';
import { fieldsAt, type Operand } from '../query/specification.js';
import { diffWriter } from '../query/update/oplog-diff.js';
import { rewritten, writeIdFirst } from '../query/update/rewritten.js';
import { compileUpdate } from '../query/update/update.js';
import { updateOfOperators } from './path-diff.js';

// What a write makes of a document. Each result is owned.

/** All that an older server puts in the entry of an update. */
const LOGGED_OPERATORS = ['$v', '$set', '$unset'];

const slab = /* @__PURE__ */ new Slab();

/** An inserted or replacing document, as the server stores it. */
export function stored(body: Document): Document {
  return rewritten(body, writeIdFirst, slab, DEFAULT_MAX_SIZE);
}

/** @param update The valid `o` of an update's entry. */
export function updated(before: Document, update: Document): Document {
  const diff = diffIn(update);
  // Each diff is used once, and `compileUpdate` takes far longer to set up than this does to apply.
  if (diff !== undefined) return rewritten(before, diffWriter(diff), slab, DEFAULT_MAX_SIZE);
  if (!update.getFieldNames().every((name) => LOGGED_OPERATORS.includes(name)))
    return compileUpdate(update)(before);
  const [set, unset] = ['$set', '$unset'].map((name) => update.getDocument(name, Document.EMPTY));
  return updated(before, updateOfOperators(set, unset.getFieldNames(), before));
}

/** The diff of an update that is spelled as MongoDB 5.0 and later do. */
export function diffIn(update: Document): Operand | undefined {
  const [version, diff, ...rest] = fieldsAt(bytesOf(update), update[OFFSET]);
  const isDiff = version?.name === '$v' && diff?.name === 'diff' && rest.length === 0;
  return isDiff && update.get('$v') === 2 ? diff : undefined;
}
