import { type Document, viewAt } from '../document/document.js';
import { readValue } from '../document/kinds.js';
import { isFields, isMap, isPlainObject, isSet } from '../wire/built-ins.js';
import { BSONError, expected } from '../wire/errors.js';
import { within } from '../wire/trail.js';
import { ANY } from './any-mapper.js';
import { callMethod, type PairKind, pairOf, propertiesOf } from './class-layout.js';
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

/** Instances of a class. `model` is one that a field started with, whose values are the defaults. */
export function instancesOf(type: Class, model?: object): Mapper {
  return {
    write(writing, value, depth): number {
      if (value instanceof type) return ANY.write(writing, value, depth);
      throw expected('type-mismatch', `an instance of ${type.name}`, value);
    },
    read(reading, found, value, depth): unknown {
      const mapper = ownMapperOf(type, reading);
      if (mapper !== undefined) return mapper.read(reading, found, value, depth);
      const fields = openFields(reading, found, value, depth);
      const instance: object = guarded((none) => Reflect.construct(type, none), []);
      if (!isFields(instance))
        throw expected('invalid-argument', 'a class of fields, or a custom schema', instance);
      const properties = propertiesOf(instance);
      const unread = new Map(properties);
      while (fields.next()) {
        const property = properties.get(fields.name());
        if (property === undefined) {
          readField(reading, fields, undefined, depth);
          continue;
        }
        const { name, schema } = property;
        const hint =
          schema ?? mapperLike(initialValue(model, name) ?? initialValue(instance, name));
        assign(instance, name, fields.name(), () =>
          hint.read(reading, fields.type, fields.value, depth + 1),
        );
        unread.delete(fields.name());
      }
      for (const [storedName, { name, schema }] of unread) {
        const initial = initialValue(model, name);
        if (initial !== undefined) assign(instance, name, storedName, () => initial);
        else if (schema !== undefined && initialValue(instance, name) === undefined) {
          assign(instance, name, storedName, () => schema.whenMissing());
        }
      }
      return instance;
    },
  };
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
function mapperLike(model: unknown): Mapper {
  const kind = typeof model;
  if (kind === 'string' || kind === 'number' || kind === 'boolean' || kind === 'bigint') {
    return scalarMapper(kind);
  }
  if (typeof model !== 'object' || model === null) return ANY;
  if (isPlainObject(model)) {
    const named = (name: unknown): unknown =>
      Object.getOwnPropertyDescriptor(model, String(name))?.value;
    return recordOf((name) => mapperLike(named(name)), false);
  }
  const type = Object.getPrototypeOf(model).constructor;
  if (pairOf(model, false) === undefined) {
    if (Array.isArray(model)) return arrayOf(mapperLike(model[0]));
    if (isSet(model)) return setOf(mapperLike(model.values().next().value));
    if (isMap(model)) return recordOf(() => mapperLike(model.values().next().value), true);
  }
  return instancesOf(type, model);
}
