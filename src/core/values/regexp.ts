import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkString } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { checkRegex, sortFlags, writeRegex } from './regex-parts.js';
import { INSPECT, LabelledValue, WRITE } from './value.js';

/** A BSON regex, for patterns and flags that a `RegExp` cannot hold unchanged. */
export class BSONRegExp extends LabelledValue {
  readonly pattern: string;
  /** The flags, in alphabetical order. */
  readonly options: string;

  constructor(pattern: string, options = '') {
    super();
    checkRegex(checkString(pattern), checkString(options));
    this.pattern = pattern;
    this.options = sortFlags(options);
    Object.freeze(this);
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'BSONRegExp';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    writeRegex(out, this.pattern, this.options);
    return Type.REGEX;
  }

  /** @internal */
  [INSPECT](): string {
    return `BSONRegExp(${JSON.stringify(this.pattern)}, ${JSON.stringify(this.options)})`;
  }
}
