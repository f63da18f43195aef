import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { CLASS_NAME } from './foreign.js';
import { type Int64Like, toInt64 } from './int64.js';
import { INSPECT, LabelledValue, WRITE } from './value.js';

/** How far a `Date` reaches on either side of the epoch, in milliseconds. */
export const MAX_DATE = 8.64e15;

/** A BSON date as its 64-bit count of milliseconds, for dates that a `Date` cannot hold. */
export class BSONDate extends LabelledValue {
  /** Milliseconds since the epoch. */
  readonly milliseconds: bigint;

  constructor(milliseconds: Int64Like) {
    super();
    this.milliseconds = toInt64(milliseconds);
    Object.freeze(this);
  }

  /** Its Extended JSON. */
  toJSON(): { $date: { $numberLong: string } } {
    return { $date: { $numberLong: String(this.milliseconds) } };
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'BSONDate';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    out.bigInt64(this.milliseconds);
    return Type.DATE;
  }

  /** @internal */
  [INSPECT](): string {
    return `BSONDate(${this.milliseconds}n)`;
  }
}
