import { documentLimit, valueEnd, valueStart } from '../../../core/wire/elements.js';
import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import * as Type from '../../../core/wire/type-codes.js';
import { ByteSet } from '../byte-set.js';
import { IntList } from '../int-list.js';
import { PathIndex, ROOT } from '../path-index.js';
import { changedInput } from '../shape/shape.js';
import { variantOf } from '../shape/variants.js';
import { type Words, wordsOf } from '../words.js';
import { unscaledOf } from './decimals.js';
import { ARRAYS, DOCUMENTS, type Field, type Layout } from './layout.js';
import { Rest, type Step } from './rest.js';

/**
 * Where one field's values are in a block. A null or missing value leaves nothing here, so a document
 * costs what it has, and not what the schema has.
 */
export class Shred {
  readonly field: Field;
  readonly path: number;
  /** The set of the variants that it takes. */
  readonly variants: number;
  readonly isLeaf: boolean;
  /** A struct's fields, or the item of a list or a map. */
  readonly inner: Shred[] = [];
  /** For each value, the number of the struct or the item that it is in, counted from the block's start. */
  readonly owners = new IntList();
  /** For each value of a leaf, where it starts. */
  readonly values = new IntList();
  /** For each value of a leaf, or each entry of a map, where its element starts. */
  readonly elements = new IntList();
  /** For each list or map, how many items it has. */
  readonly lengths = new IntList();
  /** The sum of `lengths`. */
  items = 0;

  constructor(field: Field, path: number) {
    this.field = field;
    this.path = path;
    this.isLeaf = 'variants' in field;
    if ('variants' in field) this.variants = field.variants;
    else this.variants = field.kind === 'list' ? ARRAYS : DOCUMENTS;
  }

  clear(): void {
    for (const list of [this.owners, this.values, this.elements, this.lengths]) list.clear();
    this.items = 0;
  }
}

/** Sorts the elements of a block of valid documents by their fields, in one walk that copies no value. */
export class Shredder {
  readonly root: Shred;
  /** Without it, a value that fits no column is an error. */
  readonly rest: Rest | undefined;
  private readonly index = new PathIndex();
  /** The way to the document or array that is being walked. */
  private readonly steps: Step[] = [];
  /** The keys of the block's maps, each map a group of its own. Only a pinned schema can meet one twice. */
  private readonly keys = new ByteSet();
  private readonly byPath: Shred[] = [];
  private readonly isWrapped: boolean;
  private source: Words = wordsOf(new Uint8Array(0));

  constructor({ root, isWrapped, hasRest }: Layout) {
    this.rest = hasRest ? new Rest() : undefined;
    this.root = this.shredOf(root, ROOT);
    this.isWrapped = isWrapped;
  }

  /** Forgets the last block, and returns how many documents this one has. */
  shred(source: Words): number {
    const { bytes } = source;
    const { root } = this;
    let rows = 0;
    this.source = source;
    for (const shred of this.byPath) shred.clear();
    this.rest?.clear();
    this.keys.clear();
    this.steps.length = 0;
    for (let at = 0; at < bytes.length; at += readInt32(bytes, at), rows++) {
      if (this.isWrapped) {
        root.inner[0].owners.push(rows);
        this.addItems(root.inner[0], at);
      } else {
        this.addFields(root, rows, at);
        this.rest?.endRow(rows);
      }
    }
    return rows;
  }

  /** The error for an element of the last block that its column cannot hold. */
  misfit(at: number): Error {
    const { bytes } = this.source;
    let start = 0;
    while (start + readInt32(bytes, start) <= at) start += readInt32(bytes, start);
    return changedInput(bytes, start, at);
  }

  private shredOf(field: Field, path: number): Shred {
    const { index } = this;
    const shred = new Shred(field, path);
    this.byPath[path] = shred;
    if ('item' in field) shred.inner.push(this.shredOf(field.item, index.itemsOf(path)));
    for (const [name, inner] of 'fields' in field ? field.fields : []) {
      shred.inner.push(this.shredOf(inner, index.addName(path, name)));
    }
    return shred;
  }

  private addFields(struct: Shred, owner: number, offset: number): void {
    const { source, index, byPath } = this;
    const { bytes } = source;
    const limit = documentLimit(bytes, offset);
    for (let at = offset + LENGTH_SIZE, previous = ROOT; at < limit; ) {
      const path = index.find(struct.path, previous, source, at, limit);
      const { value } = index;
      if (path === NOT_FOUND) {
        this.setAside(at, at);
      } else {
        this.addValue(byPath[path], owner, at, at, value);
        previous = path;
      }
      at = valueEnd(bytes, at, value, limit);
    }
  }

  private addItems(shred: Shred, offset: number): void {
    const { bytes } = this.source;
    const limit = documentLimit(bytes, offset);
    const item = shred.inner[0];
    const isMap = shred.variants === DOCUMENTS;
    const first = shred.items;
    for (let at = offset + LENGTH_SIZE; at < limit; ) {
      const value = valueStart(bytes, at);
      if (!isMap) {
        const step = ~(shred.items - first);
        this.addValue(item, shred.items++, step, at, value);
      } else if (this.rest && this.hasKey(offset, at, value)) {
        this.setAside(at, at);
      } else {
        shred.elements.push(at);
        this.addValue(item, shred.items++, at, at, value);
      }
      at = valueEnd(bytes, at, value, limit);
    }
    shred.lengths.push(shred.items - first);
  }

  private hasKey(map: number, at: number, value: number): boolean {
    const { size } = this.keys;
    return this.keys.add(map, this.source, at + 1, value - at - 1) < size;
  }

  private addValue(shred: Shred, owner: number, step: Step, at: number, value: number): void {
    const { bytes } = this.source;
    const type = bytes[at];
    if (type === Type.NULL) return;
    const { owners, field } = shred;
    const isRepeat = owners.length > 0 && owners.items[owners.length - 1] === owner;
    const fits =
      !isRepeat &&
      (shred.variants & (1 << variantOf(bytes, type, value))) !== 0 &&
      // Columns that were learned from these documents have room for their digits.
      !(
        this.rest &&
        field.kind === 'decimal' &&
        unscaledOf(bytes, type, value, field) === undefined
      );
    if (!fits) {
      this.setAside(step, at);
      return;
    }
    owners.push(owner);
    if (shred.isLeaf) {
      shred.elements.push(at);
      shred.values.push(value);
      return;
    }
    this.steps.push(step);
    if (field.kind === 'struct') this.addFields(shred, owners.length - 1, value);
    else this.addItems(shred, value);
    this.steps.pop();
  }

  private setAside(step: Step, at: number): void {
    const { bytes } = this.source;
    if (this.rest === undefined) throw this.misfit(at);
    if (bytes[at] !== Type.NULL) this.rest.add(bytes, [...this.steps, step], at);
  }
}
