import { BSONValue, setDriverBridge } from '../../values/value.js';
import { isRawDocument } from '../../wire/raw.js';
import { inOrder } from './ordered-fields.js';
import { classesOf, convert, type DriverModule } from './to-driver.js';

/** The methods that convert their argument already. */
const wrapped = /* @__PURE__ */ new WeakSet<object>();

/**
 * Lets that driver take our values and `Document`s as they are, in filters, in updates and inside what
 * it inserts. Call it once. A whole `Document` to insert still needs `toDriver`.
 *
 * Most of the driver asks a value for its `toBSON`. The methods that do not are wrapped:
 * `createIndex`, and the `cast` and `castForQuery` of Mongoose's schema types.
 *
 * @example
 * useDriver(mongodb);
 * await collection.findOne({ _id: doc.getObjectId('_id') });
 */
export function useDriver(driver: DriverModule): void {
  const classes = classesOf(driver);
  setDriverBridge((value) => {
    const converted = convert(value, driver);
    return converted instanceof Map ? inOrder(converted) : converted;
  });

  const keys = (spec: unknown): unknown =>
    [spec].flat().some(isRawDocument) ? convert(spec, driver) : spec;
  convertArgument(Reflect.get(classes, 'Collection'), 'createIndex', 0, keys);
  convertArgument(Reflect.get(classes, 'Db'), 'createIndex', 1, keys);

  const theirs = (value: unknown): unknown =>
    value instanceof BSONValue ? convert(value, driver) : value;
  const schemaTypes = Object(Reflect.get(driver, 'SchemaTypes'));
  for (const schemaType of Object.values(schemaTypes)) {
    // A Mixed path casts nothing, and goes on holding what it was given.
    if (schemaType === schemaTypes.Mixed) continue;
    convertArgument(schemaType, 'cast', 0, theirs);
    convertArgument(schemaType, 'castForQuery', 1, theirs);
  }
}

/** Puts one argument of a class's own method through `change`, if there is such a method. */
function convertArgument(
  owner: unknown,
  name: string,
  index: number,
  change: (argument: unknown) => unknown,
): void {
  if (typeof owner !== 'function' || !Object.hasOwn(owner.prototype, name)) return;
  const method = owner.prototype[name];
  if (wrapped.has(method)) return;
  owner.prototype[name] = function (this: unknown, ...args: unknown[]): unknown {
    args[index] = change(args[index]);
    return method.apply(this, args);
  };
  wrapped.add(owner.prototype[name]);
}
