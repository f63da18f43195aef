// biome-ignore-all lint/complexity/noArguments: see `BSONValue` on calls with no arguments

import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkNumber } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { PinnedNumber } from './pinned-number.js';
import { LABEL, labelOf, WRITE } from './value.js';

const OWN_LABEL = /* @__PURE__ */ labelOf('Double');

/** A number that is stored as a double, even when it is whole. */
export class Double extends PinnedNumber {
  constructor(value: number) {
    super(arguments.length ? checkNumber(value) : Number.NaN);
  }

  /**
   * Mongoose copies a value that lacks this by its `valueOf`, and a whole double would be an int32.
   * @internal
   */
  override get _bsontype(): string {
    return 'Double';
  }

  /** @internal */
  get [LABEL](): symbol {
    return OWN_LABEL;
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'Double';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    out.double(this.value);
    return Type.DOUBLE;
  }
}
