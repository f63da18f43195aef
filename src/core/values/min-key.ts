import * as Type from '../wire/type-codes.js';
import { CLASS_NAME } from './foreign.js';
import { INSPECT, LabelledValue, WRITE } from './value.js';

/** The value below every other. */
export class MinKey extends LabelledValue {
  /** Its Extended JSON. */
  toJSON(): { $minKey: 1 } {
    return { $minKey: 1 };
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'MinKey';
  }

  /** @internal */
  [WRITE](): number {
    return Type.MIN_KEY;
  }

  /** @internal */
  [INSPECT](): string {
    return 'MinKey()';
  }
}
