import { checkInteger } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { BSONValue, INSPECT, LABEL } from './value.js';

const VALUE = '_value';

/** A JavaScript number with a fixed BSON type: the base of `Int32` and `Double`. */
export abstract class PinnedNumber extends BSONValue {
  /** @internal */
  declare readonly [VALUE]: number;

  /** @internal */
  abstract get [LABEL](): symbol;

  constructor(value: number) {
    super();
    this._class = this[LABEL];
    this[VALUE] = value;
  }

  /** The number. */
  get value(): number {
    return this[VALUE];
  }

  /** The number, so that arithmetic works on the instance. */
  override valueOf(): number {
    return this.value;
  }

  /** The number. */
  toJSON(): number {
    return this.value;
  }

  /** The number as text, in a radix from 2 to 36; -0 keeps its sign. */
  override toString(radix = 10): string {
    return Object.is(this.value, -0) ? '-0' : this.value.toString(checkInteger(radix, 2, 36));
  }

  /** @internal */
  [INSPECT](): string {
    return `${this[CLASS_NAME]}(${this.toString()})`;
  }
}
