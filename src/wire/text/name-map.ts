import { NOT_FOUND } from '../lookup.js';
import { encodeName } from '../path.js';
import { NameSet } from './name-set.js';

/** One level of a tree of names: what a specification holds for each field, found by the field's bytes. */
export class NameMap<T> {
  private readonly names = new NameSet();
  private readonly values: T[] = [];

  /** Gives the name a value unless it has one, and returns the one that it then has. */
  add(name: string, value: T): T {
    const number = this.names.add(encodeName(name));
    this.values[number] ??= value;
    return this.values[number];
  }

  /** The value for the name of the element at `at`. */
  match(bytes: Uint8Array, at: number): T | undefined {
    const number = this.names.match(bytes, at);
    return number === NOT_FOUND ? undefined : this.values[number];
  }
}
