// biome-ignore-all lint/complexity/noArguments: see `BSONValue` on calls with no arguments

import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkInt32 } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { PinnedNumber } from './pinned-number.js';
import { LABEL, labelOf, WRITE } from './value.js';

const OWN_LABEL = /* @__PURE__ */ labelOf('Int32');

/** A number that is stored as an int32. */
export class Int32 extends PinnedNumber {
  constructor(value: number) {
    super(arguments.length ? checkInt32(value) : 0);
  }

  /** @internal */
  get [LABEL](): symbol {
    return OWN_LABEL;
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
