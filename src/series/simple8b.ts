import { BSONError } from '../core/wire/errors/bson-error.js';
import { readInt32 } from '../core/wire/numbers.js';
import { newInteger, setInteger, shiftLeft, undoZigzag } from './integer.js';

// A Simple-8b word is 64 bits. The lowest four are its selector, which says how the others are cut into
// slots of one width. Selectors 7 and 8 spend four more on an extension, which gives each slot a shift count.

export const WORD_SIZE = 8;

/** What a slot says: the row has no value, the delta is zero, or the delta is in `Slots.delta`. */
export type Slot = 'skip' | 'zero' | 'delta';

const RUN = 15;
const RUN_UNIT = 120;
/** Up to this width a slot lies in the low half of what is left of its word. No wider one shares a word. */
const NARROW = 30;

interface Cut {
  /** The bit at which the first slot starts. */
  readonly start: number;
  readonly width: number;
  /** How many of a slot's low bits are its shift count, and the bits that each count is worth. */
  readonly countBits: number;
  readonly shiftUnit: number;
}

/** By a word's lowest byte, which is its extension and its selector. What is missing is invalid. */
const CUTS = /* @__PURE__ */ cutsByLowByte();

function cutsByLowByte(): (Cut | undefined)[] {
  const cuts = (start: number, countBits: number, shiftUnit: number, widths: number[]): Cut[] =>
    widths.map((width) => ({ start, width, countBits, shiftUnit }));
  const fromSelector1 = cuts(4, 0, 0, [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 60]);
  const extensionsOf7 = [...cuts(8, 0, 0, [7]), ...cuts(8, 4, 1, [6, 7, 8, 9, 11, 14, 18, 28, 56])];
  const extensionsOf8 = [
    ...cuts(8, 0, 0, [8]),
    ...cuts(8, 4, 4, [8, 9, 11, 14, 18, 28, 56]),
    ...cuts(8, 5, 4, [9, 11, 14, 18, 28, 56]),
  ];
  return Array.from({ length: 256 }, (_, byte) => {
    const [extension, selector] = [byte >> 4, byte & 0xf];
    if (selector === 7) return extensionsOf7[extension];
    return selector === 8 ? extensionsOf8[extension] : fromSelector1[selector - 1];
  });
}

/** The slots of some words, one for each row. */
export class Slots {
  readonly delta = newInteger();
  private readonly bytes: Uint8Array;
  /** The words that are not begun. */
  private at = 0;
  private end = 0;
  /** How the current word is cut; none for a run. */
  private cut: Cut | undefined = undefined;
  /** Its bits and slots that are not read yet. */
  private low = 0;
  private high = 0;
  private left = 0;
  private last: Slot = 'zero';

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** Goes on with more words. A run among them may repeat a slot of the earlier ones. */
  load(start: number, end: number): void {
    this.at = start;
    this.end = end;
  }

  /** After a literal, a run repeats zero. */
  forget(): void {
    this.last = 'zero';
  }

  isUsedUp(): boolean {
    return this.left === 0 && this.at === this.end;
  }

  next(): Slot {
    if (this.left === 0) this.beginWord();
    this.left--;
    const { cut } = this;
    if (cut !== undefined) this.last = cut.width > NARROW ? this.wide(cut) : this.narrow(cut);
    return this.last;
  }

  private beginWord(): void {
    const { bytes, at } = this;
    const lowByte = bytes[at];
    const cut = CUTS[lowByte];
    this.at += WORD_SIZE;
    this.cut = cut;
    if (cut !== undefined) {
      this.low = readInt32(bytes, at);
      this.high = readInt32(bytes, at + 4);
      this.left = ((64 - cut.start) / cut.width) | 0;
      this.drop(cut.start);
    } else if ((lowByte & 0xf) === RUN) {
      this.left = RUN_UNIT * ((lowByte >> 4) + 1);
    } else {
      const reason = `A word has the unknown selector 0x${lowByte.toString(16)}`;
      throw new BSONError('invalid-bson', reason);
    }
  }

  private drop(bits: number): void {
    this.low = (this.low >>> bits) | (this.high << (32 - bits));
    this.high >>>= bits;
  }

  private narrow(cut: Cut): Slot {
    const allOnes = (1 << cut.width) - 1;
    const bits = this.low & allOnes;
    this.drop(cut.width);
    if (bits === allOnes) return 'skip';
    if (bits === 0 || cut.countBits > 0) return this.shifted(bits, 0, cut);
    // The commonest slot by far, whose zigzag fits one word.
    const delta = (bits >> 1) ^ -(bits & 1);
    setInteger(this.delta, delta, delta >> 31);
    return 'delta';
  }

  private wide(cut: Cut): Slot {
    const { low, high } = this;
    const isAllOnes = low === -1 && high === (1 << (cut.width - 32)) - 1;
    return isAllOnes ? 'skip' : this.shifted(low, high, cut);
  }

  private shifted(low: number, high: number, { countBits, shiftUnit }: Cut): Slot {
    const { delta } = this;
    const numberLow = countBits > 0 ? (low >>> countBits) | (high << (32 - countBits)) : low;
    if ((numberLow | high) === 0) return 'zero';
    setInteger(delta, numberLow, high >>> countBits);
    if (countBits > 0) shiftLeft(delta, shiftUnit * (low & ((1 << countBits) - 1)));
    undoZigzag(delta);
    return 'delta';
  }
}
