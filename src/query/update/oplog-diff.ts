import { Cursor } from '../../core/wire/cursor.js';
import { binaryData } from '../../core/wire/elements.js';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { within } from '../../core/wire/errors/trail.js';
import { encodeName } from '../../core/wire/path.js';
import { LENGTH_SIZE } from '../../core/wire/sizes.js';
import { padWithNulls } from '../../core/wire/splice.js';
import { NameMap } from '../../core/wire/text/name-set.js';
import * as Type from '../../core/wire/type-codes.js';
import type { Writer } from '../../core/wire/writer.js';
import { invalid, type Operand, partsOf, wholeNumberOf } from '../specification.js';
import { copyItem, type Item, MISSING } from '../value-set.js';
import { copied, mustBe } from './field-changes.js';
import type { Rewrite } from './rewritten.js';

// The `diff` of an oplog entry with `$v: 2`.
//
//   a document's   { d: { name: false }, u: { name: value }, i: { name: value }, b: { name: tail }, sname: diff }
//   an array's     { a: true, l: length, u3: value, s5: diff }
//
// `d` deletes, `u` replaces in place, `i` moves to the end, `b` gives a time series' column a new tail, and
// `s` goes inside. An oplog may be replayed over later changes, so a diff that meets a value of another
// type leaves null for a later entry to set.

const COLUMN_SUBTYPE = 7;

/** Writes the new value and returns its type. */
type Patch = (out: Writer, old: Item) => number;

/** Writes what a diff makes of a whole document. */
export function diffWriter(diff: Operand): Rewrite {
  const patch = patchOf(diff, true);
  return (out, bytes, value) => {
    if (patch(out, { bytes, type: Type.DOCUMENT, value, end: value }) !== Type.DOCUMENT)
      throw new BSONError('type-mismatch', 'The diff is that of an array');
  };
}

function patchOf(diff: Operand, isTop = false): Patch {
  if (diff.type !== Type.DOCUMENT) throw invalid(diff, 'A diff is a document');
  const parts = partsOf(diff);
  const isArray = parts[0]?.name === 'a';
  const patch = isArray ? arrayPatch(parts) : documentPatch(parts, isTop);
  return (out, old) =>
    old.type === (isArray ? Type.ARRAY : Type.DOCUMENT) ? patch(out, old) : Type.NULL;
}

/** The patch of a section `s`, whose errors name the field or the item. */
function patchInside(section: Operand): Patch {
  const patch = patchOf(section);
  return (out, old) => {
    try {
      return patch(out, old);
    } catch (error) {
      throw within(error, section.name.slice(1));
    }
  };
}

/** What a diff says of one field: what takes its place, or nothing when it goes. */
interface Entry {
  readonly field: Operand;
  readonly patch: Patch | undefined;
}

function documentPatch(parts: Operand[], isTop: boolean): Patch {
  const entries = new NameMap<Entry>();
  /** What is appended, unless it was replaced in place. */
  const appended: Entry[] = [];
  const add = (field: Operand, name: string, patch: Patch | undefined): Entry => {
    const entry = entries.add(encodeName(name), { field, patch });
    if (entry.field !== field) throw invalid(field, `A diff names ${quote(name)} twice`);
    return entry;
  };
  for (const part of parts) {
    if (part.name.startsWith('s')) {
      add(part, part.name.slice(1), patchInside(part));
    } else if (part.name === 'b' && part.type === Type.DOCUMENT) {
      for (const field of partsOf(part)) add(field, field.name, columnPatch(field));
    } else if (/^[dui]$/.test(part.name) && part.type === Type.DOCUMENT) {
      for (const field of partsOf(part)) {
        // A pipeline may drop or move the `_id`, and is logged so, but the server keeps it in its place.
        const isId = isTop && field.name === '_id';
        if (isId && part.name === 'd') continue;
        const stays = isId || part.name === 'u';
        const entry = add(field, field.name, stays ? (out) => copied(out, field) : undefined);
        if (part.name !== 'd') appended.push(entry);
      }
    } else {
      throw invalid(part, 'A diff of a document holds d, u, i, b and names that start with s');
    }
  }

  return (out, { bytes, value }) => {
    const start = out.open();
    const replaced = new Set<Entry>();
    for (const field = new Cursor(bytes, value); field.next(); ) {
      const entry = entries.match(bytes, field.at);
      const patch = entry === undefined ? copied : entry.patch;
      if (patch === undefined) continue;
      const at = out.position;
      out.copy(bytes, field.at, field.value);
      out.setType(at, patch(out, field));
      if (entry !== undefined) replaced.add(entry);
    }
    for (const entry of appended) {
      const { field } = entry;
      if (!replaced.has(entry)) out.copy(field.bytes, field.at, field.end);
    }
    out.close(start);
    return Type.DOCUMENT;
  };
}

/** `{ o, d }` keeps the first `o` bytes of a column, and puts the bytes `d` after them. */
function columnPatch(tail: Operand): Patch {
  const parts = tail.type === Type.DOCUMENT ? partsOf(tail) : [];
  const [offset, data] = ['o', 'd'].map((wanted) => parts.find(({ name }) => name === wanted));
  const kept = offset ? wholeNumberOf(offset, 'o') : -1;
  if (kept < 0 || data?.type !== Type.BINARY)
    throw invalid(tail, 'A diff of a column holds an offset o, of 0 or more, and a binary d');
  const added = binaryData(data.bytes, data.value);
  return (out, old) => {
    if (old.type !== Type.BINARY || old.bytes[old.value + LENGTH_SIZE] !== COLUMN_SUBTYPE)
      throw within(mustBe('The section b', 'a binary of subtype 7', old), tail.name);
    const column = binaryData(old.bytes, old.value);
    // A later entry has already made it shorter.
    if (kept > column.length) return copied(out, old);
    const joined = new Uint8Array(kept + added.length);
    joined.set(column.subarray(0, kept));
    joined.set(added, kept);
    out.binary(joined, COLUMN_SUBTYPE);
    return Type.BINARY;
  };
}

function arrayPatch([marker, ...parts]: Operand[]): Patch {
  if (marker.type !== Type.BOOLEAN || marker.bytes[marker.value] !== 1)
    throw invalid(marker, 'A diff of an array starts with a: true');
  const resize = parts[0]?.name === 'l' ? parts.shift() : undefined;
  const length = resize ? wholeNumberOf(resize, 'l') : undefined;
  if (resize && !(Number(length) >= 0))
    throw invalid(resize, 'The length of an array is 0 or more');
  let last = -1;
  const changes = parts.map((part): [index: number, patch: Patch] => {
    const index = Number(part.name.slice(1));
    if (
      !/^[us]\d+$/.test(part.name) ||
      index <= last ||
      index >= (length ?? Number.POSITIVE_INFINITY)
    ) {
      throw invalid(
        part,
        'A diff of an array holds u and s, each with a higher index, below its length',
      );
    }
    last = index;
    return [index, part.name[0] === 's' ? patchInside(part) : (out) => copied(out, part)];
  });

  return (out, { bytes, value }) => {
    const start = out.open();
    let index = 0;
    let next = 0;
    for (const item = new Cursor(bytes, value); index !== length && item.next(); index++) {
      if (changes[next]?.[0] === index) out.setType(out.item(index), changes[next++][1](out, item));
      else copyItem(out, index, item);
    }
    for (const [wanted, patch] of changes.slice(next)) {
      padWithNulls(out, index, wanted);
      out.setType(out.item(wanted), patch(out, MISSING));
      index = wanted + 1;
    }
    padWithNulls(out, index, length ?? index);
    out.close(start);
    return Type.ARRAY;
  };
}
