import { scopeStart } from '../../wire/elements.js';
import { BSONError, movedTo } from '../../wire/errors/bson-error.js';
import { locate } from '../../wire/errors/locate.js';
import { withPath } from '../../wire/errors/trail.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { BYTES, isRawDocument, type RawDocument, read } from '../../wire/raw.js';
import * as Type from '../../wire/type-codes.js';
import { isContainerType } from '../../wire/types.js';
import { withWriter } from '../../wire/writer-pool.js';
import { encodeValue } from '../encode.js';
import { classesOf, type DriverModule } from './classes.js';
import { Converter } from './converter.js';
import { inOrder, refusingMongoose } from './ordered-fields.js';

/**
 * Turns a `Document`, one of our values, or anything that holds them, into what that driver writes
 * as the same bytes. A document becomes an object, or a `Map` when an object would reorder its
 * names. `undefined` stays, for the driver to treat as it is set to. What the driver cannot write is an error
 * that names the path.
 *
 * @example
 * await collection.insertOne(toDriver(doc, mongodb));
 */
export function toDriver<T = Record<string, unknown>>(value: unknown, bson: DriverModule): T;
export function toDriver(value: unknown, driver: DriverModule): unknown {
  const converted = convert(value, driver);
  if ('mongo' in driver) return converted instanceof Map ? inOrder(converted) : converted;
  for (const each of Array.isArray(converted) ? converted : [converted])
    if (each instanceof Map) refusingMongoose(each);
  return converted;
}

/** `toDriver`, with a document at the top left as any other is. */
export function convert(value: unknown, driver: DriverModule): unknown {
  if (isRawDocument(value)) return convertDocument(value, driver, 0);
  if (!Array.isArray(value) || value.findIndex((item) => !isRawDocument(item)) >= 0)
    return convertEncoded(value, driver);
  classesOf(driver);
  return value.map((doc, index) => {
    try {
      return convertDocument(doc, driver, 1);
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      throw movedTo(error, { path: error.path ? `${index}.${error.path}` : String(index) });
    }
  });
}

function convertDocument(doc: RawDocument, driver: DriverModule, depth: number): unknown {
  const converter = new Converter(doc[BYTES], classesOf(driver), 'mongo' in driver);
  return read(doc, (_, offset) => converter.value(Type.DOCUMENT, offset, depth));
}

/** Any other value goes through its BSON, so that it follows the rules of `serialize`. */
function convertEncoded(value: unknown, driver: DriverModule): unknown {
  const bson = classesOf(driver);
  const undefinedAt = new Set<number>();
  return withWriter((out) => {
    let type: number = Type.EOO;
    try {
      type = encodeValue(out, value, { onUndefined: 'null', onFunction: 'refuse', undefinedAt }, 0);
      return value === undefined
        ? undefined
        : new Converter(out.bytes, bson, 'mongo' in driver, undefinedAt).value(type, 0, 0);
    } catch (error) {
      if (type === Type.CODE_WITH_SCOPE) {
        throw withPath(locate(error, out.bytes, scopeStart(out.bytes, 0)));
      }
      throw withPath(isContainerType(type) ? locate(error, out.bytes, 0) : error);
    }
  }, FORMAT_MAX_SIZE);
}
