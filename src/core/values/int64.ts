// biome-ignore-all lint/complexity/noArguments: see `BSONValue` on calls with no arguments

import type Arithmetic from 'long';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import { bigIntFromBits, checkInt64, TWO_TO_32 } from '../wire/numbers.js';
import type { Writer } from '../wire/writer.js';
import { checkInt32, checkInteger, checkNumber, checkString, refuseArgument } from './arguments.js';
import { foreignBits, foreignType } from './foreign.js';
import { longClass } from './long-package.js';
import { BSONValue, LABEL } from './value.js';

const LOW = '_low';
const HIGH = '_high';

/**
 * What 64-bit arithmetic takes: a `Long` or `Timestamp` (ours, or from the `bson` or `long`
 * package), a `bigint`, a whole number, or decimal text.
 */
export type Int64Like =
  | Int64
  | bigint
  | number
  | string
  | { readonly low: number; readonly high: number; readonly unsigned: boolean };

const TWO_TO_63 = 2 ** 63;
const DECIMAL = /^[+-]?\d{1,19}$/;
export const ONLY_SIGNED = "BSON's int64 is signed, so there is no unsigned Long";

/** The operands of `long` are reused, which saves a fifth of a division's time. */
const operands: Arithmetic[] = [];
const DIVISOR = 1;

type Class<T> = new (low: number, high: number) => T;

/** The 64 bits and the signed, wrapping arithmetic that `Long` and `Timestamp` share. */
export abstract class Int64 extends BSONValue {
  /** @internal */
  declare readonly [LOW]: number;
  /** @internal */
  declare readonly [HIGH]: number;

  /** @internal */
  // biome-ignore lint/complexity/useLiteralKeys: a field can have this name only in brackets
  declare readonly ['constructor']: Class<this>;

  /** @internal */
  abstract get [LABEL](): symbol;

  /** Takes a `bigint`, or the two halves, each as a signed or an unsigned 32-bit integer. */
  constructor(low: number | bigint, high?: number);
  /** @internal */
  constructor(low: number | bigint, high?: number, unsigned?: unknown);
  constructor(low: number | bigint, high = 0, unsigned?: unknown) {
    super();
    this._class = this[LABEL];
    // The checks are kept apart, so that this is small enough to inline into the arithmetic.
    const bits =
      isHalf(low) && isHalf(high) && !unsigned
        ? undefined
        : checked(arguments.length ? low : 0, high, unsigned);
    this[LOW] = bits ? bits.low : Number(low) | 0;
    this[HIGH] = bits ? bits.high : high | 0;
  }

  /** The same as the constructor. */
  static fromBits<T>(this: Class<T>, low: number, high: number, unsigned?: false): T {
    refuseArgument(unsigned, ONLY_SIGNED);
    return new this(low, high);
  }

  /** From anything that the arithmetic takes. */
  static fromValue<T>(this: Class<T>, value: Int64Like, unsigned?: false): T {
    refuseArgument(unsigned, ONLY_SIGNED);
    const bits = bitsOf(value);
    return new this(bits.low, bits.high);
  }

  /** From a signed 32-bit integer. */
  static fromInt<T>(this: Class<T>, value: number, unsigned?: false): T {
    refuseArgument(unsigned, ONLY_SIGNED);
    return new this(checkInt32(value), value >> 31);
  }

  /** Truncates toward zero and clamps to the range. Gives zero when the number is not finite. */
  static fromNumber<T>(this: Class<T>, value: number, unsigned?: false): T {
    refuseArgument(unsigned, ONLY_SIGNED);
    const whole = Number.isFinite(checkNumber(value)) ? Math.trunc(value) : 0;
    if (Math.abs(whole) < TWO_TO_63) return new this(whole | 0, Math.floor(whole / TWO_TO_32) | 0);
    return whole < 0 ? new this(0, -0x8000_0000) : new this(-1, 0x7fff_ffff);
  }

