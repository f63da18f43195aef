import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkInt32 } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { PinnedNumber } from './pinned-number.js';
import { WRITE } from './value.js';

/** A number that is stored as an int32. */
export class Int32 extends PinnedNumber {
  constructor(value: number) {
    super(checkInt32(value));
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'Int32';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    out.int32(this.value);
    return Type.INT32;
  }
}
