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

const REFUSAL: PropertyDescriptor = {
  get(): never {
    const reason = 'Mongoose cannot take a Map as a document; use toDriver(doc, mongoose)';
    throw new BSONError('invalid-argument', reason);
  },
};

/**
 * Mongoose would take a `Map` for an empty document, and passes over a filter whose tag is not `Object`.
 * With that tag it goes on to ask whether this is one of its own records, by a name for each version.
 */
export function refusingMongoose(fields: Map<unknown, unknown>): void {
  Object.defineProperties(fields, {
    [Symbol.toStringTag]: { value: 'Object' },
    $__: REFUSAL,
    $isMongooseDocumentPrototype: REFUSAL,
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

/**
 * A `Map` that stands for a document, wherever it is. The driver reads and sets the property `_id` of
 * what it inserts, and fills its batches by the size of what `toBSON` gives.
 */
export function asMap(fields: Map<string, unknown>): Map<string, unknown> {
  return Object.defineProperties(fields, {
    _id: { get: () => fields.get('_id'), set: (id) => fields.set('_id', id) },
    toBSON: { value: () => measurable(fields) },
  });
}
