import { MAX_DATE } from '../../values/date.js';
import { ObjectId } from '../../values/object-id.js';
import { readRegex } from '../../values/regex-parts.js';
import { UUID_SIZE, UUID_SUBTYPE } from '../../values/uuid.js';
import { copyOf } from '../../wire/bytes.js';
import { Cursor } from '../../wire/cursor.js';
import {
  binaryEnd,
  binaryStart,
  binarySubtype,
  cstringEnd,
  readBoolean,
  regexEnd,
  scopeStart,
} from '../../wire/elements.js';
import { type BSONError, expected } from '../../wire/errors/bson-error.js';
import { fault } from '../../wire/errors/fault.js';
import { locate } from '../../wire/errors/locate.js';
import { withPath } from '../../wire/errors/trail.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { readDouble, readInt32, readInt64Rounded, readUint32 } from '../../wire/numbers.js';
import { asBuffer } from '../../wire/runtime.js';
import { DECIMAL128_SIZE, LENGTH_SIZE } from '../../wire/sizes.js';
import { readString, readText } from '../../wire/text/read-text.js';
import * as Type from '../../wire/type-codes.js';
import { isContainerType, typeName } from '../../wire/types.js';
import { checkDepth } from '../../wire/validate.js';
import { withWriter } from '../../wire/writer-pool.js';
import { encodeValue } from '../encode.js';
import { asInsertable, asSubdocument, inOrder, measurable, measured } from './ordered-fields.js';

type ClassName =
  | 'Binary'
  | 'BSONRegExp'
  | 'BSONSymbol'
  | 'Code'
  | 'Decimal128'
  | 'Double'
  | 'Long'
  | 'MaxKey'
  | 'MinKey'
  | 'ObjectId'
  | 'Timestamp';

type Class = new (...parts: never[]) => unknown;
type Classes = { readonly [Name in ClassName]: Class } & { readonly UUID?: Class };

/** The `bson` package, of version 4 to 7, or `mongodb`, which exports the same classes, or `mongoose`. */
export type DriverModule = Classes | { readonly mongo: Classes };

/** Names that would make the driver take an object for something else. */
const SPECIAL_NAMES = ['_bsontype', 'toBSON', '__proto__'];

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
  if (!(converted instanceof Map)) return converted;
  return 'mongo' in driver ? inOrder(converted) : asInsertable(converted);
}

export function classesOf(driver: DriverModule): Classes {
  const classes =
    typeof driver === 'object' && driver !== null && 'mongo' in driver ? driver.mongo : driver;
  if (typeof classes?.ObjectId?.prototype?.toHexString === 'function') return classes;
  throw expected('invalid-argument', 'the bson, mongodb or mongoose module', driver);
}

