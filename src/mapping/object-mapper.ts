import { setField } from '../core/codec/decode.js';
import { BSONValue } from '../core/values/value.js';
import { isFields } from '../core/wire/built-ins.js';
import { BSONError, expected, quote } from '../core/wire/errors/bson-error.js';
import { within } from '../core/wire/errors/trail.js';
import { isRawDocument } from '../core/wire/raw.js';
import { type Entry, openFields, readField, writeFields } from './containers.js';
import type { Mapper } from './mapper.js';
import { checkSchema, type Schema } from './schema-class.js';

interface Field {
  readonly property: string;
  readonly storedName: string;
  readonly schema: Schema;
  readonly index: number;
}

/** Objects with a fixed set of fields. Reading is one pass that steps over all other fields. */
export function objectOf(shape: Readonly<Record<string, Schema>>): Mapper {
  const fields = Object.entries(shape).map(([property, schema], index): Field => {
    const storedName = checkSchema(schema).traits.storedName ?? property;
    return { property, storedName, schema, index };
  });
  const byName = new Map<string, Field>();
  for (const field of fields) {
    if (byName.has(field.storedName)) {
      throw new BSONError(
        'invalid-argument',
        `Two fields are stored as ${quote(field.storedName)}`,
      );
    }
    byName.set(field.storedName, field);
  }
  const stored = fields.filter(({ schema }) => !schema.traits.isOmitted);

  return {
    write(writing, object, depth): number {
      if (!isFields(object) || object instanceof BSONValue || isRawDocument(object)) {
        throw expected('type-mismatch', 'an object', object);
      }
      const entries = stored.map(
        ({ property, storedName, schema }): Entry => [
          storedName,
          propertyOf(object, property),
          schema,
        ],
      );
      return writeFields(writing, object, entries, depth);
    },
    read(reading, type, value, depth): unknown {
      const values = new Array<unknown>(fields.length);
      for (const cursor = openFields(reading, type, value, depth); cursor.next(); ) {
        const field = byName.get(cursor.name());
        if (field?.schema.traits.isOmitted) continue;
        const item = readField(reading, cursor, field?.schema, depth);
        if (field !== undefined) values[field.index] = item;
      }
      const object: Record<string, unknown> = {};
      for (const field of fields) {
        const item = values[field.index] === undefined ? whenMissing(field) : values[field.index];
        if (item !== undefined) setField(object, field.property, item);
      }
      return object;
    },
  };
}

/** A field named `constructor` or `toString` is missing unless the object has its own. */
function propertyOf(object: Record<string, unknown>, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(object, name) ? undefined : object[name];
}

function whenMissing({ schema, storedName }: Field): unknown {
  try {
    return schema.whenMissing();
  } catch (error) {
    throw within(error, storedName);
  }
}
