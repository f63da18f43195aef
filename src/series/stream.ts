import { valueEnd } from '../core/wire/elements.js';
import { BSONError } from '../core/wire/errors/bson-error.js';
import * as Type from '../core/wire/type-codes.js';
import { LastValue, RAW_BITS } from './last-value.js';
import { Slots, WORD_SIZE } from './simple8b.js';

// A compressed column is a run of items, each led by a control byte:
//
//   00              the end of the column, or of an interleaved section
//   a BSON type     a literal: an element with no name, which is one row
//   8n to Dn        n + 1 Simple-8b words; the first digit picks the scale of doubles
//   F0, F1, F2      an interleaved section

export const END = 0x00;
const LAST_PLAIN_TYPE = 0x1f;
const FIRST_WORDS = 0x80;
const SCALES = [RAW_BITS, 1, 10, 100, 1e4, 1e8];

export function isWords(control: number): boolean {
  return control >= FIRST_WORDS && control < FIRST_WORDS + 0x10 * SCALES.length;
}

function isLiteral(control: number): boolean {
  const isPlain = control !== END && control <= LAST_PLAIN_TYPE;
  return isPlain || control === Type.MAX_KEY || control === Type.MIN_KEY;
}

/** The items of a column that are not taken yet. The streams of a section share them. */
export interface Items {
  readonly bytes: Uint8Array;
  at: number;
  /** Where the column's last byte is, which is known to be zero. */
  readonly limit: number;
}

/** One value or a skip for each row, from literals and deltas. */
export class Stream {
  readonly last: LastValue;
  /** The current row has a value, which is `last`. */
  hasValue = false;
  private readonly slots: Slots;
  private readonly items: Items;

  constructor(items: Items) {
    this.items = items;
    this.last = new LastValue(items.bytes);
    this.slots = new Slots(items.bytes);
  }

  /** Whether the next row needs another item. */
  isUsedUp(): boolean {
    return this.slots.isUsedUp();
  }

  /** Moves to the next row. */
  next(): void {
    const { slots, last } = this;
    if (slots.isUsedUp() && !this.takeItem()) return;
    const slot = slots.next();
    if (slot === 'delta') last.add(slots.delta);
    else if (slot === 'zero') last.repeat();
    this.hasValue = slot !== 'skip' && last.type !== Type.EOO;
  }

  /** Takes words and returns true, or takes a literal, which is the row. */
  private takeItem(): boolean {
    const { items, last, slots } = this;
    const { bytes, at, limit } = items;
    const control = bytes[at];
    if (isWords(control)) {
      items.at = at + 1 + WORD_SIZE * ((control & 0xf) + 1);
      if (items.at > limit) throw damaged('Its words run past its end');
      slots.load(at + 1, items.at);
      last.beginWords(SCALES[(control - FIRST_WORDS) >> 4]);
      return true;
    }
    if (control === END) throw damaged('A stream ends before the others of its section');
    if (!isLiteral(control))
      throw damaged(`It has the unknown control byte 0x${control.toString(16)}`);
    if (bytes[at + 1] !== 0) throw damaged('A literal has a name');
    items.at = valueEnd(bytes, at, at + 2, limit);
    last.setLiteral(control, bytes, at + 2, items.at);
    slots.forget();
    this.hasValue = true;
    return false;
  }
}

export function damaged(reason: string): BSONError {
  return new BSONError('invalid-bson', reason);
}
