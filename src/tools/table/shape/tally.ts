import { Document } from '../../../core/document/document.js';
import { POWERS_OF_TEN } from '../../../core/json/exact-product.js';
import { normalize } from '../../../core/values/decimal-text.js';
import { decimalParts, readDecimalWords } from '../../../core/values/decimal128-bits.js';
import { documentLimit, valueEnd, valueStart } from '../../../core/wire/elements.js';
import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { readBigInt64, readInt32, readInt64Rounded } from '../../../core/wire/numbers.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import * as Type from '../../../core/wire/type-codes.js';
import { IntList, withRoom } from '../int-list.js';
import { PathIndex, ROOT } from '../path-index.js';
import { type Words, wordsOf } from '../words.js';
import type { Purpose, ShapeSummary } from './summary.js';
import * as Entry from './summary.js';
import { REPEATED_NAME, variantOf } from './variants.js';

// What is kept for each path.
/** Its newest entry, plus one. */
const LAST_ENTRY = 0;
/** The number of the last document or subdocument that had it. */
const SEEN_IN = 1;
const STRIDE = 2;

/**
 * Counts the paths and types of valid documents, on any thread, for a `Shape` to merge. Its memory
 * grows with the distinct paths since the last `take`, by about 100 bytes and the name for each.
 */
export class ShapeTally {
  private readonly purpose: Purpose;
  /** An array is one cell of CSV, whatever it holds. */
  private readonly entersArrays: boolean;
  private readonly countsDigits: boolean;
  private source: Words = wordsOf(new Uint8Array(0));
  private index = new PathIndex();
  private paths: Int32Array = new Int32Array(STRIDE);
  private entries = new Float64Array(0);
  private variants = new IntList();
  /** For each entry, the one before it at its path, or `NOT_FOUND`. */
  private older = new IntList();
  private ids = new Map<number, Uint8Array>();
  private documents = 0;
  private bytes = 0;
  private visits = 0;

  constructor(purpose: Purpose) {
    this.purpose = purpose;
    this.entersArrays = purpose !== 'csv';
    this.countsDigits = purpose === 'parquet' || purpose === 'schema';
  }

  add(bytes: Uint8Array, offset: number): void {
    if (bytes !== this.source.bytes) this.source = wordsOf(bytes);
    const known = this.variants.length;
    this.addFields(ROOT, offset);
    this.documents++;
    this.bytes += readInt32(bytes, offset);
    if (this.variants.length > known) this.keepId(known, offset);
  }

  /** Adds documents that lie one after another. */
  addBlock(block: Uint8Array): void {
    for (let at = 0; at < block.length; at += readInt32(block, at)) this.add(block, at);
  }

  /** What was added since the last call. */
  take(): ShapeSummary {
    const { documents, bytes, ids } = this;
    const { groups, starts, pool, poolSize, size } = this.index.names;
    const entries = this.entries.slice(0, this.variants.length * Entry.ENTRY_SIZE);
    this.index = new PathIndex();
    this.paths = new Int32Array(STRIDE);
    this.entries = new Float64Array(0);
    [this.variants, this.older, this.ids] = [new IntList(), new IntList(), new Map()];
    [this.documents, this.bytes, this.visits] = [0, 0, 0];
    return {
      documents,
      bytes,
      parents: groups.items.slice(0, size),
      nameStarts: starts.items.slice(0, size),
      names: pool.bytes.slice(0, poolSize),
      entries,
      ids,
    };
  }

  private addFields(parent: number, offset: number): void {
    const { source, index } = this;
    const { bytes } = source;
    const limit = documentLimit(bytes, offset);
    this.visits = (this.visits + 1) | 0;
    const { visits } = this;
    for (let at = offset + LENGTH_SIZE, previous = ROOT; at < limit; ) {
      let path = index.find(parent, previous, source, at, limit);
      if (path === NOT_FOUND) path = this.withRecord(index.addFound(parent, source, at));
      const { value } = index;
      const end = valueEnd(bytes, at, value, limit);
      if (this.paths[path * STRIDE + SEEN_IN] === visits) this.count(path, REPEATED_NAME, 0);
      this.paths[path * STRIDE + SEEN_IN] = visits;
      this.addValue(path, bytes[at], value, end - at);
      previous = path;
      at = end;
    }
  }

