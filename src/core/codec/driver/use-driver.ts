import { BSONValue, setDriverBridge } from '../../values/value.js';
import { isPlainObject } from '../../wire/built-ins.js';
import { isRawArray, isRawDocument } from '../../wire/raw.js';
import { isRawElement } from '../../wire/raw-element.js';
import { classesOf, type DriverModule } from './classes.js';
import { inOrder } from './ordered-fields.js';
import { convert, toDriver } from './to-driver.js';

/**
 * The methods through which a filter enters a query of Mongoose. It would pass over our ObjectId there,
 * and with `strictQuery` find no names in a `Document`. Either leaves a filter that matches everything.
 */
const FILTER_METHODS = [
  ...['merge', 'setQuery', 'and', 'or', 'nor'],
  ...['countDocuments', 'findOneAndDelete', 'findOneAndReplace', 'findOneAndUpdate'],
];
/** The methods of a model that copy the properties of a record, and ask nothing else of it. */
const RECORD_METHODS = ['castObject', 'hydrate', 'validate'];

/** The methods that convert their argument already. */
const wrapped = /* @__PURE__ */ new WeakSet<object>();

/**
 * Lets that driver take our values and `Document`s as they are, in filters, in updates and inside what
 * it inserts. Call it once. A whole `Document` to insert still needs `toDriver`.
 *
 * Most of the driver asks a value for its `toBSON`. The methods that do not are wrapped:
 * `createIndex`, and those by which Mongoose takes a filter, a record or a value to cast.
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
  convertArgument(prototypeOf(classes, 'Collection'), 'createIndex', 0, keys);
  convertArgument(prototypeOf(classes, 'Db'), 'createIndex', 1, keys);
  if ('mongo' in driver) useMongoose(driver);
}

function useMongoose(mongoose: DriverModule): void {
  const value = (given: unknown): unknown =>
    given instanceof BSONValue || isRawElement(given) || isRawArray(given)
      ? convert(given, mongoose)
      : given;
  const record = (given: unknown): unknown =>
    isRawDocument(given) ? toDriver(given, mongoose) : given;
  const filter = (given: unknown): unknown => replaceInside(value(given), record);

  for (const name of FILTER_METHODS)
    convertArgument(prototypeOf(mongoose, 'Query'), name, 0, filter);
  for (const name of RECORD_METHODS)
    convertArgument(Reflect.get(mongoose, 'Model'), name, 0, record);
  const types: Record<string, unknown> = Reflect.get(mongoose, 'SchemaTypes') ?? {};
  for (const name of Object.keys(types)) {
    // A Mixed path casts nothing, and goes on holding what it was given.
    if (types[name] === types.Mixed) continue;
    convertArgument(prototypeOf(types, name), 'cast', 0, value);
    convertArgument(prototypeOf(types, name), 'castForQuery', 1, value);
  }
}

/** Puts all that arrays and plain objects hold through `change`. Only those that change are copied. */
function replaceInside(given: unknown, change: (item: unknown) => unknown): unknown {
  if (!Array.isArray(given) && !isPlainObject(given)) return change(given);
  const changed = Object.entries(given).flatMap(([name, item]) => {
    const replaced = replaceInside(item, change);
    return Object.is(replaced, item) ? [] : [[name, replaced]];
  });
  if (changed.length === 0) return given;
  return Object.assign(
    Array.isArray(given) ? [...given] : { ...given },
    Object.fromEntries(changed),
  );
}

function prototypeOf(module: object, name: string): object | undefined {
  return Reflect.get(module, name)?.prototype;
}

/** Puts one argument of a method through `change`, if there is such a method. */
function convertArgument(
  owner: object | undefined,
  name: string,
  index: number,
  change: (argument: unknown) => unknown,
): void {
  const method: unknown = owner && Reflect.get(owner, name);
  if (owner === undefined || typeof method !== 'function' || wrapped.has(method)) return;
  const converting = function (this: unknown, ...args: unknown[]): unknown {
    if (index < args.length) args[index] = change(args[index]);
    return Reflect.apply(method, this, args);
  };
  Reflect.set(owner, name, converting);
  wrapped.add(converting);
}