  /** Throws when the text is not an integer in that radix, or does not fit 64 signed bits. */
  static fromString<T>(this: Class<T>, text: string, radix?: number): T;
  /** As `bson` is called, with `unsigned` before the radix. */
  static fromString<T>(this: Class<T>, text: string, unsigned: false, radix?: number): T;
  static fromString<T>(this: Class<T>, text: string, second: number | false = 10, third = 10): T {
    refuseArgument(second, ONLY_SIGNED);
    const bits = bitsOf(parseInt64(text, second === false ? third : second));
    return new this(bits.low, bits.high);
  }

  /** Throws when the value does not fit 64 signed bits. */
  static fromBigInt<T>(this: Class<T>, value: bigint, unsigned?: false): T {
    refuseArgument(unsigned, ONLY_SIGNED);
    const bits = bitsOf(value);
    return new this(bits.low, bits.high);
  }

  /** The low half, signed, where `bson` and `long` look for it. */
  get low(): number {
    return this[LOW];
  }

  /** The high half, signed. */
  get high(): number {
    return this[HIGH];
  }

  /** Always false. */
  get unsigned(): boolean {
    return false;
  }

  /** The sum, wrapping on overflow. */
  add(other: Int64Like): this {
    const { low, high } = bitsOf(other);
    const sum = (this[LOW] >>> 0) + (low >>> 0);
    return like(this, sum, this[HIGH] + high + Number(sum >= TWO_TO_32));
  }

  /** The difference, wrapping on overflow. */
  subtract(other: Int64Like): this {
    const { low, high } = bitsOf(other);
    const difference = (this[LOW] >>> 0) - (low >>> 0);
    return like(this, difference, this[HIGH] - high - Number(difference < 0));
  }

  /** The product, wrapping on overflow. */
  multiply(other: Int64Like): this {
    const { low, high } = bitsOf(other);
    const crossed = Math.imul(this[LOW], high) + Math.imul(this[HIGH], low);
    return like(this, Math.imul(this[LOW], low), crossed + highOfProduct(this[LOW], low));
  }

  /** The quotient, truncated toward zero. Throws on a zero divisor. */
  div(other: Int64Like): this {
    const { low, high } = quotient(arithmeticOf(this), divisor(other));
    return new this.constructor(low, high);
  }

  /** The remainder, with the sign of this value. Throws on a zero divisor. */
  modulo(other: Int64Like): this {
    const { low, high } = arithmeticOf(this).modulo(divisor(other));
    return new this.constructor(low, high);
  }

  /** The negation; `MIN_VALUE` is its own. */
  negate(): this {
    return like(this, -this[LOW], ~this[HIGH] + Number(this[LOW] === 0));
  }

  /** Bitwise NOT. */
  not(): this {
    return like(this, ~this[LOW], ~this[HIGH]);
  }

  /** Bitwise AND. */
  and(other: Int64Like): this {
    const { low, high } = bitsOf(other);
    return like(this, this[LOW] & low, this[HIGH] & high);
  }

  /** Bitwise OR. */
  or(other: Int64Like): this {
    const { low, high } = bitsOf(other);
    return like(this, this[LOW] | low, this[HIGH] | high);
  }

  /** Bitwise XOR. */
  xor(other: Int64Like): this {
    const { low, high } = bitsOf(other);
    return like(this, this[LOW] ^ low, this[HIGH] ^ high);
  }

  /** Shifts by `count` modulo 64. */
  shiftLeft(count: Int64Like): this {
    const by = shiftOf(count);
    if (by >= 32) return like(this, 0, this[LOW] << by);
    // Two steps, since JavaScript takes a shift by 32 for none.
    return like(this, this[LOW] << by, (this[HIGH] << by) | ((this[LOW] >>> 1) >>> (31 - by)));
  }

  /** Shifts by `count` modulo 64, keeping the sign. */
  shiftRight(count: Int64Like): this {
    return shiftedRight(this, shiftOf(count), this[HIGH] >> 31);
  }

  /** Shifts by `count` modulo 64, filling with zeros. */
  shiftRightUnsigned(count: Int64Like): this {
    return shiftedRight(this, shiftOf(count), 0);
  }

