import { expected } from '../wire/errors/bson-error.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkInteger, refuseArgument } from './arguments.js';
import { CLASS_NAME, foreignType } from './foreign.js';
import { arithmeticOf, Int64, type Int64Like, ONLY_SIGNED, shiftOf } from './int64.js';
import { longClass } from './long-package.js';
import { INSPECT, LABEL, labelOf, WRITE } from './value.js';

const OWN_LABEL = /* @__PURE__ */ labelOf('Long');

const INT64_SIZE = 8;

/** The class of `long`, in a spelling that compiles with and without `esModuleInterop`. */
type PackageLong = typeof import('long') extends
  | { default: { ZERO: infer Class } }
  | { ZERO: infer Class }
  ? Class
  : never;

/** The other names that the `long` package has for each method. */
const ALIASES = {
  compare: ['comp'],
  div: ['divide'],
  equals: ['eq'],
  isZero: ['eqz'],
  greaterThanOrEqual: ['ge', 'gte'],
  greaterThan: ['gt'],
  lessThanOrEqual: ['le', 'lte'],
  lessThan: ['lt'],
  modulo: ['mod', 'rem'],
  multiply: ['mul'],
  notEquals: ['ne', 'neq'],
  negate: ['neg'],
  shiftLeft: ['shl'],
  shiftRight: ['shr'],
  shiftRightUnsigned: ['shru', 'shr_u'],
  subtract: ['sub'],
  countLeadingZeros: ['clz'],
  countTrailingZeros: ['ctz'],
  rotateLeft: ['rotl'],
  rotateRight: ['rotr'],
} as const;

type Aliases = {
  readonly [Name in keyof typeof ALIASES as (typeof ALIASES)[Name][number]]: Long[Name];
};

export interface Long extends Aliases {}

/**
 * A BSON int64, immutable and signed. It has the members of the `long` package's class, and works
 * wherever that does.
 *
 * @example
 * Long.fromString('9007199254740993').add(1).toString(); // '9007199254740994'
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines the aliases
export class Long extends Int64 {
  static readonly ZERO: Long = new Long(0, 0);
  static readonly ONE: Long = new Long(1, 0);
  static readonly NEG_ONE: Long = new Long(-1, -1);
  static readonly MIN_VALUE: Long = new Long(0, -0x8000_0000);
  static readonly MAX_VALUE: Long = new Long(-1, 0x7fff_ffff);

  static {
    const { prototype } = Long;
    for (const [name, aliases] of Object.entries(ALIASES)) {
      const method = { value: Reflect.get(prototype, name), writable: true, configurable: true };
      for (const alias of aliases) Object.defineProperty(prototype, alias, method);
    }
    // By this mark `long`, `bson` and protobufjs know one another's values.
    Object.defineProperty(prototype, '__isLong__', { value: true });
  }

  /** Whether the value is a `Long`: ours, or that of `bson` or `long`. */
  static isLong(value: unknown): boolean {
    return typeof value === 'object' && value !== null && foreignType(value) === 'Long';
  }

  /** From eight bytes, the highest first unless `littleEndian` is set. */
  static fromBytes(bytes: ArrayLike<number>, unsigned?: false, littleEndian = false): Long {
    refuseArgument(unsigned, ONLY_SIGNED);
    if (bytes?.length !== INT64_SIZE) throw expected('invalid-value', 'eight bytes', bytes);
    const checked = Array.from({ length: INT64_SIZE }, (_, i) => checkInteger(bytes[i], 0, 0xff));
    return Long.fromValue(longClass().fromBytes(checked, false, littleEndian));
  }

  /** From eight bytes, the lowest first, as BSON has them. */
  static fromBytesLE(bytes: ArrayLike<number>, unsigned?: false): Long {
    return Long.fromBytes(bytes, unsigned, true);
  }

  /** From eight bytes, the highest first. */
  static fromBytesBE(bytes: ArrayLike<number>, unsigned?: false): Long {
    return Long.fromBytes(bytes, unsigned);
  }

  /** The eight bytes, the highest first unless `littleEndian` is set. */
  toBytes(littleEndian = false): number[] {
    return arithmeticOf(this).toBytes(littleEndian);
  }

  /** The eight bytes, the lowest first, as BSON has them. */
  toBytesLE(): number[] {
    return this.toBytes(true);
  }

  /** The eight bytes, the highest first. */
  toBytesBE(): number[] {
    return this.toBytes();
  }

  /** Rotates by `count` modulo 64. */
  rotateLeft(count: Int64Like): Long {
    return Long.fromValue(arithmeticOf(this).rotateLeft(shiftOf(count)));
  }

  /** Rotates by `count` modulo 64. */
  rotateRight(count: Int64Like): Long {
    return Long.fromValue(arithmeticOf(this).rotateRight(shiftOf(count)));
  }

  /** How many of the highest bits are zero. */
  countLeadingZeros(): number {
    return arithmeticOf(this).countLeadingZeros();
  }

  /** How many of the lowest bits are zero. */
  countTrailingZeros(): number {
    return arithmeticOf(this).countTrailingZeros();
  }

  /** The high half, unsigned. */
  getHighBitsUnsigned(): number {
    return this.high >>> 0;
  }

  /** Whether the lowest bit is clear. */
  isEven(): boolean {
    return !this.isOdd();
  }

  /** Whether it is zero or more. */
  isPositive(): boolean {
    return !this.isNegative();
  }

  /** Whether `toNumber` gives a safe integer. */
  isSafeInteger(): boolean {
    return arithmeticOf(this).isSafeInteger();
  }

  /** This value, which is always signed. */
  toSigned(): this {
    return this;
  }

  /** The same bits as an unsigned value of the `long` package, since BSON has no such type. */
  toUnsigned(): PackageLong {
    return arithmeticOf(this).toUnsigned();
  }

  /** @internal */
  get [LABEL](): symbol {
    return OWN_LABEL;
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'Long';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    this.writeBits(out);
    return Type.INT64;
  }

  /** @internal */
  [INSPECT](): string {
    return `Long("${this}")`;
  }
}
