import { compareBytes } from '../wire/bytes.js';
import { BSONError } from '../wire/errors.js';
import type { Writer } from '../wire/writer.js';
import { withWriter } from '../wire/writer-pool.js';
import { CLASS_NAME, foreignType, writeForeignValue } from './foreign.js';

/** The method by which a value writes its bytes; it returns the type byte. */
export const WRITE: unique symbol = Symbol('write');
/** The method that `console.log` calls in Node, Bun and Deno. */
export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/**
 * The base of the value classes.
 *
 * The common ones keep their state under symbols. `Object.freeze` would cost more than decoding
 * them does, and with `#private` fields a test's deep equality would find all instances equal.
 */
export abstract class BSONValue {
  /** @internal */
  abstract [WRITE](out: Writer): number;

  /** @internal */
  abstract get [CLASS_NAME](): string;

  /** Whether `other`, of any copy of this package or of `bson`, has the same type and bytes. */
  equals(other: unknown): boolean {
    if (typeof other !== 'object' || other === null) return false;
    // Only `Int64` can equal a `Long`, and an unsigned one may not even be writable.
    if (foreignType(other) === 'Long') return false;
    return withWriter((out) => {
      const type = this[WRITE](out);
      const middle = out.position;
      if (writeForeignValue(out, other) !== type) return false;
      return compareBytes(out.bytes, 0, middle, out.bytes, middle, out.position) === 0;
    });
  }

  /** Always throws. The MongoDB driver calls it, and would otherwise store an empty document. */
  toBSON(): never {
    throw needsToDriver(this[CLASS_NAME]);
  }
}

export function needsToDriver(what: string): BSONError {
  return new BSONError(
    'invalid-argument',
    `A bsonobj ${what} cannot be written by another library; convert it with toDriver(value, bson)`,
  );
}
