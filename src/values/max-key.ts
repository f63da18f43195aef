import * as Type from '../wire/type-codes.js';
import { BSONValue, INSPECT, WRITE } from './value.js';

/** The value above every other. */
export class MaxKey extends BSONValue {
  /** Its Extended JSON. */
  toJSON(): { $maxKey: 1 } {
    return { $maxKey: 1 };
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
