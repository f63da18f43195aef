import { NOT_FOUND } from '../lookup.js';
import type { EncodedName } from '../path.js';
import { NameSet } from './name-set.js';

/** One level of a tree of names: what is held for each field, found by the field's bytes. */
export class NameMap<T> {
  readonly names = new NameSet();
  /** By the number of each name. */
  readonly values: T[] = [];

  /** Gives the name a value unless it has one, and returns the one that it then has. */
  add(name: EncodedName, value: T): T {
    const number = this.names.add(name);
    this.values[number] ??= value;
    return this.values[number];
  }

  /** The value for the name of the element at `at`. */
  match(bytes: Uint8Array, at: number): T | undefined {
    const number = this.names.match(bytes, at);
    return number === NOT_FOUND ? undefined : this.values[number];
  }
}
