import { BSONError, quote } from '../core/wire/errors/bson-error.js';
import { checkSchema, type Schema } from './schema-class.js';

// Which properties of an instance are stored, under which names, and whether its class takes over.

/** What a class can say about itself, in a static property named `bsonMapping`. */
export interface ClassMapping {
  /** The only properties to write and read. */
  readonly only?: readonly string[];
  /** Properties never to write or read. */
  readonly skip?: readonly string[];
  /** Schemas for properties whose initial value does not show their type. */
  readonly fields?: Readonly<Record<string, Schema>>;
}

export interface Property {
  readonly name: string;
  readonly schema: Schema | undefined;
}

export type PairKind = 'Bson' | 'Json' | 'String';

const accessorsByPrototype = new WeakMap<object, string[]>();

/** The stored properties by their stored names: own fields, then those with a getter and a setter. */
export function propertiesOf(instance: object): Map<string, Property> {
  const prototype = Object.getPrototypeOf(instance);
  const { only, skip, fields = {} } = mappingOf(prototype.constructor);
  const accessors = accessorsOf(prototype);
  const own = Object.keys(instance).filter((name) => isData(instance, name));
  const declared = [...Object.keys(fields), ...(only ?? [])].filter((name) => !(name in instance));
  const properties = new Map<string, Property>();
  for (const name of new Set([...own, ...accessors, ...declared])) {
    const schema = Object.hasOwn(fields, name) ? checkSchema(fields[name]) : undefined;
    if (skip?.includes(name) || only?.includes(name) === false || schema?.traits.isOmitted) {
      continue;
    }
    const storedName = schema?.traits.storedName ?? name.replace(/_$/, '');
    const rival = properties.get(storedName)?.name;
    // `size_` behind the accessors of `size` is one property, and goes through them.
    if (rival !== undefined && (rival !== `${name}_` || !accessors.includes(name))) {
      const reason = `${quote(rival)} and ${quote(name)} would both be stored as ${quote(storedName)}`;
      throw new BSONError('invalid-name', reason);
    }
    properties.set(storedName, { name, schema });
  }
  return properties;
}

/** A subclass adds to what its parents skip and describe, and the nearest `only` holds. */
function mappingOf(type: { bsonMapping?: ClassMapping } | undefined): ClassMapping {
  if (type?.bsonMapping === undefined) return {};
  const inherited = mappingOf(Object.getPrototypeOf(type));
  if (!Object.hasOwn(type, 'bsonMapping')) return inherited;
  const { only = inherited.only, skip = [], fields } = type.bsonMapping;
  return {
    only,
    skip: [...(inherited.skip ?? []), ...skip],
    fields: { ...inherited.fields, ...fields },
  };
}

/** Not a method that the constructor bound, nor half an accessor. */
function isData(instance: object, name: string): boolean {
  const { get, set, value } = Object.getOwnPropertyDescriptor(instance, name) ?? {};
  return typeof value !== 'function' && (get === undefined) === (set === undefined);
}

function accessorsOf(prototype: object | null): string[] {
  // The last prototype is `Object`'s, whose `__proto__` must never count.
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return [];
  let names = accessorsByPrototype.get(prototype);
  if (names === undefined) {
    const own = Object.getOwnPropertyDescriptors(prototype);
    const inherited = accessorsOf(Object.getPrototypeOf(prototype));
    names = [...new Set([...inherited, ...Object.keys(own)])].filter(
      (name) => !Object.hasOwn(own, name) || (own[name].get && own[name].set),
    );
    accessorsByPrototype.set(prototype, names);
  }
  return names;
}

/** The first complete pair, such as `toBson()` with a static `fromBson`, that an object's class has. */
export function pairOf(object: object, isJSON: boolean): PairKind | undefined {
  const type = Object.getPrototypeOf(object)?.constructor;
  return (['Bson', 'Json', 'String'] as const).slice(isJSON ? 1 : 0).find((kind) => {
    const to = Reflect.get(object, `to${kind}`);
    const isOwnWork = typeof to === 'function' && to !== Object.prototype.toString;
    return isOwnWork && typeof type?.[`from${kind}`] === 'function';
  });
}

export function callMethod(target: object, name: string, ...parts: unknown[]): unknown {
  return Reflect.apply(Reflect.get(target, name), target, parts);
}
