// biome-ignore-all lint/complexity/noArguments: see `BSONValue` on calls with no arguments

import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkUint32 } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { type Bits, bitsOf, Int64, type Int64Like } from './int64.js';
import { INSPECT, LABEL, labelOf, WRITE } from './value.js';

const OWN_LABEL = /* @__PURE__ */ labelOf('Timestamp');

interface Parts {
  readonly t: number;
  readonly i: number;
}

function halvesOf(value: Parts | Bits): Bits {
  return 'low' in value ? value : { low: checkUint32(value.i), high: checkUint32(value.t) };
}

/**
 * A BSON timestamp, as in the oplog: seconds and an increment.
 *
 * Its arithmetic and `compare` are signed, so they part from the server's order once `t` passes
 * January 2038. Use `woCompare` to order timestamps.
 */
export class Timestamp extends Int64 {
  static readonly ZERO: Timestamp = new Timestamp(0, 0);
  static readonly ONE: Timestamp = new Timestamp(1, 0);
  static readonly NEG_ONE: Timestamp = new Timestamp(-1, -1);
  static readonly MIN_VALUE: Timestamp = new Timestamp(0, -0x8000_0000);
  static readonly MAX_VALUE: Timestamp = new Timestamp(-1, 0x7fff_ffff);

  /** From unsigned seconds `t` and an unsigned increment `i`. */
  constructor(parts: { t: number; i: number });
  /** From the 64 bits as a `bigint` or a `Long`, signed or unsigned. */
  constructor(bits: bigint | Bits);
  /** From the two halves. Mind the order: the increment is the low half. */
  constructor(low: number, high: number);
  constructor(first: number | bigint | Parts | Bits, second?: number) {
    const hasParts = typeof first === 'object' && first !== null;
    const { low, high } = hasParts
      ? halvesOf(first)
      : { low: arguments.length ? first : 0, high: second };
    const isUnsigned = typeof low === 'bigint' && low === BigInt.asUintN(64, low);
    super(isUnsigned ? BigInt.asIntN(64, low) : low, high);
  }

  /** Seconds since the epoch, unsigned. */
  get t(): number {
    return this.getHighBits() >>> 0;
  }

  /** The increment within that second, unsigned. */
  get i(): number {
    return this.getLowBitsUnsigned();
  }

  /** The server's unsigned order, as -1, 0 or 1. */
  woCompare(other: Int64Like): number {
    const { low, high } = bitsOf(other);
    return Math.sign(this.t - (high >>> 0) || this.i - (low >>> 0));
  }

  /** @internal */
  get [LABEL](): symbol {
    return OWN_LABEL;
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'Timestamp';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    this.writeBits(out);
    return Type.TIMESTAMP;
  }

  /** @internal */
  [INSPECT](): string {
    return `Timestamp({ t: ${this.t}, i: ${this.i} })`;
  }
}