  /** The signed order, as -1, 0 or 1. */
  compare(other: Int64Like): number {
    const { low, high } = bitsOf(other);
    if (this[HIGH] !== high) return this[HIGH] < high ? -1 : 1;
    return Math.sign((this[LOW] >>> 0) - (low >>> 0));
  }

  /** Whether `other` is the same integer. Anything that is no 64-bit integer is unequal. */
  override equals(other: unknown): boolean {
    try {
      const { low, high } = bitsOf(other);
      return this[LOW] === low && this[HIGH] === high;
    } catch (error) {
      if (error instanceof BSONError) return false;
      throw error;
    }
  }

  /** The opposite of `equals`. */
  notEquals(other: unknown): boolean {
    return !this.equals(other);
  }

  /** Signed `<`. */
  lessThan(other: Int64Like): boolean {
    return this.compare(other) < 0;
  }

  /** Signed `<=`. */
  lessThanOrEqual(other: Int64Like): boolean {
    return this.compare(other) <= 0;
  }

  /** Signed `>`. */
  greaterThan(other: Int64Like): boolean {
    return this.compare(other) > 0;
  }

  /** Signed `>=`. */
  greaterThanOrEqual(other: Int64Like): boolean {
    return this.compare(other) >= 0;
  }

  /** Whether no bit is set. */
  isZero(): boolean {
    return (this[LOW] | this[HIGH]) === 0;
  }

  /** Whether the lowest bit is set. */
  isOdd(): boolean {
    return (this[LOW] & 1) === 1;
  }

  /** Whether the highest bit is set. */
  isNegative(): boolean {
    return this[HIGH] < 0;
  }

  /** The high half, signed. */
  getHighBits(): number {
    return this[HIGH];
  }

  /** The low half, signed. */
  getLowBits(): number {
    return this[LOW];
  }

  /** The low half, unsigned. */
  getLowBitsUnsigned(): number {
    return this[LOW] >>> 0;
  }

  /** How many bits the absolute value needs; 1 for zero. */
  getNumBitsAbs(): number {
    const { low, high } = this.isNegative() ? this.negate() : this;
    return high === 0 ? 32 - Math.clz32(low | 1) : 64 - Math.clz32(high);
  }

  /** The low half, which is the value when that fits 32 bits. */
  toInt(): number {
    return this[LOW];
  }

  /** The nearest double, which is exact up to ±2^53. */
  toNumber(): number {
    return this[HIGH] * TWO_TO_32 + (this[LOW] >>> 0);
  }

  /** The exact signed value. */
  toBigInt(): bigint {
    return bigIntFromBits(this[LOW], this[HIGH]);
  }

  /** The signed value as text, in a radix from 2 to 36. */
  override toString(radix = 10): string {
    return this.toBigInt().toString(checkInteger(radix, 2, 36));
  }

