import { documentLimit, valueEnd, valueStart } from './elements.js';
import { LENGTH_SIZE } from './sizes.js';
import { readName } from './text/read-name.js';

/**
 * Steps through the elements of one document or array, checking the bounds of each.
 *
 * @example
 * for (const field = new Cursor(bytes, offset); field.next(); ) use(field.type, field.value);
 */
export class Cursor {
  readonly bytes: Uint8Array;
  readonly limit: number;
  type = 0;
  at = 0;
  value = 0;
  end = 0;

  constructor(bytes: Uint8Array, offset: number) {
    this.bytes = bytes;
    this.limit = documentLimit(bytes, offset);
    this.end = offset + LENGTH_SIZE;
  }

  /** Moves to the next element, or returns false when there is none. */
  next(): boolean {
    const { bytes, limit, end: at } = this;
    if (at >= limit) return false;
    this.at = at;
    this.type = bytes[at];
    this.value = valueStart(bytes, at);
    this.end = valueEnd(bytes, at, this.value, limit);
    return true;
  }

  name(): string {
    return readName(this.bytes, this.at + 1, this.value - 1, false);
  }
}

export function countElements(bytes: Uint8Array, offset: number): number {
  let count = 0;
  for (const field = new Cursor(bytes, offset); field.next(); ) count++;
  return count;
}
