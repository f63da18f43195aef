import { type Document, viewAt } from '../core/document/document.js';
import { readValue } from '../core/document/kinds.js';
import { isFields, isMap, isPlainObject, isSet } from '../core/wire/built-ins.js';
import { BSONError, expected } from '../core/wire/errors/bson-error.js';
import { within } from '../core/wire/errors/trail.js';
import { ANY } from './any-mapper.js';
import { callMethod, type PairKind, type Property, pairOf, propertiesOf } from './class-layout.js';
import {
  arrayOf,
  converted,
  guarded,
  openFields,
  readField,
  recordOf,
  setOf,
} from './containers.js';
import type { Class, Mapper, Reading } from './mapper.js';
import { scalarMapper } from './scalars.js';
import { builtInMapper, valueClassMapper } from './value-classes.js';

// Reading into classes, where each field's initial value shows its type.

/**
 * Instances of a class. `model` is one that a field started with, whose values show the types.
 * They are the defaults too, unless the model stands for every item of a collection.
 */
export function instancesOf(type: Class, model?: object, isShared = false): Mapper {
  return {
    write(writing, value, depth): number {
      if (value instanceof type) return ANY.write(writing, value, depth);
      throw expected('type-mismatch', `an instance of ${type.name}`, value);
    },
    read(reading, found, value, depth): unknown {
      const mapper = ownMapperOf(type, reading);
      if (mapper !== undefined) return mapper.read(reading, found, value, depth);
      const fields = openFields(reading, found, value, depth);
      const instance = construct(type);
      const properties = propertiesOf(instance);
      if (model !== undefined && !isShared) takeDefaults(instance, model, properties);
      const unread = new Map(properties);
      while (fields.next()) {
        const storedName = fields.name();
        const property = properties.get(storedName);
        const hint =
          property && (property.schema ?? hintFor(property.name, instance, model, isShared));
        const item = readField(reading, fields, hint, depth);
        if (property !== undefined) assign(instance, property.name, storedName, () => item);
        unread.delete(storedName);
      }
      for (const [storedName, { name, schema }] of unread) {
        if (schema !== undefined && initialValue(instance, name) === undefined) {
          assign(instance, name, storedName, () => schema.whenMissing());
        }
      }
      return instance;
    },
  };
}

function construct(type: Class): object {
  const instance = guarded((none) => Reflect.construct(type, none), []);
  if (isFields(instance)) return instance;
  throw expected('invalid-argument', 'a class of fields, or a custom schema', instance);
}

/** Comes before reading, since a setter may change other fields. */
function takeDefaults(instance: object, model: object, properties: Map<string, Property>): void {
  for (const [storedName, { name }] of properties) {
    const initial = initialValue(model, name);
    if (initial !== undefined && initial !== initialValue(instance, name)) {
      assign(instance, name, storedName, () => initial);
    }
  }
}

function hintFor(
  name: string,
  instance: object,
  model: object | undefined,
  isShared: boolean,
): Mapper {
  const own = initialValue(instance, name);
  const modelled = initialValue(model, name);
  if (isShared && modelled != null) return mapperLike(modelled, true);
  return mapperLike(modelled ?? own, false);
}

/** A getter may fail on an instance that is not filled yet, and then it shows nothing. */
function initialValue(instance: object | undefined, name: string): unknown {
  try {
    return instance === undefined ? undefined : Reflect.get(instance, name);
  } catch {
    return undefined;
  }
}

function assign(instance: object, name: string, storedName: string, make: () => unknown): void {
  try {
    const isWritten = guarded((value) => Reflect.set(instance, name, value), make());
    if (!isWritten) throw new BSONError('invalid-argument', 'The property is read-only');
  } catch (error) {
    throw within(error, storedName);
  }
}

/** The mapper of a class that is not read field by field. */
function ownMapperOf(type: Class, { custom, isJSON }: Reading): Mapper | undefined {
  const handled = custom.find(
    (entry) => type === entry.type || type.prototype instanceof entry.type,
  );
  const mapper = handled?.mapper ?? valueClassMapper(type);
  if (mapper !== undefined) return mapper;
  const pair = pairOf(Object.create(type.prototype), isJSON);
  if (pair === undefined) return builtInMapper(type);
  return converted(
    storedFormOf(pair),
    (value) => value,
    (stored) => callMethod(type, `from${pair}`, stored),
  );
}

function storedFormOf(pair: PairKind): Mapper {
  if (pair === 'String') return scalarMapper('string');
  if (pair === 'Json') return ANY;
  const copyAt = (bytes: Uint8Array, offset: number): Document => viewAt(bytes, offset).copy();
  return {
    ...ANY,
    read: ({ bytes }, type, value, depth) => readValue(bytes, type, value, copyAt, depth),
  };
}

/** The mapper that an initial value suggests. A collection's first item stands for all of them. */
function mapperLike(model: unknown, isShared: boolean): Mapper {
  const kind = typeof model;
  if (kind === 'string' || kind === 'number' || kind === 'boolean' || kind === 'bigint') {
    return scalarMapper(kind);
  }
  if (typeof model !== 'object' || model === null) return ANY;
  if (isPlainObject(model)) {
    const named = (name: unknown): unknown =>
      Object.getOwnPropertyDescriptor(model, String(name))?.value;
    return recordOf((name) => mapperLike(named(name), isShared), false);
  }
  const type = Object.getPrototypeOf(model).constructor;
  if (pairOf(model, false) === undefined) {
    if (Array.isArray(model)) return arrayOf(mapperLike(model[0], true));
    if (isSet(model)) return setOf(mapperLike(model.values().next().value, true));
    if (isMap(model)) return recordOf(() => mapperLike(model.values().next().value, true), true);
  }
  return instancesOf(type, model, isShared);
}