  private addItems(parent: number, offset: number): void {
    const { bytes } = this.source;
    const limit = documentLimit(bytes, offset);
    const path = this.withRecord(this.index.itemsOf(parent));
    for (let at = offset + LENGTH_SIZE; at < limit; ) {
      const value = valueStart(bytes, at);
      const end = valueEnd(bytes, at, value, limit);
      this.addValue(path, bytes[at], value, end - at);
      at = end;
    }
  }

  private withRecord(path: number): number {
    this.paths = withRoom(this.paths, (path + 1) * STRIDE);
    return path;
  }

  private addValue(path: number, type: number, value: number, size: number): void {
    const { bytes } = this.source;
    const variant = variantOf(bytes, type, value);
    const entry = this.count(path, variant, size);
    if (variant === Type.DOCUMENT) this.addFields(path, value);
    else if (variant === Type.ARRAY) {
      if (this.entersArrays) this.addItems(path, value);
    } else if (this.countsDigits) {
      if (type === Type.INT32 || type === Type.INT64) this.measureInteger(entry, type, value);
      else if (type === Type.DECIMAL128) this.measureDecimal(entry, value);
    }
  }

  /** Returns where the entry starts. */
  private count(path: number, variant: number, size: number): number {
    let entry = this.paths[path * STRIDE + LAST_ENTRY] - 1;
    while (entry >= 0 && this.variants.items[entry] !== variant) entry = this.older.items[entry];
    const start = (entry < 0 ? this.newEntry(path, variant) : entry) * Entry.ENTRY_SIZE;
    this.entries[start + Entry.COUNT]++;
    this.entries[start + Entry.BYTES] += size;
    return start;
  }

  private newEntry(path: number, variant: number): number {
    const { entries } = this;
    const entry = this.variants.length;
    const start = entry * Entry.ENTRY_SIZE;
    if (start === entries.length) {
      this.entries = new Float64Array(2 * start + Entry.ENTRY_SIZE);
      this.entries.set(entries);
    }
    this.entries[start + Entry.PATH] = path;
    this.entries[start + Entry.VARIANT] = variant;
    this.variants.push(variant);
    this.older.push(this.paths[path * STRIDE + LAST_ENTRY] - 1);
    this.paths[path * STRIDE + LAST_ENTRY] = entry + 1;
    return entry;
  }

  private measureInteger(entry: number, type: number, value: number): void {
    const { bytes } = this.source;
    const near = type === Type.INT32 ? readInt32(bytes, value) : readInt64Rounded(bytes, value);
    if (Math.abs(near) < POWERS_OF_TEN[this.entries[entry + Entry.WHOLE_DIGITS]]) return;
    const text = String(type === Type.INT32 ? near : readBigInt64(bytes, value));
    this.raise(entry + Entry.WHOLE_DIGITS, text.length - Number(near < 0));
  }

  private measureDecimal(entry: number, value: number): void {
    const parts = decimalParts(readDecimalWords(this.source.bytes, value));
    if (typeof parts === 'number') {
      this.raise(entry + Entry.WHOLE_DIGITS, Number.POSITIVE_INFINITY);
      return;
    }
    this.raise(entry + Entry.WRITTEN_SCALE, -parts.exponent);
    if (parts.digits === '') return;
    this.raise(entry + Entry.WHOLE_DIGITS, parts.digits.length + parts.exponent);
    if (-parts.exponent > this.entries[entry + Entry.NEEDED_SCALE]) {
      this.raise(entry + Entry.NEEDED_SCALE, -normalize(parts).exponent);
    }
  }

  private raise(place: number, value: number): void {
    if (value > this.entries[place]) this.entries[place] = value;
  }

  /** Keeps the document's `_id` for those of its new entries that `Shape.merge` may refuse. */
  private keepId(firstEntry: number, offset: number): void {
    let id: Uint8Array | undefined;
    for (let entry = firstEntry; entry < this.variants.length; entry++) {
      if (this.purpose !== 'csv' && this.variants.items[entry] !== REPEATED_NAME) continue;
      id ??= onlyId(this.source.bytes, offset);
      this.ids.set(entry, id);
    }
  }
}

function onlyId(bytes: Uint8Array, offset: number): Uint8Array {
  const id = new Document(bytes, offset, false).getField('_id');
  // A copy, since a thread is sent all the memory that a view lies in.
  return (id.eoo() ? Document.EMPTY : id.wrap()).copy().objdata();
}
