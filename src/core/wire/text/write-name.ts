import { WORD_SIZE } from '../sizes.js';
import type { Writer } from '../writer.js';

// Objects of one shape have the same names in the same places. Four stored words put such a name down
// faster than `charCodeAt` reads it, and finding it by its place reads none of its characters.

const SLOTS = 512;
const WORDS = 4;
/** A slot holds an ASCII name, then zeros. The value is written over all of them but the first. */
const SLOT_SIZE = WORDS * WORD_SIZE;
/** The type byte and the name's zero. */
const FRAMING = 2;

const names: string[] = new Array(SLOTS).fill('');
const words = new Int32Array(SLOTS * WORDS);

/** `out.field(name)`, for the name at `index` among an object's `count`. */
export function fieldOfShape(out: Writer, name: string, index: number, count: number): number {
  const slot = (count * 37 + name.length * 101 + index) & (SLOTS - 1);
  if (names[slot] !== name) return writeAndRemember(out, name, slot);
  out.reserve(1 + SLOT_SIZE);
  const { position: at, view } = out;
  view.setInt32(at + 1, words[slot * WORDS], true);
  view.setInt32(at + 1 + WORD_SIZE, words[slot * WORDS + 1], true);
  view.setInt32(at + 1 + 2 * WORD_SIZE, words[slot * WORDS + 2], true);
  view.setInt32(at + 1 + 3 * WORD_SIZE, words[slot * WORDS + 3], true);
  out.position = at + name.length + FRAMING;
  return at;
}

function writeAndRemember(out: Writer, name: string, slot: number): number {
  if (name.length >= SLOT_SIZE) return out.field(name);
  out.reserve(1 + SLOT_SIZE);
  const start = out.position + 1;
  // What an earlier document left in the buffer must not be remembered with the name.
  for (let i = 0; i < WORDS; i++) out.view.setInt32(start + i * WORD_SIZE, 0);
  const at = out.field(name);
  const isAscii = out.position - at === name.length + FRAMING;
  if (isAscii) {
    names[slot] = name;
    for (let i = 0; i < WORDS; i++) {
      words[slot * WORDS + i] = out.view.getInt32(start + i * WORD_SIZE, true);
    }
  }
  return at;
}
