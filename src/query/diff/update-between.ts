import { writeBoolean } from '../../core/codec/encode-typed.js';
import { type Document, derive } from '../../core/document/document.js';
import { namesIn } from '../../core/document/reshape.js';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { isIndex } from '../../core/wire/path.js';
import { BYTES } from '../../core/wire/raw.js';
import { copyValue } from '../../core/wire/raw-element.js';
import * as Type from '../../core/wire/type-codes.js';
import type { Writer } from '../../core/wire/writer.js';
import { compareNames } from '../update/tree.js';
import { type Delta, type FieldDelta, withDelta } from './delta.js';

/** The server stores no deeper document, and so takes no longer path. */
const MAX_PATH_NAMES = 100;

/**
 * The update of `$set` and `$unset` that makes `b` of `a`, byte for byte but for the order of the top
 * fields, which no update can choose. A change that no update can express, such as one of `_id`, is an error.
 *
 * @example
 * await collection.updateOne({ _id }, toDriver(updateBetween(before, after), mongodb));
 */
export function updateBetween(a: Document, b: Document): Document {
  const sets: [path: string, at: number][] = [];
  const unsets: string[] = [];

  function add({ after, inside }: FieldDelta, path: string, depth: number): void {
    const fields = after && inside && depth < MAX_PATH_NAMES && byPaths(inside, b[BYTES][after.at]);
    if (after === undefined) unsets.push(path);
    else if (!fields) sets.push([path, after.at]);
    else for (const inner of fields) add(inner, `${path}.${inner.name}`, depth + 1);
  }

  withDelta(a, b, (delta) => {
    const hasPath = pathTestFor(delta);
    delta.forEach((field) => {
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
    });
  });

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

function namesOn({ ours, theirs }: Delta): string[][] {
  return [ours, theirs].map(({ bytes, value }) => namesIn(bytes, value));
}

function pathTestFor(delta: Delta): (field: FieldDelta) => boolean {
  const repeated = new Set<string>();
  for (const names of namesOn(delta)) {
    const seen = new Set<string>();
    for (const name of names) (seen.has(name) ? repeated : seen).add(name);
  }
  return ({ name }) =>
    !repeated.has(name) && name !== '' && !name.startsWith('$') && !name.includes('.');
}

/** The changes inside a document or an array, if paths can make them. If not, it must be set whole. */
function byPaths(delta: Delta, type: number): FieldDelta[] | undefined {
  if (delta.isReordered) return undefined;
  const fields: FieldDelta[] = [];
  delta.forEach((field) => {
    fields.push(field);
  });
  // Unsetting an item leaves null in its place, and a path counts items whatever their names.
  const isSayable =
    type === Type.ARRAY
      ? fields.every((item) => item.after) && namesOn(delta).every(isNumbered)
      : fields.every(pathTestFor(delta)) && addsInPlace(delta, fields);
  return isSayable ? fields : undefined;
}

function isNumbered(names: string[]): boolean {
  return names.every((name, index) => name === String(index));
}

/** Whether the new fields are where an update would put them: at the end, in the order of their names. */
function addsInPlace({ theirs }: Delta, fields: FieldDelta[]): boolean {
  const added = fields.filter(({ before }) => !before).map(({ name }) => name);
  if (added.length === 0) return true;
  // Among names such as 2, 10 and 1a the server's order goes in a circle, so it settles nothing.
  const digitFirst = fields.map(({ name }) => name).filter((name) => /^\d/.test(name));
  if (added.length > 1 && digitFirst.some(isIndex) && !digitFirst.every(isIndex)) return false;
  const last = namesIn(theirs.bytes, theirs.value).slice(-added.length);
  return added.sort(compareNames).every((name, index) => name === last[index]);
}

function writeOperator(out: Writer, name: string, fill: () => void): void {
  out.setType(out.field(name), Type.DOCUMENT);
  const start = out.open();
  fill();
  out.close(start);
}
