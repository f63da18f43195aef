import { documentLimit, valueEnd } from '../../wire/elements.js';
import { NOT_FOUND } from '../../wire/lookup.js';
import { readInt32 } from '../../wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../wire/sizes.js';
import * as Type from '../../wire/type-codes.js';
import { isContainerType } from '../../wire/types.js';
import { changedInput } from '../changed-input.js';
import { PathIndex, ROOT } from '../path-index.js';
import type { Words } from '../words.js';
import type { Columns } from './columns.js';

/** Up to this many, a loop is faster than `fill`. */
const FEW_PATHS = 32;

/** Finds the elements of all a table's columns in one walk of a document. Arrays are entered by index only. */
export class CellFinder {
  /** The path of each column. */
  readonly paths: Int32Array;
  /** For each path, the type that was found there, or `EOO`. */
  readonly types: Uint8Array;
  /** For each path that was found, where its value starts. */
  readonly values: Int32Array;
  /** Whether a path led into an array, through which it may reach more. */
  hasEnteredArray = false;
  private readonly index = new PathIndex();
  /** For each path, how many names go on from it. */
  private readonly branches: Int32Array;
  /** For a shape's columns, 1 for each path that is one. Every element must then be in some cell. */
  private readonly isLeaf: Uint8Array | undefined;

  constructor({ headings, leaves }: Columns) {
    const { index } = this;
    this.paths = Int32Array.from(leaves ?? headings.map((path) => path.split('.')), (names) =>
      names.reduce((parent, name) => index.addName(parent, name), ROOT),
    );
    const { size, groups } = index.names;
    this.types = new Uint8Array(size);
    this.values = new Int32Array(size);
    this.branches = new Int32Array(size);
    for (let path = ROOT + 1; path < size; path++) this.branches[groups.items[path]]++;
    this.isLeaf = leaves && new Uint8Array(size);
    if (this.isLeaf) for (const path of this.paths) this.isLeaf[path] = 1;
  }

  find(source: Words, offset: number): void {
    const { types, isLeaf } = this;
    if (types.length > FEW_PATHS) types.fill(Type.EOO);
    else for (let path = 0; path < types.length; path++) types[path] = Type.EOO;
    this.hasEnteredArray = false;
    if (isLeaf === undefined) {
      this.findNamed(source, ROOT, offset);
    } else {
      const stray = this.findLeaves(source, ROOT, offset, isLeaf);
      if (stray !== NOT_FOUND) throw changedInput(source.bytes, offset, stray);
    }
  }

  /** Of two fields with one name, the first counts. */
  private findNamed(source: Words, parent: number, offset: number): void {
    const { index, types, branches } = this;
    const { bytes } = source;
    const limit = documentLimit(bytes, offset);
    let wanted = branches[parent];
    for (let at = offset + LENGTH_SIZE, previous = ROOT; at < limit && wanted > 0; ) {
      const path = index.find(parent, previous, source, at, limit);
      const { value } = index;
      const type = bytes[at];
      at = valueEnd(bytes, at, value, limit);
      if (path === NOT_FOUND || types[path] !== Type.EOO) continue;
      wanted--;
      previous = path;
      types[path] = type;
      this.values[path] = value;
      if (branches[path] === 0 || !isContainerType(type)) continue;
      if (type === Type.ARRAY) this.hasEnteredArray = true;
      this.findNamed(source, path, value);
    }
  }

  /** Returns an element that has no cell, or `NOT_FOUND`. */
  private findLeaves(source: Words, parent: number, offset: number, isLeaf: Uint8Array): number {
    const { index, types } = this;
    const { bytes } = source;
    const limit = documentLimit(bytes, offset);
    for (let at = offset + LENGTH_SIZE, path = ROOT; at < limit; ) {
      path = index.find(parent, path, source, at, limit);
      if (path === NOT_FOUND || types[path] !== Type.EOO) return at;
      const { value } = index;
      if (bytes[at] === Type.DOCUMENT && readInt32(bytes, value) > EMPTY_DOCUMENT_SIZE) {
        // Its fields have cells of their own, so its own is empty.
        types[path] = Type.NULL;
        const stray = this.findLeaves(source, path, value, isLeaf);
        if (stray !== NOT_FOUND) return stray;
      } else {
        if (isLeaf[path] === 0) return at;
        types[path] = bytes[at];
        this.values[path] = value;
      }
      at = valueEnd(bytes, at, value, limit);
    }
    return NOT_FOUND;
  }
}