/** `toDriver`, with a document at the top left as any other is. */
export function convert(value: unknown, driver: DriverModule): unknown {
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

class Converter {
  private readonly bytes: Uint8Array;
  private readonly bson: Classes;
  private readonly isForMongoose: boolean;
  private readonly undefinedAt: Set<number>;

  constructor(bytes: Uint8Array, bson: Classes, isForMongoose: boolean, undefinedAt: Set<number>) {
    this.isForMongoose = isForMongoose;
    this.undefinedAt = undefinedAt;
    this.bytes = bytes;
    this.bson = bson;
  }

  /** `at` is where to place an error. */
  value(type: number, value: number, depth: number, at = value): unknown {
    const { bytes } = this;
    if (type === Type.DOCUMENT) return this.document(value, depth + 1);
    if (type === Type.ARRAY) return this.array(value, depth + 1);
    if (type === Type.CODE_WITH_SCOPE) {
      const scope = this.document(scopeStart(bytes, value), depth + 1);
      const code = readString(bytes, value + LENGTH_SIZE);
      // Nothing asks a scope for its `toBSON`.
      return this.make(at, 'Code', code, scope instanceof Map ? measurable(scope) : scope);
    }
    return this.scalar(type, value, at);
  }

  private document(offset: number, depth: number): object {
    checkDepth(this.bytes, offset, depth);
    const fields = new Map<string, unknown>();
    for (const field = new Cursor(this.bytes, offset); field.next(); ) {
      if (fields.has(field.name())) throw this.unwritable(field.at, 'a name twice');
      const isUndefined = this.undefinedAt.has(field.value);
      fields.set(
        field.name(),
        isUndefined ? undefined : this.value(field.type, field.value, depth, field.at),
      );
    }
    if (SPECIAL_NAMES.some((name) => fields.has(name))) return measured(fields);
    const object = Object.fromEntries(fields);
    const names = [...fields.keys()];
    if (Object.keys(object).every((name, i) => name === names[i])) return object;
    return this.isForMongoose && depth > 1 ? asSubdocument(fields) : measured(fields);
  }

  private array(offset: number, depth: number): unknown[] {
    checkDepth(this.bytes, offset, depth);
    const items: unknown[] = [];
    for (const item = new Cursor(this.bytes, offset); item.next(); ) {
      if (item.name() !== String(items.length)) {
        throw this.unwritable(item.at, 'an item under a wrong index');
      }
      items.push(this.value(item.type, item.value, depth, item.at));
    }
    return items;
  }

  private scalar(type: number, value: number, at: number): unknown {
    const { bytes } = this;
    switch (type) {
      case Type.STRING:
        return readString(bytes, value);
      case Type.INT32:
        return readInt32(bytes, value);
      case Type.DOUBLE: {
        const number = readDouble(bytes, value);
        return Number.isInteger(number) ? this.make(at, 'Double', number) : number;
      }
      case Type.BOOLEAN:
        return readBoolean(bytes, value);
      case Type.NULL:
        return null;
      case Type.DATE: {
        const time = readInt64Rounded(bytes, value);
        if (Math.abs(time) > MAX_DATE) throw this.unwritable(at, 'a date past the range of Date');
        return new Date(time);
      }
      case Type.INT64:
        return this.make(at, 'Long', readInt32(bytes, value), readInt32(bytes, value + 4));
      case Type.TIMESTAMP:
        return this.make(at, 'Timestamp', {
          t: readUint32(bytes, value + 4),
          i: readUint32(bytes, value),
        });
      case Type.OBJECT_ID:
        return this.make(at, 'ObjectId', new ObjectId(bytes, value).toHexString());
      case Type.DECIMAL128:
        return this.make(at, 'Decimal128', asBuffer(copyOf(bytes, value, value + DECIMAL128_SIZE)));
      case Type.BINARY:
        return this.binary(value, at);
      case Type.REGEX: {
        const { pattern, options } = readRegex(bytes, value);
        if (
          options !== readText(bytes, cstringEnd(bytes, value), regexEnd(bytes, value) - 1, false)
        ) {
          throw this.unwritable(at, 'regex flags out of order');
        }
        return this.make(at, 'BSONRegExp', pattern, options);
      }
      case Type.CODE:
        return this.make(at, 'Code', readString(bytes, value));
      case Type.SYMBOL: {
        const symbol = this.make(at, 'BSONSymbol', readString(bytes, value));
        // Mongoose copies a value by its `valueOf`, which would make this one a string.
        return this.isForMongoose
          ? Object.defineProperty(symbol, 'valueOf', { value: () => symbol })
          : symbol;
      }
      case Type.MIN_KEY:
        return this.make(at, 'MinKey');
      case Type.MAX_KEY:
        return this.make(at, 'MaxKey');
      default:
        throw this.unwritable(at, `the deprecated type ${typeName(type)}`);
    }
  }

  /** A UUID gets the class that the driver reads one as, since Mongoose 9 casts no other. */
  private binary(value: number, at: number): unknown {
    const { bytes, bson } = this;
    const data = asBuffer(copyOf(bytes, binaryStart(bytes, value), binaryEnd(bytes, value)));
    const subtype = binarySubtype(bytes, value);
    const isUUID = subtype === UUID_SUBTYPE && data.length === UUID_SIZE;
    // In early releases of `bson` 4 a `UUID` is no `Binary`.
    if (isUUID && bson.UUID?.prototype instanceof bson.Binary)
      return Reflect.construct(bson.UUID, [data]);
    return this.make(at, 'Binary', data, subtype);
  }

  private make(at: number, name: ClassName, ...parts: unknown[]): unknown {
    try {
      return Reflect.construct(this.bson[name], parts);
    } catch (error) {
      throw this.unwritable(at, `this ${name}: ${error}`);
    }
  }

  private unwritable(at: number, what: string): BSONError {
    return fault(this.bytes, at, `The driver cannot write ${what}`, 'invalid-value');
  }
}
