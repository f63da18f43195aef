import { valueStart } from '../../core/wire/elements.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { encodeName } from '../../core/wire/path.js';
import { ByteSet } from './byte-set.js';
import { withRoom } from './int-list.js';
import { isSameRun, type Words, wordsOf } from './words.js';

/** The number of the document itself. As the name before another, it means that there was none. */
export const ROOT = 0;

// What is kept for each path.
const FIRST_FIELD = 0;
const NEXT_FIELD = 1;
const ITEMS = 2;
/** A bit for each of its fields' names, which turns most other names away with no hash. */
const NAME_BITS = 3;
const STRIDE = 4;

const NO_NAME = /* @__PURE__ */ wordsOf(new Uint8Array(0));

/**
 * Numbers the paths of a tree of names. The documents of a collection repeat their names in much the
 * same order, so each name is guessed from the one before it, and most cost one comparison of bytes.
 */
export class PathIndex {
  /** Each path's last name with its zero, in the group of its parent. An array's items have no bytes. */
  readonly names = new ByteSet();
  /** Where the value starts, of the element that was last looked up. */
  value = 0;
  private links: Int32Array = new Int32Array(STRIDE);

  constructor() {
    this.names.add(NOT_FOUND, NO_NAME, 0, 0);
  }

  /** The path of the element at `at`, which follows `previous` in `parent`; or `NOT_FOUND`. */
  find(parent: number, previous: number, source: Words, at: number, limit: number): number {
    const { names, links } = this;
    const link = previous === ROOT ? parent * STRIDE + FIRST_FIELD : previous * STRIDE + NEXT_FIELD;
    const guess = links[link];
    if (guess !== ROOT) {
      const length = names.lengthOf(guess);
      this.value = at + 1 + length;
      const isRight =
        this.value <= limit &&
        isSameRun(source.view, at + 1, names.pool.view, names.starts.items[guess], length);
      if (isRight) return guess;
    }
    return this.search(parent, link, source, at);
  }

  /** Adds the element that `find` has just not found. */
  addFound(parent: number, source: Words, at: number): number {
    return this.add(parent, source, at + 1, this.value - at - 1);
  }

  /** The path of a name in `parent`, which is added when it is new. */
  addName(parent: number, name: string): number {
    const bytes = Uint8Array.from(encodeName(name));
    bytes[bytes.length - 1] = 0;
    return this.add(parent, wordsOf(bytes), 0, bytes.length);
  }

  /** The path of the items of arrays at `parent`, which is added when it is new. */
  itemsOf(parent: number): number {
    const link = parent * STRIDE + ITEMS;
    if (this.links[link] === ROOT) {
      const items = this.names.add(parent, NO_NAME, 0, 0);
      this.links = withRoom(this.links, this.names.size * STRIDE);
      this.links[link] = items;
    }
    return this.links[link];
  }

  private search(parent: number, link: number, source: Words, at: number): number {
    this.value = valueStart(source.bytes, at);
    const length = this.value - at - 1;
    const bit = bitOf(source, at + 1, length);
    if ((this.links[parent * STRIDE + NAME_BITS] & bit) === 0) return NOT_FOUND;
    const path = this.names.find(parent, source, at + 1, length);
    if (path !== NOT_FOUND) this.links[link] = path;
    return path;
  }

  private add(parent: number, source: Words, start: number, length: number): number {
    const path = this.names.add(parent, source, start, length);
    this.links = withRoom(this.links, this.names.size * STRIDE);
    this.links[parent * STRIDE + NAME_BITS] |= bitOf(source, start, length);
    return path;
  }
}

function bitOf({ bytes }: Words, start: number, length: number): number {
  return 1 << ((bytes[start] + 7 * length) & 31);
}
