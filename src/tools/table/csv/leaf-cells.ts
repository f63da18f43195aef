import { documentLimit, valueEnd } from '../../../core/wire/elements.js';
import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../../core/wire/sizes.js';
import * as Type from '../../../core/wire/type-codes.js';
import { PathIndex, ROOT } from '../path-index.js';
import { changedInput } from '../shape/shape.js';
import type { Words } from '../words.js';

/** Up to this many, a loop is faster than `fill`. */
const FEW_PATHS = 32;

/**
 * Finds the elements of a shape's columns. Every element must be in some cell, so each name is looked up,
 * by the guesses of a `PathIndex`.
 */
export class LeafCells {
  /** The path of each column. */
  readonly paths: Int32Array;
  /** For each path, the type that was found there, or `EOO`. */
  readonly types: Uint8Array;
  /** For each path that was found, where its value starts. */
  readonly values: Int32Array;
  private readonly index = new PathIndex();
  /** 1 for each path that is a column. */
  private readonly isLeaf: Uint8Array;

  constructor(leaves: readonly (readonly string[])[]) {
    const { index } = this;
    this.paths = Int32Array.from(leaves, (names) =>
      names.reduce((parent, name) => index.addName(parent, name), ROOT),
    );
    const { size } = index.names;
    this.types = new Uint8Array(size);
    this.values = new Int32Array(size);
    this.isLeaf = new Uint8Array(size);
    for (const path of this.paths) this.isLeaf[path] = 1;
  }

  find(source: Words, offset: number): void {
    const { types } = this;
    if (types.length > FEW_PATHS) types.fill(Type.EOO);
    else for (let path = 0; path < types.length; path++) types[path] = Type.EOO;
    const stray = this.findLeaves(source, ROOT, offset);
    if (stray !== NOT_FOUND) throw changedInput(source.bytes, offset, stray);
  }

  /** Returns an element that has no cell, or `NOT_FOUND`. */
  private findLeaves(source: Words, parent: number, offset: number): number {
    const { index, types, isLeaf } = this;
    const { bytes } = source;
    const limit = documentLimit(bytes, offset);
    for (let at = offset + LENGTH_SIZE, path = ROOT; at < limit; ) {
      path = index.find(parent, path, source, at, limit);
      if (path === NOT_FOUND || types[path] !== Type.EOO) return at;
      const { value } = index;
      if (bytes[at] === Type.DOCUMENT && readInt32(bytes, value) > EMPTY_DOCUMENT_SIZE) {
        // Its fields have cells of their own, so its own is empty.
        types[path] = Type.NULL;
        const stray = this.findLeaves(source, path, value);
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
