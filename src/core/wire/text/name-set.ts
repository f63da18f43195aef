import { cstringEnd } from '../elements.js';
import { NOT_FOUND } from '../lookup.js';
import type { EncodedName } from '../path.js';

/** A random seed for the hash, so that no one can choose names that all fall into one slot. */
const SEED = /* @__PURE__ */ Math.floor(/* @__PURE__ */ Math.random() * 0x4000_0000);
const INITIALS = 32;
const SEVERAL = -2;
const MIXER = 0x9e37_79b1 | 0;

/** Names, each with a number from 0. An element's name is looked up as it is scanned, undecoded. */
export class NameSet {
  /** Where the value starts, of the element that `match` last looked at. */
  value = 0;
  private readonly names: EncodedName[] = [];
  /** Each name's number, at the first free slot from its hash. It is at most a quarter full. */
  private slots: number[] = new Array(8).fill(NOT_FOUND);

  /** For the low bits of a first byte, the only name that starts with them. Most need no hash then. */
  private readonly byInitial: number[] = new Array(INITIALS).fill(NOT_FOUND);

  get size(): number {
    return this.names.length;
  }

  /** The name's number, which is a new one unless it was added before. */
  add(name: EncodedName): number {
    const slot = this.slotFor(name);
    if (this.slots[slot] !== NOT_FOUND) return this.slots[slot];
    this.slots[slot] = this.names.push(name) - 1;
    const initial = Math.max(name[0], 0) % INITIALS;
    this.byInitial[initial] = this.byInitial[initial] === NOT_FOUND ? this.size - 1 : SEVERAL;
    if (4 * this.size > this.slots.length) {
      this.slots = new Array(4 * this.slots.length).fill(NOT_FOUND);
      for (const [number, each] of this.names.entries()) this.slots[this.slotFor(each)] = number;
    }
    return this.size - 1;
  }

  /**
   * The number of the name of the element at `at`, or `NOT_FOUND`. Where several names start alike,
   * the one numbered `likely` is tried before the hash.
   */
  match(bytes: Uint8Array, at: number, likely = 0): number {
    const only = this.byInitial[bytes[at + 1] & (INITIALS - 1)];
    const number = only === SEVERAL ? likely : only;
    let same = 0;
    if (number !== NOT_FOUND) {
      const name = this.names[number];
      while (bytes[at + 1 + same] === name[same]) same++;
      this.value = at + same + 2;
      if (same === name.length - 1 && bytes[at + 1 + same] === 0) return number;
    }
    if (only === SEVERAL) return this.matchByHash(bytes, at);
    this.value = cstringEnd(bytes, at + 1 + same);
    return NOT_FOUND;
  }

  private matchByHash(bytes: Uint8Array, at: number): number {
    const { slots, names } = this;
    let hash = SEED;
    let end = at + 1;
    for (let byte = bytes[end]; byte > 0; byte = bytes[++end]) hash = Math.imul(hash ^ byte, MIXER);
    this.value = end + 1;
    for (
      let slot = hash >>> Math.clz32(slots.length - 1);
      ;
      slot = (slot + 1) & (slots.length - 1)
    ) {
      const number = slots[slot];
      if (number === NOT_FOUND) return number;
      const name = names[number];
      if (name.length !== end - at) continue;
      let same = 0;
      while (bytes[at + 1 + same] === name[same]) same++;
      if (same === name.length - 1) return number;
    }
  }

  private slotFor(name: EncodedName): number {
    const { slots, names } = this;
    let hash = SEED;
    for (let i = 0; i < name.length - 1; i++) hash = Math.imul(hash ^ name[i], MIXER);
    for (
      let slot = hash >>> Math.clz32(slots.length - 1);
      ;
      slot = (slot + 1) & (slots.length - 1)
    ) {
      if (slots[slot] === NOT_FOUND) return slot;
      const known = names[slots[slot]];
      if (known.length === name.length && known.every((byte, i) => byte === name[i])) return slot;
    }
  }
}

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
