import { BSONError } from '../../wire/errors/bson-error.js';

// A document whose names an object would reorder is a `Map`, which the driver and Mongoose take for a
// document only in part. These make up for the rest.

/** An object whose names keep their order, for Mongoose and `toBSON`, where a `Map` would be empty. */
export function inOrder(
  fields: Map<string, unknown>,
  target: object = Object.fromEntries(fields),
): object {
  const keysOf = (object: object): (string | symbol)[] => [
    ...new Set([
      ...[...fields.keys()].filter((name) => Object.hasOwn(object, name)),
      ...Reflect.ownKeys(object),
    ]),
  ];
  return new Proxy(target, { ownKeys: keysOf });
}

/** Mongoose copies a plain object, which loses the order, but leaves an instance of a class alone. */
class OrderedFields {
  /** For a path of the type `Map`. */
  [Symbol.iterator](): Iterator<[string, unknown]> {
    return Object.entries(this).values();
  }
}

/** A sub-document for Mongoose, which would find no fields in a `Map` where its schema names them. */
export function asSubdocument(fields: Map<string, unknown>): object {
  return inOrder(fields, Object.assign(new OrderedFields(), Object.fromEntries(fields)));
}

/**
 * The driver reads and sets the property `_id` of what it inserts, even of a `Map`. Mongoose reads
 * `$__`, and would then take the `Map` for an empty object.
 */
export function asInsertable(fields: Map<unknown, unknown>): object {
  return Object.defineProperties(fields, {
    _id: { get: () => fields.get('_id'), set: (id) => fields.set('_id', id) },
    $__: {
      get(): never {
        const reason = 'Mongoose cannot take a Map as a document; use toDriver(doc, mongoose)';
        throw new BSONError('invalid-argument', reason);
      },
    },
  });
}

/**
 * A copy that `bson` 4 to 7.0 give its size. They write a `Map`'s entries but measure its properties,
 * so each entry is a property too. The zero before its name keeps it from hiding a method.
 */
export function measurable(fields: Map<string, unknown>): Map<string, unknown> {
  const properties = Array.from(fields, ([name, value]) => [`\0${name}`, value]);
  return Object.assign(new Map(fields), Object.fromEntries(properties));
}

/** Has the driver use that copy, and so fill its batches by the true size. */
export function measured(fields: Map<string, unknown>): Map<string, unknown> {
  return Object.defineProperty(fields, 'toBSON', { value: () => measurable(fields) });
}
