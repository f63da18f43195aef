import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { CLASS_NAME } from './foreign.js';
import { Int64 } from './int64.js';
import { INSPECT, LABEL, labelOf, WRITE } from './value.js';

const OWN_LABEL = /* @__PURE__ */ labelOf('Long');

/**
 * A BSON int64.
 *
 * @example
 * Long.fromString('9007199254740993').add(1).toString(); // '9007199254740994'
 */
export class Long extends Int64 {
  static readonly ZERO: Long = new Long(0, 0);
  static readonly ONE: Long = new Long(1, 0);
  static readonly NEG_ONE: Long = new Long(-1, -1);
  static readonly MIN_VALUE: Long = new Long(0, -0x8000_0000);
  static readonly MAX_VALUE: Long = new Long(-1, 0x7fff_ffff);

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
