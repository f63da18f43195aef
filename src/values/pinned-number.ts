import { CLASS_NAME } from './foreign.js';
import { BSONValue, INSPECT } from './value.js';

const VALUE: unique symbol = Symbol('value');

/** A JavaScript number with a fixed BSON type: the base of `Int32` and `Double`. */
export abstract class PinnedNumber extends BSONValue {
  /** @internal */
  declare readonly [VALUE]: number;

  constructor(value: number) {
    super();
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

  /** The number as text; -0 keeps its sign. */
  override toString(): string {
    return Object.is(this.value, -0) ? '-0' : String(this.value);
  }

  /** @internal */
  [INSPECT](): string {
    return `${this[CLASS_NAME]}(${this.toString()})`;
  }
}
