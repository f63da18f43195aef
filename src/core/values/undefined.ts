import * as Type from '../wire/type-codes.js';
import { CLASS_NAME } from './foreign.js';
import { INSPECT, LabelledValue, WRITE } from './value.js';

/** BSON's deprecated undefined, which is a stored value and not a missing one. */
export class BSONUndefined extends LabelledValue {
  /** Its Extended JSON. */
  toJSON(): { $undefined: true } {
    return { $undefined: true };
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'BSONUndefined';
  }

  /** @internal */
  [WRITE](): number {
    return Type.UNDEFINED;
  }

  /** @internal */
  [INSPECT](): string {
    return 'BSONUndefined()';
  }
}
