import { NOT_FOUND } from '../../core/wire/lookup.js';
import { LENGTH_SIZE, WORD_SIZE } from '../../core/wire/sizes.js';
import { IntList } from './int-list.js';
import { copyRun, isSameRun, type Words, wordsOf } from './words.js';

const INITIAL_SLOTS = 16;
const MULTIPLIER = 0x9e37_79b1;
/** Differs between runs, so that no input collides every time. No output depends on it. */
const SEED = (Math.random() * 0x7fff_ffff) | 0;

function mixed(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, MULTIPLIER);
  return product ^ (product >>> 15);
}

function hashOf(group: number, view: DataView, start: number, length: number): number {
  const end = start + length;
  let hash = mixed(mixed(SEED, group), length);
  let at = start;
  for (; at + WORD_SIZE <= end; at += WORD_SIZE) hash = mixed(hash, view.getInt32(at, true));
  for (; at < end; at++) hash = mixed(hash, view.getUint8(at));
  return mixed(hash, 0);
}

/**
 * Numbers distinct runs of bytes from 0, in the order they come, and makes no strings. The same bytes
 * in another `group` are another member.
 */
export class ByteSet {
  /** The members up to `poolSize`, each after its length: what Parquet has in a dictionary page. */
  pool: Words = wordsOf(new Uint8Array(0));
  poolSize = 0;
  /** Where each member's bytes start in the pool. */
  readonly starts = new IntList();
  readonly groups = new IntList();
  private readonly hashes = new IntList();
  /** A member's number plus one, at its hash or the next free place. At most half are taken. */
  private slots = new Int32Array(INITIAL_SLOTS);

  get size(): number {
    return this.starts.length;
  }

  lengthOf(member: number): number {
    return this.pool.view.getInt32(this.starts.items[member] - LENGTH_SIZE, true);
  }

  /** A member's number, or `NOT_FOUND`. */
  find(group: number, { view }: Words, start: number, length: number): number {
    const slot = this.slotOf(hashOf(group, view, start, length), group, view, start, length);
    return this.slots[slot] === 0 ? NOT_FOUND : this.slots[slot] - 1;
  }

  /** A member's number. It is copied when it is new. */
  add(group: number, source: Words, start: number, length: number): number {
    const hash = hashOf(group, source.view, start, length);
    const slot = this.slotOf(hash, group, source.view, start, length);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    this.append(source, start, length);
    this.groups.push(group);
    this.hashes.push(hash);
    this.slots[slot] = this.size;
    if (2 * this.size > this.slots.length) this.rehash();
    return this.size - 1;
  }

  /** It keeps room for about as many members as it had, and no more. */
  clear(): void {
    const slots = Math.max(INITIAL_SLOTS, 2 ** (33 - Math.clz32(this.size)));
    this.poolSize = 0;
    for (const list of [this.starts, this.groups, this.hashes]) list.length = 0;
    this.slots = new Int32Array(slots);
  }

  private slotOf(
    hash: number,
    group: number,
    view: DataView,
    start: number,
    length: number,
  ): number {
    const { slots } = this;
    const mask = slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const member = slots[slot] - 1;
      if (member < 0) return slot;
      const isSame =
        this.hashes.items[member] === hash &&
        this.groups.items[member] === group &&
        this.lengthOf(member) === length &&
        isSameRun(view, start, this.pool.view, this.starts.items[member], length);
      if (isSame) return slot;
    }
  }

  private append(source: Words, start: number, length: number): void {
    const to = this.poolSize + LENGTH_SIZE;
    const { bytes } = this.pool;
    if (to + length > bytes.length) {
      this.pool = wordsOf(new Uint8Array(Math.max(to + length, 2 * bytes.length)));
      this.pool.bytes.set(bytes);
    }
    this.pool.view.setInt32(this.poolSize, length, true);
    copyRun(source, start, length, this.pool, to);
    this.starts.push(to);
    this.poolSize = to + length;
  }

  private rehash(): void {
    const slots = new Int32Array(4 * this.slots.length);
    const mask = slots.length - 1;
    for (let member = 0; member < this.size; member++) {
      let slot = this.hashes.items[member] & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = member + 1;
    }
    this.slots = slots;
  }
}
