import { binaryEnd } from '../core/wire/elements.js';
import { BSONError } from '../core/wire/errors/bson-error.js';
import { highBitsOf, lowBitsOf, readInt32, TWO_TO_32 } from '../core/wire/numbers.js';
import { BINARY_HEADER_SIZE, LENGTH_SIZE } from '../core/wire/sizes.js';
import * as Type from '../core/wire/type-codes.js';
import { typeName } from '../core/wire/types.js';
import type { Writer } from '../core/wire/writer.js';
import { addTo, byteOf, INTEGER_SIZE, type Integer, newInteger, setByte } from './integer.js';

/** In place of a scale: the integer of a double is its bits. Every other type has this one. */
export const RAW_BITS = 0;

/** The bytes of an ObjectId that its integer holds, from the lowest. The other five stay as they were. */
const ID_BYTES = [11, 3, 10, 2, 9, 1, 0];
const [WORDS_OF_64, WORDS_OF_128] = [2, 4];

const doubleView = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** The last value of a stream: a literal, and the integer form of it that deltas move on. */
export class LastValue {
  /** EOO before any literal. */
  type: number = Type.EOO;
  private bytes: Uint8Array;
  private start = 0;
  private end = 0;
  /** The literal's own bytes are still the value. */
  private isLiteral = true;
  /** The integer is worked out only when words follow, since a literal often follows a literal. */
  private hasInteger = false;
  private readonly integer = newInteger();
  /** For dates, timestamps and ObjectIds, whose deltas change the step from one row to the next. */
  private readonly step = newInteger();
  private hasStep = false;
  private scale = RAW_BITS;
  /** The bits of a double, which outlast a change of scale. */
  private low = 0;
  private high = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  setLiteral(type: number, bytes: Uint8Array, start: number, end: number): void {
    this.type = type;
    this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.isLiteral = true;
    this.hasInteger = false;
  }

  /** Comes before the words of each control byte. */
  beginWords(scale: number): void {
    if (!this.hasInteger) this.readInteger();
    if (this.type === Type.DOUBLE) this.rescale(scale);
    else if (scale !== RAW_BITS) throw this.misfit('a scale');
  }

  /** A delta of zero. */
  repeat(): void {
    if (this.hasStep) addTo(this.integer, this.step, WORDS_OF_64);
  }

  add(delta: Integer): void {
    const { integer, type } = this;
    this.isLiteral = false;
    if (type === Type.DATE || type === Type.TIMESTAMP || type === Type.OBJECT_ID) {
      addTo(this.step, delta, WORDS_OF_64);
      this.hasStep = true;
      this.repeat();
    } else if (type === Type.DOUBLE) {
      addTo(integer, delta, WORDS_OF_64);
      this.unscale();
    } else if (type === Type.INT32 || type === Type.INT64 || type === Type.BOOLEAN) {
      addTo(integer, delta, WORDS_OF_64);
    } else if (this.isWide()) {
      addTo(integer, delta, WORDS_OF_128);
    } else if (type !== Type.EOO) {
      throw this.misfit('a delta');
    }
  }

  write(out: Writer): void {
    const { integer, type, bytes, start } = this;
    if (this.isLiteral) {
      out.copy(bytes, start, this.end);
    } else if (type === Type.DOUBLE) {
      out.int32(this.low);
      out.int32(this.high);
    } else if (type === Type.INT32) {
      out.int32(integer[0]);
    } else if (type === Type.DATE || type === Type.INT64 || type === Type.TIMESTAMP) {
      out.int32(integer[0]);
      out.int32(integer[1]);
    } else if (type === Type.OBJECT_ID) {
      const at = out.position;
      out.copy(bytes, start, this.end);
      for (let i = 0; i < ID_BYTES.length; i++) out.bytes[at + ID_BYTES[i]] = byteOf(integer, i);
    } else if (type === Type.STRING || type === Type.CODE) {
      this.writeText(out);
    } else {
      const data = this.dataStart();
      out.copy(bytes, start, data);
      for (let i = 0; i < this.end - data; i++) out.byte(byteOf(integer, i));
    }
  }

  /** Text has its last byte lowest, and is as long as its integer needs. */
  private writeText(out: Writer): void {
    const { integer } = this;
    let word = WORDS_OF_128 - 1;
    while (word > 0 && integer[word] === 0) word--;
    const length = 4 * word + 4 - (Math.clz32(integer[word]) >> 3);
    out.int32(length + 1);
    for (let i = length - 1; i >= 0; i--) out.byte(byteOf(integer, i));
    out.byte(0);
  }

  private readInteger(): void {
    const { integer, type, bytes, start, end } = this;
    integer.fill(0);
    this.step.fill(0);
    this.hasStep = false;
    this.hasInteger = true;
    if (type === Type.OBJECT_ID) {
      for (let i = 0; i < ID_BYTES.length; i++) setByte(integer, i, bytes[start + ID_BYTES[i]]);
    } else if (type === Type.STRING || type === Type.CODE) {
      const length = end - start - LENGTH_SIZE - 1;
      if (length <= INTEGER_SIZE && bytes[start + LENGTH_SIZE] !== 0)
        for (let i = 0; i < length; i++) setByte(integer, i, bytes[end - 2 - i]);
    } else if (type === Type.DOUBLE) {
      this.low = readInt32(bytes, start);
      this.high = readInt32(bytes, start + 4);
    } else {
      // An int32 needs no sign here, since only its own four bytes are written back.
      const data = this.dataStart();
      if (end - data <= INTEGER_SIZE)
        for (let i = 0; i < end - data; i++) setByte(integer, i, bytes[data + i]);
    }
  }

  private dataStart(): number {
    return this.type === Type.BINARY ? this.start + BINARY_HEADER_SIZE : this.start;
  }

  /** Whether the type's integer has 128 bits. A binary keeps its length, so a longer one has none. */
  private isWide(): boolean {
    const { type, bytes, start } = this;
    if (type === Type.BINARY) return binaryEnd(bytes, start) - this.dataStart() <= INTEGER_SIZE;
    return type === Type.STRING || type === Type.CODE || type === Type.DECIMAL128;
  }

  private rescale(scale: number): void {
    const { integer, low, high } = this;
    this.scale = scale;
    if (scale === RAW_BITS) {
      integer[0] = low;
      integer[1] = high;
      return;
    }
    doubleView.setInt32(0, low, true);
    doubleView.setInt32(4, high, true);
    const scaled = doubleView.getFloat64(0, true) * scale;
    // Halves go away from zero.
    const whole = Math.sign(scaled) * Math.round(Math.abs(scaled));
    if (!(Math.abs(whole) <= 2 ** 63)) throw this.misfit(`the scale ${scale}`);
    integer[0] = whole;
    integer[1] = Math.floor(whole / TWO_TO_32);
  }

  private unscale(): void {
    const { integer, scale } = this;
    if (scale === RAW_BITS) {
      this.low = integer[0];
      this.high = integer[1];
    } else {
      const value = (integer[1] * TWO_TO_32 + (integer[0] >>> 0)) / scale;
      this.low = lowBitsOf(value);
      this.high = highBitsOf(value);
    }
  }

  private misfit(what: string): BSONError {
    const value = this.type === Type.EOO ? 'no value' : `this ${typeName(this.type)}`;
    return new BSONError('invalid-bson', `There is ${what} after ${value}, which cannot take it`);
  }
}
