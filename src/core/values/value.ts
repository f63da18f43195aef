import { compareBytes } from '../wire/bytes.js';
import { BSONError } from '../wire/errors/bson-error.js';
import type { Writer } from '../wire/writer.js';
import { withWriter } from '../wire/writer-pool.js';
import { CLASS_NAME, foreignType, writeForeignValue } from './foreign.js';

/** The method by which a value writes its bytes; it returns the type byte. */
export const WRITE: unique symbol = Symbol('write');
/** The method that `console.log` calls in Node, Bun and Deno. */
export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** A class's `labelOf`, for a constructor that two classes share. */
export const LABEL: unique symbol = Symbol('label');

/** What `bson` reads of any value with a `_bsontype`, before it prints or writes it. */
const BSON_VERSION: unique symbol = Symbol.for('@@mdb.bson.version');

const labels: Record<string, symbol | undefined> = {};

/**
 * What each instance of a class holds as `_class`. It tells classes apart for a test runner that
 * ignores prototypes. And since no symbol can be cloned or stored, a copy that would lose the class,
 * as by `structuredClone` or `{ ...value }`, is an error instead of a document of private state.
 */
export function labelOf(name: string): symbol {
  labels[name] ??= Symbol.for(`bsonobj ${name}; keep it as it is, or send a document's objdata()`);
  return labels[name];
}

/**
 * The base of the value classes.
 *
 * The common ones keep their state in plain properties with an underscore. `Object.freeze` would cost
 * more than decoding them does, and under symbols or in `#private` fields the state is hidden from
 * some test runners, which then find all instances equal.
 *
 * `class-transformer` copies an instance by calling its constructor with no arguments, and then
 * assigning those properties. So the number classes allow that call, as those of `bson` do. They count
 * their arguments, since a default would also turn a missing value into zero.
 */
export abstract class BSONValue {
  /**
   * The common classes set this themselves: a constructor that all of them shared would be slow.
   * @internal
   */
  declare protected _class: symbol;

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

  /** The class's name, by which Mongoose and test runners tell that this is no plain object. */
  get [Symbol.toStringTag](): string {
    return this[CLASS_NAME];
  }

  /**
   * `bson`'s `EJSON` never calls `toBSON`, and prints the private state of an object that lacks this.
   * `bson` 4 quotes it in its error, so it holds the remedy.
   * @internal
   */
  get _bsontype(): string {
    return `bsonobj ${this[CLASS_NAME]}; convert it with toDriver(value, mongodb)`;
  }

  /** @internal */
  get [BSON_VERSION](): never {
    const reason = `bson cannot print a bsonobj ${this[CLASS_NAME]}; use jsonString, or convert it with toDriver(value, mongodb)`;
    throw new BSONError('invalid-argument', reason);
  }

  /** For the MongoDB driver: its own class's value after `useDriver`, and an error before. */
  toBSON(): unknown {
    return forDriver(this, this[CLASS_NAME]);
  }
}

/** The base of the rarer classes, which sets their label for them. */
export abstract class LabelledValue extends BSONValue {
  constructor() {
    super();
    this._class = labelOf(this[CLASS_NAME]);
  }
}

let bridge: ((value: object) => unknown) | undefined;

/** Sets what `toBSON` does from now on. */
export function setDriverBridge(convert: (value: object) => unknown): void {
  bridge = convert;
}

export function forDriver(value: object, what: string): unknown {
  if (bridge !== undefined) return bridge(value);
  const reason = `A bsonobj ${what} cannot be written by another library; call useDriver(mongodb) once, or convert it with toDriver(value, mongodb)`;
  throw new BSONError('invalid-argument', reason);
}
