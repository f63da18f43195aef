import { Cursor } from '../wire/cursor.js';
import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import { NOT_FOUND } from '../wire/lookup.js';
import { copyValue } from '../wire/raw-element.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { withWriter } from '../wire/writer-pool.js';
import type { KeyPattern } from './key-pattern.js';

// New documents made of the elements of others, whose values are copied as bytes.

/** The bytes of a document whose elements `fill` writes. */
export function buildDocument(fill: (out: Writer) => void): Uint8Array {
  return withWriter((out) => {
    const start = out.open();
    fill(out);
    out.close(start);
    return out.result();
  }, FORMAT_MAX_SIZE);
}

export function namesIn(
  bytes: Uint8Array,
  offset: number,
  most = Number.POSITIVE_INFINITY,
): string[] {
  const names: string[] = [];
  for (const field = new Cursor(bytes, offset); names.length < most && field.next(); )
    names.push(field.name());
  return names;
}

/** Copies the elements that `keep` accepts, in their order. */
export function copyElements(
  out: Writer,
  bytes: Uint8Array,
  offset: number,
  keep: (field: Cursor) => boolean = () => true,
): void {
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    if (keep(field)) out.copy(bytes, field.at, field.end);
  }
}

export function extractDotted(
  out: Writer,
  bytes: Uint8Array,
  offset: number,
  pattern: KeyPattern,
  fillWithNull: boolean,
): void {
  for (const [index, at] of pattern.findEach(bytes, offset, true).entries()) {
    const path = pattern.names[index];
    if (at !== NOT_FOUND) out.setType(out.field(path), copyValue(out, bytes, offset, at));
    else if (fillWithNull) out.setType(out.field(path), Type.NULL);
  }
}

export function extractUnnamed(
  out: Writer,
  bytes: Uint8Array,
  offset: number,
  pattern: KeyPattern,
): void {
  for (const at of pattern.findEach(bytes, offset, false)) {
    if (at !== NOT_FOUND) out.setType(out.field(''), copyValue(out, bytes, offset, at));
  }
}

export function renameByPosition(
  out: Writer,
  bytes: Uint8Array,
  offset: number,
  names: readonly string[],
): void {
  let position = 0;
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    out.setType(out.field(names[position++] ?? field.name()), field.type);
    out.copy(bytes, field.value, field.end);
  }
}

export function spellOutKeyBounds(out: Writer, bytes: Uint8Array, offset: number): void {
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    const at = out.position;
    out.copy(bytes, field.at, field.end);
    if (field.type === Type.MIN_KEY || field.type === Type.MAX_KEY) {
      out.setType(at, Type.DOCUMENT);
      const start = out.open();
      out.setType(
        out.field(field.type === Type.MIN_KEY ? '$minElement' : '$maxElement'),
        Type.INT32,
      );
      out.int32(1);
      out.close(start);
    }
  }
}
