import { writeBoolean } from '../../codec/encode-typed.js';
import { type Document, derive } from '../../document/document.js';
import { copyValue, namesIn } from '../../document/reshape.js';
import { valueStart } from '../../wire/elements.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { BYTES } from '../../wire/raw.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import { deltaOf, type FieldDelta } from './delta.js';

/** The server stores no deeper document, and so takes no longer path. */
const MAX_PATH_NAMES = 100;

/**
 * The update of `$set` and `$unset` that gives `a` the fields, types and values of `b`. New fields go
 * where the server puts them, and those at the top keep the order that they have in `a`. A change that
 * no update can express, such as one of `_id`, is an error.
 *
 * @example
 * await collection.updateOne({ _id }, toDriver(updateBetween(before, after), mongodb));
 */
export function updateBetween(a: Document, b: Document): Document {
  const fields = deltaOf(a, b)?.fields ?? [];
  const sets: [path: string, at: number][] = [];
  const unsets: string[] = [];

  function add(field: FieldDelta, path: string, depth: number): void {
    const { after, inside } = field;
    if (after === undefined) unsets.push(path);
    else if (inside === undefined || depth >= MAX_PATH_NAMES || !canGoInside(a, b, field))
      sets.push([path, after.at]);
    else for (const inner of inside.fields) add(inner, `${path}.${inner.name}`, depth + 1);
  }

  for (const field of fields) {
    const { name } = field;
    if (name === '_id' && field.before)
      throw new BSONError('invalid-path', 'No update can change _id', { path: name });
    if (!hasPath(field)) {
      throw new BSONError(
        'invalid-name',
        'No update can name a field that is repeated or empty, holds a dot, or starts with "$"',
        { path: name },
      );
    }
    add(field, name, 1);
  }

  return derive(b, (out, bytes, offset) => {
    // The driver refuses an update with no operator.
    if (sets.length > 0 || unsets.length === 0) {
      writeOperator(out, '$set', () => {
        for (const [path, at] of sets)
          out.setType(out.field(path), copyValue(out, bytes, offset, at));
      });
    }
    if (unsets.length > 0) {
      writeOperator(out, '$unset', () => {
        for (const path of unsets) out.setType(out.field(path), writeBoolean(out, true));
      });
    }
  });
}

function hasPath({ name, isRepeated }: FieldDelta): boolean {
  return !isRepeated && name !== '' && !name.startsWith('$') && !name.includes('.');
}

/** Whether paths can make the changes inside a field, so that it need not be set whole. */
function canGoInside(a: Document, b: Document, { before, after, inside }: FieldDelta): boolean {
  if (!before || !after || !inside || inside.isReordered || !inside.fields.every(hasPath))
    return false;
  if (a[BYTES][before.at] !== Type.ARRAY) return true;
  // Unsetting an item leaves null in its place, and a path counts items whatever their names.
  return (
    inside.fields.every((item) => item.after) &&
    isNumbered(a[BYTES], before.at) &&
    isNumbered(b[BYTES], after.at)
  );
}

function isNumbered(bytes: Uint8Array, at: number): boolean {
  return namesIn(bytes, valueStart(bytes, at)).every((name, index) => name === String(index));
}

function writeOperator(out: Writer, name: string, fill: () => void): void {
  out.setType(out.field(name), Type.DOCUMENT);
  const start = out.open();
  fill();
  out.close(start);
}
