import { Cursor } from './cursor.js';
import { findField, NOT_FOUND } from './lookup.js';
import { readInt32 } from './numbers.js';
import type { EncodedName } from './path.js';

// Looking up each of many names by a scan would cost their number times the document's size.

/** Up to this many names, or bytes of a document, scanning costs less than an index. */
const FEW_NAMES = 64;
const SMALL_DOCUMENT = 512;

/** What `findField` is. */
export type FindField = (bytes: Uint8Array, offset: number, name: EncodedName) => number;

/** A `findField` for looking up about `count` names in one buffer, which must not change meanwhile. */
export function fieldFinder(count: number): FindField {
  if (count <= FEW_NAMES) return findField;
  const indexes = new Map<number, FieldIndex>();
  return (bytes, offset, name) => {
    if (readInt32(bytes, offset) <= SMALL_DOCUMENT) return findField(bytes, offset, name);
    const index = indexes.get(offset) ?? new FieldIndex(bytes, offset);
    indexes.set(offset, index);
    return index.find(name);
  };
}

/** Drawn once, so that no one can choose names that all fall into one slot. */
const SEED = /* @__PURE__ */ Math.floor(/* @__PURE__ */ Math.random() * 0x7fff_ffff);
const EMPTY = 0;

/** The names of one document. It reads no further than a scan would, so it meets the same damage. */
class FieldIndex {
  private readonly field: Cursor;
  /** Each element's position, at the first empty slot from its hash. It is at most half full. */
  private slots = new Uint32Array(FEW_NAMES);
  private count = 0;

  constructor(bytes: Uint8Array, offset: number) {
    this.field = new Cursor(bytes, offset);
  }

  find(name: EncodedName): number {
    const { field } = this;
    const known = this.slots[this.slotOf(name, 0)];
    if (known !== EMPTY) return known;
    while (field.next()) {
      this.add(field.at);
      if (isSameName(field.bytes, field.at + 1, name, 0)) return field.at;
    }
    return NOT_FOUND;
  }

  private add(at: number): void {
    const slot = this.slotOf(this.field.bytes, at + 1);
    if (this.slots[slot] !== EMPTY) return;
    this.slots[slot] = at;
    if (2 * ++this.count < this.slots.length) return;
    const full = this.slots;
    this.slots = new Uint32Array(4 * full.length);
    for (const each of full)
      if (each !== EMPTY) this.slots[this.slotOf(this.field.bytes, each + 1)] = each;
  }

  /** The slot that holds the name at `start`, or would. */
  private slotOf(name: ArrayLike<number>, start: number): number {
    const { slots, field } = this;
    let hash = SEED;
    for (let at = start; name[at] > 0; at++)
      hash = Math.imul(hash ^ name[at], 0x9e37_79b1) ^ (hash >>> 15);
    for (let slot = (hash >>> 8) & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      if (slots[slot] === EMPTY || isSameName(field.bytes, slots[slot] + 1, name, start))
        return slot;
    }
  }
}

/** `name` is stored or encoded, so it ends with a zero or with the last number of its list. */
function isSameName(
  bytes: Uint8Array,
  at: number,
  name: ArrayLike<number>,
  start: number,
): boolean {
  let same = 0;
  while (bytes[at + same] > 0 && bytes[at + same] === name[start + same]) same++;
  return bytes[at + same] === 0 && (name[start + same] === 0 || same === name.length - 1);
}
