import type { Document } from '../core/document/document.js';
import type { Binary } from '../core/values/binary.js';
import type { Code } from '../core/values/code.js';
import type { DBPointer } from '../core/values/db-pointer.js';
import type { Decimal128 } from '../core/values/decimal128.js';
import type { Long } from '../core/values/long.js';
import type { MaxKey } from '../core/values/max-key.js';
import type { MinKey } from '../core/values/min-key.js';
import type { ObjectId } from '../core/values/object-id.js';
import type { BSONRegExp } from '../core/values/regexp.js';
import type { BSONSymbol } from '../core/values/symbol.js';
import type { Timestamp } from '../core/values/timestamp.js';
import type { BSONUndefined } from '../core/values/undefined.js';
import { expected } from '../core/wire/errors/bson-error.js';
import * as Type from '../core/wire/type-codes.js';
import { ANY } from './any-mapper.js';
import { instancesOf } from './class-mapper.js';
import { arrayOf, converted, recordOf, setOf } from './containers.js';
import type { Class, Mapper } from './mapper.js';
import { objectOf } from './object-mapper.js';
import { type ScalarName, scalarMapper } from './scalars.js';
import { checkSchema, type Infer, Schema } from './schema-class.js';

type Shape = Readonly<Record<string, Schema>>;

type OptionalNames<S extends Shape> = {
  [Name in keyof S]: unknown extends Infer<S[Name]>
    ? never
    : undefined extends Infer<S[Name]>
      ? Name
      : never;
}[keyof S];

/** Makes an intersection show as one object type. */
type Flat<T> = { [Name in keyof T]: T[Name] } & {};

type ObjectOf<S extends Shape> = Flat<
  { -readonly [Name in Exclude<keyof S, OptionalNames<S>>]: Infer<S[Name]> } & {
    -readonly [Name in OptionalNames<S>]?: Infer<S[Name]>;
  }
>;

/** A type that is stored as another. */
export interface CustomType<T, Stored> {
  /** The class, which lets the `custom` option find its instances at any depth. */
  type?: Class<T>;
  /** How the result of `encode` is stored. */
  stored: Schema<Stored>;
  encode(value: T): Stored;
  decode(stored: Stored): T;
}

function scalar<T>(name: ScalarName): Schema<T> {
  return new Schema(scalarMapper(name), { name });
}

/**
 * Makes schemas, which say exactly how a type is stored.
 *
 * @example
 * const User = schema.object({ id: schema.objectId().storedAs('_id'), age: schema.int32().optional() });
 * type User = Infer<typeof User>;
 */
