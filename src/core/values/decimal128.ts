import { isUint8Array } from '../wire/built-ins.js';
import { expected } from '../wire/errors/bson-error.js';
import { DECIMAL128_SIZE } from '../wire/sizes.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkString } from './arguments.js';
import {
  type DecimalWords,
  decimalFromString,
  decimalToString,
  readDecimalWords,
  roundToFit,
} from './decimal128-bits.js';
import { CLASS_NAME } from './foreign.js';
import { BSONValue, INSPECT, labelOf, WRITE } from './value.js';

const LABEL = /* @__PURE__ */ labelOf('Decimal128');
const WORDS = '_words';

/**
 * A BSON Decimal128: up to 34 decimal digits, kept exactly, trailing zeros included. `equals`
 * compares the bits, so `1.0` and `1.00` differ; inside documents they compare equal.
 */
export class Decimal128 extends BSONValue {
  /** @internal */
  declare readonly [WORDS]: DecimalWords;

  /** From text, which is never rounded, or from the 16 stored bytes. */
  constructor(value: string | Uint8Array);
  /** @internal */
  constructor(bytes: Uint8Array, offset: number);
  constructor(value: string | Uint8Array, offset?: number) {
    super();
    this._class = LABEL;
    if (typeof value === 'string') {
      this[WORDS] = decimalFromString(value);
    } else if (isUint8Array(value) && (offset !== undefined || value.length === DECIMAL128_SIZE)) {
      this[WORDS] = readDecimalWords(value, offset ?? 0);
    } else {
      throw expected('invalid-value', 'decimal text or 16 bytes', value);
    }
  }

  /** Throws when the text is no number, or has more digits or a larger exponent than fit. */
  static fromString(text: string): Decimal128 {
    return new Decimal128(checkString(text));
  }

  /** Like `fromString`, but rounds to 34 digits, ties to even. What is too large still throws. */
  static fromStringWithRounding(text: string): Decimal128 {
    return new Decimal128(decimalToString(decimalFromString(checkString(text), roundToFit)));
  }

  /** A copy of the 16 stored bytes. */
  toBytes(): Uint8Array {
    const bytes = new Uint8Array(DECIMAL128_SIZE);
    for (let i = 0; i < DECIMAL128_SIZE; i++) bytes[i] = this[WORDS][i >> 2] >> (8 * i);
    return bytes;
  }

  /** Whether `other` has the same bits. */
  override equals(other: unknown): boolean {
    if (!(other instanceof Decimal128)) return super.equals(other);
    return this[WORDS].every((word, index) => (word ^ other[WORDS][index]) === 0);
  }

  /** The exact value, such as `'1.10'` or `'1E+40'`. */
  override toString(): string {
    return decimalToString(this[WORDS]);
  }

  /** The same as `toString`. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'Decimal128';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    return writeDecimal(out, this[WORDS]);
  }

  /** @internal */
  [INSPECT](): string {
    return `Decimal128("${this}")`;
  }
}

export function writeDecimal(out: Writer, words: DecimalWords): number {
  for (let i = 0; i < words.length; i++) out.int32(words[i]);
  return Type.DECIMAL128;
}
