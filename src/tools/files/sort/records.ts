import { Document } from '../../../core/document/document.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { LENGTH_SIZE, WORD_SIZE } from '../../../core/wire/sizes.js';
import type { Writer } from '../../../core/wire/writer.js';

// A record is a document behind its key: the key's size as an int32, the key padded with zeros to whole
// words, and the document. Records lie one after another, and sort by the plain order of their keys, of
// which none may start with another.

/** Orders two records in place of their keys. */
export type RecordOrder = (a: Uint8Array, aAt: number, b: Uint8Array, bAt: number) => number;

/** Ends the key that was written since `out.open()` gave `start`. The document comes next. */
export function endKey(out: Writer, start: number): void {
  out.int32(0);
  const size = (out.position - 1 - start - LENGTH_SIZE) & -WORD_SIZE;
  out.view.setInt32(start, size, true);
  out.position = start + LENGTH_SIZE + size;
}

export function documentStart(bytes: Uint8Array, record: number): number {
  return record + LENGTH_SIZE + readInt32(bytes, record);
}

export function recordEnd(bytes: Uint8Array, record: number): number {
  const start = documentStart(bytes, record);
  return start + readInt32(bytes, start);
}

export function documentOf(bytes: Uint8Array, record: number): Document {
  return new Document(bytes, documentStart(bytes, record), false);
}

export function compareKeys(a: DataView, aAt: number, b: DataView, bAt: number): number {
  const size = Math.min(a.getInt32(aAt, true), b.getInt32(bAt, true));
  for (let at = LENGTH_SIZE; at <= size; at += WORD_SIZE) {
    const x = a.getUint32(aAt + at);
    const y = b.getUint32(bAt + at);
    if (x !== y) return x < y ? -1 : 1;
  }
  return 0;
}
