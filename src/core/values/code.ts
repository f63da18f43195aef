import { isDate, isMap, isRegExp, isSet, tagOf } from '../wire/built-ins.js';
import { documentLimit } from '../wire/elements.js';
import { expected } from '../wire/errors/bson-error.js';
import { MAX_DEPTH } from '../wire/limits.js';
import { BYTES, isRawDocument, OFFSET } from '../wire/raw.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkString } from './arguments.js';
import { CLASS_NAME, type Foreign, foreignType } from './foreign.js';
import { BSONValue, INSPECT, LabelledValue, WRITE } from './value.js';

/** JavaScript source, with or without a scope. It is data, and is never run. */
export class Code extends LabelledValue {
  readonly code: string;
  /** The variables that the code sees: a `Document`, an object or a `Map`. It is not copied. */
  readonly scope: object | undefined;

  /** With a scope, even an empty one, the value is stored as code with scope. */
  constructor(code: string, scope?: object | null) {
    super();
    if (scope !== undefined && (typeof scope !== 'object' || Array.isArray(scope))) {
      throw expected('invalid-value', 'a document as the scope', scope);
    }
    this.code = checkString(code);
    this.scope = scope ?? undefined;
    Object.freeze(this);
  }

  /** Whether the code is the same, and the scopes are of one kind with the same fields. */
  override equals(other: unknown): boolean {
    if (typeof other !== 'object' || other === null) return false;
    if (foreignType(other) !== 'Code') return false;
    const { code, scope }: Foreign = other;
    return this.code === code && isSame(this.scope, scope ?? undefined, 1);
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'Code';
  }

  /**
   * Writes the code alone; a scope needs the encoder.
   * @internal
   */
  [WRITE](out: Writer): number {
    out.string(this.code);
    return Type.CODE;
  }

  /** @internal */
  [INSPECT](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    const scope = this.scope === undefined ? '' : `, ${inspect(this.scope, options)}`;
    return `Code(${JSON.stringify(this.code)}${scope})`;
  }
}

function isSame(a: unknown, b: unknown, depth: number): boolean {
  if (Object.is(a, b)) return true;
  if (a instanceof BSONValue) return typeof b === 'object' && a.equals(b);
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (depth > 2 * MAX_DEPTH || tagOf(a) !== tagOf(b) || b instanceof BSONValue) return false;
  const ours = contentsOf(a);
  const theirs = contentsOf(b);
  if (ours.length !== theirs.length) return false;
  for (let i = 0; i < ours.length; i++) if (!isSame(ours[i], theirs[i], depth + 1)) return false;
  return true;
}

function contentsOf(value: object): ArrayLike<unknown> {
  if (isRawDocument(value)) {
    return value[BYTES].subarray(value[OFFSET], documentLimit(value[BYTES], value[OFFSET]));
  }
  if (isDate(value)) return [value.getTime()];
  if (isRegExp(value)) return [value.source, value.flags];
  if (isSet(value)) return [...value];
  return (isMap(value) ? [...value] : Object.entries(value)).flat();
}
