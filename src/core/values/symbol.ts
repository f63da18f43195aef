import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkString } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { INSPECT, LabelledValue, WRITE } from './value.js';

/** BSON's deprecated symbol, which is a string under another type byte. */
export class BSONSymbol extends LabelledValue {
  readonly value: string;

  constructor(value: string) {
    super();
    this.value = checkString(value);
    Object.freeze(this);
  }

  /** The text. */
  override toString(): string {
    return this.value;
  }

  /** The text. */
  toJSON(): string {
    return this.value;
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'BSONSymbol';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    out.string(this.value);
    return Type.SYMBOL;
  }

  /** @internal */
  [INSPECT](): string {
    return `BSONSymbol(${JSON.stringify(this.value)})`;
  }
}