  /** Decimal text, since a JSON number would lose digits. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  protected writeBits(out: Writer): void {
    out.int32(this[LOW]);
    out.int32(this[HIGH]);
  }
}

function isHalf(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

function half(value: unknown): number {
  return (isHalf(value) ? value : checkInteger(value, -0x8000_0000, 0xffff_ffff)) | 0;
}

function checked(low: number | bigint, high: unknown, unsigned: unknown): Bits {
  refuseArgument(typeof low === 'bigint' ? high : unsigned, ONLY_SIGNED);
  return typeof low === 'bigint' ? otherBitsOf(low) : { low: half(low), high: half(high) };
}

/** Another of the same class, from halves that wrap. */
function like<T extends Int64>(model: T, low: number, high: number): T {
  return new model.constructor(low | 0, high | 0);
}

/** The high half of the product of two unsigned halves, in two parts that a double holds exactly. */
function highOfProduct(a: number, b: number): number {
  const carried = Math.floor(((a >>> 0) * (b & 0xffff)) / 0x1_0000);
  return Math.floor(((a >>> 0) * (b >>> 16) + carried) / 0x1_0000);
}

export function shiftOf(count: Int64Like): number {
  return (typeof count === 'number' && (count | 0) === count ? count : bitsOf(count).low) & 63;
}

/** The bits of `fill` come in from the left. */
function shiftedRight<T extends Int64>(value: T, by: number, fill: number): T {
  const joined = (low: number, high: number): number => (low >>> by) | ((high << 1) << ~by);
  const high = joined(value[HIGH], fill);
  return by >= 32 ? like(value, high, fill) : like(value, joined(value[LOW], value[HIGH]), high);
}

/** Two signed halves. */
export interface Bits {
  readonly low: number;
  readonly high: number;
}

export function bitsOf(value: unknown): Bits {
  return value instanceof Int64 ? value : otherBitsOf(value);
}

function otherBitsOf(value: unknown): Bits {
  if (typeof value === 'string') return otherBitsOf(parseInt64(value, 10));
  if (typeof value === 'number' && Number.isInteger(value)) {
    if (Math.abs(value) >= TWO_TO_63) return otherBitsOf(BigInt(value));
    return { low: value | 0, high: Math.floor(value / TWO_TO_32) | 0 };
  }
  if (typeof value === 'bigint')
    return { low: Number(BigInt.asIntN(32, checkInt64(value))), high: Number(value >> 32n) };
  if (typeof value === 'object' && value !== null) {
    const type = foreignType(value);
    if (type === 'Long' || type === 'Timestamp') {
      const { low, high } = foreignBits(value);
      return { low: low | 0, high: high | 0 };
    }
    if (isHalves(value)) return signed(value);
  }
  throw expected('invalid-value', 'a 64-bit integer', value);
}

function isHalves(value: object): value is Bits & { readonly unsigned?: unknown } {
  return 'low' in value && 'high' in value;
}

function signed({ low, high, unsigned }: Bits & { readonly unsigned?: unknown }): Bits {
  const bits = { low: half(low), high: half(high) };
  if (unsigned && bits.high < 0)
    checkInt64(BigInt.asUintN(64, bigIntFromBits(bits.low, bits.high)));
  return bits;
}

/**
 * The same value in the class of the `long` package, good until the next call. That divides in WebAssembly,
 * and has the rarer members. The other arithmetic here is faster than the conversion.
 *
 * @internal
 */
export function arithmeticOf({ low, high }: Bits, operand = 0): Arithmetic {
  operands[operand] ??= new (longClass())(0, 0);
  const into = operands[operand];
  into.low = low;
  into.high = high;
  return into;
}

/** By -1, `long` 5.3 takes every value near `MIN_VALUE` for that one, and gives it back undivided. */
function quotient(dividend: Arithmetic, by: Arithmetic): Arithmetic {
  return (by.low & by.high) === -1 ? dividend.negate() : dividend.divide(by);
}

function divisor(value: Int64Like): Arithmetic {
  const by = arithmeticOf(bitsOf(value), DIVISOR);
  if ((by.low | by.high) === 0) throw new BSONError('out-of-range', 'Division by zero');
  return by;
}

/** The exact value of anything that 64-bit arithmetic takes. */
export function toInt64(value: unknown): bigint {
  const { low, high } = bitsOf(value);
  return bigIntFromBits(low, high);
}

function parseInt64(text: string, radix: number): bigint {
  if (radix === 10 && DECIMAL.test(checkString(text))) return checkInt64(BigInt(text), text);
  const base = BigInt(checkInteger(radix, 2, 36));
  const parts = /^([+-]?)([0-9a-z]+)$/i.exec(checkString(text));
  if (parts === null) throw expected('invalid-value', `an integer in base ${radix}`, text);
  let value = 0n;
  for (const character of parts[2]) {
    const digit = Number.parseInt(character, radix);
    if (Number.isNaN(digit)) throw expected('invalid-value', `an integer in base ${radix}`, text);
    value = value * base + BigInt(parts[1] === '-' ? -digit : digit);
    checkInt64(value, text);
  }
  return value;
}
