import { setField } from '../core/codec/decode.js';
import { finishField, openContainer } from '../core/codec/encode.js';
import { isMap, isPlainObject, isSet } from '../core/wire/built-ins.js';
import { Cursor } from '../core/wire/cursor.js';
import { BSONError, expected } from '../core/wire/errors/bson-error.js';
import { within } from '../core/wire/errors/trail.js';
import * as Type from '../core/wire/type-codes.js';
import { checkDepth } from '../core/wire/validate.js';
import { type Mapper, type Reading, type Writing, wrongType } from './mapper.js';

// The loops over fields and items, which give errors their path, and the mappers of collections.

/** A field to write: its stored name, its value and its mapper. */
export type Entry = readonly [name: unknown, value: unknown, mapper: Pick<Mapper, 'write'>];

export function writeFields(
  writing: Writing,
  container: unknown,
  entries: Entry[],
  depth: number,
): number {
  const { out } = writing;
  const start = openContainer(out, depth + 1);
  for (const [name, value, mapper] of entries) {
    if (typeof name !== 'string') throw expected('invalid-name', "a string as a Map's key", name);
    try {
      finishField(out, out.field(name), mapper.write(writing, value, depth + 1));
    } catch (error) {
      throw within(asTooDeep(error), name, container);
    }
  }
  out.close(start);
  return Type.DOCUMENT;
}

/** A cursor over a stored document, which must be one. */
export function openFields(reading: Reading, type: number, value: number, depth: number): Cursor {
  if (type !== Type.DOCUMENT) throw wrongType('object', type, reading);
  checkDepth(reading.bytes, value, depth + 1);
  return new Cursor(reading.bytes, value);
}

/** Reads the field at a cursor. With no mapper, it is a field that the target does not have. */
export function readField(
  reading: Reading,
  field: Cursor,
  mapper: Mapper | undefined,
  depth: number,
): unknown {
  try {
    if (mapper !== undefined) return mapper.read(reading, field.type, field.value, depth + 1);
    if (reading.refuseUnknown) {
      throw new BSONError('unknown-field', 'The target type has no such field');
    }
    return undefined;
  } catch (error) {
    throw within(asTooDeep(error), field.name());
  }
}

export function arrayOf(item: Mapper): Mapper {
  return {
    write(writing, items, depth): number {
      if (!Array.isArray(items) && !isSet(items)) {
        throw expected('type-mismatch', 'an array', items);
      }
      const { out } = writing;
      const start = openContainer(out, depth + 1);
      let index = 0;
      try {
        for (const value of items) {
          out.setType(out.item(index), item.write(writing, value, depth + 1) || Type.NULL);
          index++;
        }
      } catch (error) {
        throw within(asTooDeep(error), index, items);
      }
      out.close(start);
      return Type.ARRAY;
    },
    read(reading, type, value, depth): unknown[] {
      if (type !== Type.ARRAY) throw wrongType('array', type, reading);
      checkDepth(reading.bytes, value, depth + 1);
      const items: unknown[] = [];
      for (const field = new Cursor(reading.bytes, value); field.next(); ) {
        items.push(readField(reading, field, item, depth));
      }
      return items;
    },
  };
}

export function setOf(item: Mapper): Mapper {
  return converted(
    arrayOf(item),
    (set) => set,
    (items) => new Set(Array.isArray(items) ? items : []),
  );
}

/** An object or a `Map` whose names are data; `mapperFor` says how each one's value is stored. */
export function recordOf(mapperFor: (name: unknown) => Mapper, asMap: boolean): Mapper {
  return {
    write(writing, record, depth): number {
      if (!isMap(record) && !isPlainObject(record)) {
        throw expected('type-mismatch', asMap ? 'a Map' : 'an object', record);
      }
      const pairs = isMap(record) ? [...record] : Object.entries(record);
      const entries = pairs.map(([name, value]): Entry => [name, value, mapperFor(name)]);
      return writeFields(writing, record, entries, depth);
    },
    read(reading, type, value, depth): unknown {
      const record: Map<string, unknown> | Record<string, unknown> = asMap ? new Map() : {};
      for (const field = openFields(reading, type, value, depth); field.next(); ) {
        const name = field.name();
        const item = readField(reading, field, mapperFor(name), depth);
        if (record instanceof Map) record.set(name, item);
        else setField(record, name, item);
      }
      return record;
    },
  };
}

/** A type that is stored as another, with a function for each direction. */
export function converted(
  stored: Mapper,
  encode: (value: unknown) => unknown,
  decode: (value: unknown) => unknown,
): Mapper {
  return {
    write: (writing, value, depth) => stored.write(writing, guarded(encode, value), depth),
    read: (reading, type, value, depth) =>
      guarded(decode, stored.read(reading, type, value, depth)),
  };
}

/** Calls a user's function. What it throws becomes the cause of an error that will have a path. */
export function guarded<T, R>(call: (value: T) => R, value: T): R {
  try {
    return call(value);
  } catch (cause) {
    if (isStackOverflow(cause)) throw cause;
    const isOurs = cause instanceof BSONError;
    if (isOurs && cause.path === undefined) throw cause;
    const reason = isOurs ? cause.reason : cause instanceof Error ? cause.message : String(cause);
    const error = new BSONError(isOurs ? cause.code : 'invalid-value', reason, { cause });
    throw isOurs && cause.path ? within(error, cause.path) : error;
  }
}

/**
 * Schemas wrap one another freely, so a level can take any amount of stack, and it may run out
 * before the limit on depth is reached.
 */
function asTooDeep(error: unknown): unknown {
  if (!isStackOverflow(error)) return error;
  return new BSONError('too-deep', 'Nesting is deeper than the stack allows for this type');
}

function isStackOverflow(error: unknown): boolean {
  return error instanceof Error && /^Maximum call stack|^too much recursion/.test(error.message);
}