export const schema = {
  /** A string. */
  string: (): Schema<string> => scalar('string'),
  /** A number, stored as an int32 when it is one and as a double otherwise. */
  number: (): Schema<number> => scalar('number'),
  /** A number that is always stored as an int32. */
  int32: (): Schema<number> => scalar('int32'),
  /** A number that is always stored as a double. */
  double: (): Schema<number> => scalar('double'),
  /** An int64, as a `bigint`. */
  int64: (): Schema<bigint> => scalar('int64'),
  /** An int64, as a `Long`. */
  long: (): Schema<Long> => scalar('long'),
  /** A Decimal128. */
  decimal128: (): Schema<Decimal128> => scalar('decimal128'),
  /** A boolean. */
  boolean: (): Schema<boolean> => scalar('boolean'),
  /** A date. */
  date: (): Schema<Date> => scalar('date'),
  /** An ObjectId. */
  objectId: (): Schema<ObjectId> => scalar('objectId'),
  /** A timestamp. */
  timestamp: (): Schema<Timestamp> => scalar('timestamp'),
  /** Binary data with its subtype, which JSON does not carry. */
  binary: (): Schema<Binary> => scalar('binary'),
  /** Binary data of subtype 0, as plain bytes. */
  bytes: (): Schema<Uint8Array> => scalar('bytes'),
  /** A regex. */
  regex: (): Schema<RegExp | BSONRegExp> => scalar('regex'),
  /** Null. */
  null: (): Schema<null> => scalar('null'),
  /** The deprecated undefined. */
  undefined: (): Schema<BSONUndefined> => scalar('undefined'),
  /** Code with no scope. */
  code: (): Schema<Code> => scalar('code'),
  /** Code with a scope. */
  codeWithScope: (): Schema<Code> => scalar('codeWithScope'),
  /** The deprecated symbol. */
  symbol: (): Schema<BSONSymbol> => scalar('symbol'),
  /** The deprecated pointer. */
  dbPointer: (): Schema<DBPointer> => scalar('dbPointer'),
  /** MinKey. */
  minKey: (): Schema<MinKey> => scalar('minKey'),
  /** MaxKey. */
  maxKey: (): Schema<MaxKey> => scalar('maxKey'),
  /** A sub-document, kept as an owned `Document`. */
  document: (): Schema<Document> => scalar('document'),
  /** Any value, written as with no schema and read as `deserialize` would. */
  any: (): Schema<unknown> => new Schema(ANY, { name: 'a value' }),

  /** An array of one type. */
  array: <T>(item: Schema<T>): Schema<T[]> => new Schema(arrayOf(asItem(item)), { name: 'array' }),

  /** A `Set` of one type, stored as an array. */
  set: <T>(item: Schema<T>): Schema<Set<T>> => new Schema(setOf(asItem(item)), { name: 'array' }),

  /** An object with any names, whose values have one type. */
  record: <T>(value: Schema<T>): Schema<Record<string, T>> => dictionary(value, false),

  /** Like `record`, as a `Map`, which keeps the order of numeric names. */
  map: <T>(value: Schema<T>): Schema<Map<string, T>> => dictionary(value, true),

  /** An object with these fields, written in this order. Other fields are skipped. */
  object: <S extends Shape>(shape: S): Schema<ObjectOf<S>> =>
    new Schema(objectOf(shape), { name: 'object' }),

  /** An instance of a class, mapped as with no schema. */
  instance: <T>(type: Class<T>): Schema<T> => new Schema(instancesOf(type), { name: type.name }),

  /** A schema that is defined later, for recursive types. Put `optional` and its kin on this one. */
  lazy<T>(define: () => Schema<T>): Schema<T> {
    let defined: Schema | undefined;
    const resolve = (): Schema => {
      defined ??= checkSchema(define());
      return defined;
    };
    const mapper: Mapper = {
      write: (writing, value, depth) => resolve().write(writing, value, depth),
      read: (reading, type, value, depth) => resolve().read(reading, type, value, depth),
    };
    return new Schema(mapper, { name: 'a value' });
  },

  /**
   * A type that you do not own, by a pair of functions.
   *
   * @example
   * schema.custom({ type: URL, stored: schema.string(), encode: String, decode: (s) => new URL(s) });
   */
  custom<T, Stored>(definition: CustomType<T, Stored>): Schema<T> {
    // Seen as `unknown` on both sides, since `stored` checks what passes between the two functions.
    const { type, stored, encode, decode }: CustomType<unknown, unknown> = definition;
    const name = type?.name ?? checkSchema(stored).traits.name;
    const checked = (value: unknown): unknown => {
      if (type === undefined || value instanceof type) return encode(value);
      throw expected('type-mismatch', `an instance of ${name}`, value);
    };
    return new Schema(converted(checkSchema(stored), checked, decode), { name, type });
  },
};

/** An array has no way to leave an item out, so an optional one is stored as null. */
function asItem(item: Schema): Mapper {
  const { isOptional, isNullable } = checkSchema(item).traits;
  if (!isOptional || isNullable) return item;
  return {
    write: (writing, value, depth) => item.write(writing, value, depth),
    read: (reading, type, value, depth) =>
      type === Type.NULL ? item.whenMissing() : item.read(reading, type, value, depth),
  };
}

function dictionary<T>(value: Schema, asMap: boolean): Schema<T> {
  checkSchema(value);
  return new Schema(
    recordOf(() => value, asMap),
    { name: 'object' },
  );
}
