import { INSPECT } from '../core/values/value.js';
import { isDate, isMap, isPlainObject, isSet, isUint8Array } from '../core/wire/built-ins.js';
import { toUint8Array } from '../core/wire/bytes.js';
import { expected } from '../core/wire/errors/bson-error.js';
import * as Type from '../core/wire/type-codes.js';
import { type Class, type Mapper, missing, type Reading, type Writing } from './mapper.js';

declare const TYPES: unique symbol;

/** What a schema says beyond how its values are stored. */
export interface Traits {
  /** The type's name, for messages. */
  readonly name: string;
  readonly isOptional?: boolean;
  readonly isNullable?: boolean;
  readonly isOmitted?: boolean;
  readonly storedName?: string;
  readonly makeDefault?: () => unknown;
  /** The class that a custom schema is for. */
  readonly type?: Class;
}

/** The TypeScript type of a schema's values. */
export type Infer<S> = S extends Schema<infer T> ? T : never;

/** How values of the type `T` are stored. It is immutable: each method gives a new schema. */
export class Schema<T = unknown> {
  /** Only for the type checker. */
  declare readonly [TYPES]: T;
  /** @internal */
  readonly traits: Traits;
  private readonly mapper: Mapper;

  /** @internal */
  constructor(mapper: Mapper, traits: Traits) {
    this.mapper = mapper;
    this.traits = traits;
  }

  /** The field may be missing, and `undefined` is not written. */
  optional(): Schema<T | undefined> {
    return this.with({ isOptional: true });
  }

  /** The value may be null. */
  nullable(): Schema<T | null> {
    return this.with({ isNullable: true });
  }

  /**
   * What a missing field is read as, and `undefined` written as. Arrays, records and dates are copied
   * for each use; for an instance of a class, pass a function that makes one.
   */
  default(value: T | (() => T)): Schema<Exclude<T, undefined>> {
    return this.with({
      makeDefault: () =>
        typeof value === 'function' ? Reflect.apply(value, undefined, []) : copyOf(value),
    });
  }

  /** The field is stored under another name, such as `_id`. */
  storedAs(name: string): Schema<T> {
    return this.with({ storedName: name });
  }

  /** The field is never written or read, so it needs `optional` or `default` first. */
  omit(): Schema<T> {
    if (!this.traits.isOptional && this.traits.makeDefault === undefined) {
      throw expected('invalid-argument', 'optional() or default() before omit()', this.traits.name);
    }
    return this.with({ isOmitted: true });
  }

  private with<U>(traits: Partial<Traits>): Schema<U> {
    return new Schema(this.mapper, { ...this.traits, ...traits });
  }

  /** @internal */
  write(writing: Writing, given: unknown, depth: number): number {
    const value = given === undefined ? this.whenMissing() : given;
    if (value === undefined) return Type.EOO;
    if (value === null && this.traits.isNullable) return Type.NULL;
    return this.mapper.write(writing, value, depth);
  }

  /** @internal */
  read(reading: Reading, type: number, value: number, depth: number): unknown {
    if (type === Type.NULL && this.traits.isNullable) return null;
    return this.mapper.read(reading, type, value, depth);
  }

  /** @internal */
  whenMissing(): unknown {
    const { makeDefault, isOptional, name } = this.traits;
    if (makeDefault === undefined && !isOptional) throw missing(name);
    return makeDefault?.();
  }

  /** @internal */
  [INSPECT](): string {
    return `Schema(${this.traits.name})`;
  }
}

export function checkSchema(schema: Schema): Schema {
  if (schema instanceof Schema) return schema;
  throw expected('invalid-argument', 'a schema, such as schema.string()', schema);
}

/** Each result gets its own copy of a default, so that changing one changes no other. */
function copyOf(value: unknown): unknown {
  const copyEntry = ([name, item]: [unknown, unknown]): [unknown, unknown] => [name, copyOf(item)];
  if (Array.isArray(value)) return value.map(copyOf);
  if (isDate(value)) return new Date(value);
  if (isSet(value)) return new Set([...value].map(copyOf));
  if (isMap(value)) return new Map([...value].map(copyEntry));
  if (isUint8Array(value)) return new Uint8Array(toUint8Array(value));
  return isPlainObject(value) ? Object.fromEntries(Object.entries(value).map(copyEntry)) : value;
}

/** The option that writing and reading share. */
export interface CustomOption {
  /** Schemas from `schema.custom`, each of which handles its class at any depth. */
  custom?: readonly Schema[];
}

export function customMappers(options: CustomOption | undefined): Reading['custom'] {
  return (options?.custom ?? []).map((mapper) => {
    const { type, name } = checkSchema(mapper).traits;
    if (type === undefined) {
      throw expected('invalid-argument', 'a schema.custom that has a type', name);
    }
    return { type, mapper };
  });
}
