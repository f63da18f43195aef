import * as Type from '../wire/type-codes.js';
import { CLASS_NAME } from './foreign.js';
import { INSPECT, LabelledValue, WRITE } from './value.js';

/** The value above every other. */
export class MaxKey extends LabelledValue {
  /** Its Extended JSON. */
  toJSON(): { $maxKey: 1 } {
    return { $maxKey: 1 };
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'MaxKey';
  }

  /** @internal */
  [WRITE](): number {
    return Type.MAX_KEY;
  }

  /** @internal */
  [INSPECT](): string {
    return 'MaxKey()';
  }
}
