import { MAX_DATE } from '../../values/date.js';
import { readRegex } from '../../values/regex-parts.js';
import { UUID_SIZE, UUID_SUBTYPE } from '../../values/uuid.js';
import { copyOf, pooledCopyOf } from '../../wire/bytes.js';
import {
  binaryEnd,
  binaryStart,
  binarySubtype,
  cstringEnd,
  documentLimit,
  readBoolean,
  regexEnd,
  scopeStart,
  valueEnd,
  valueStart,
} from '../../wire/elements.js';
import type { BSONError } from '../../wire/errors/bson-error.js';
import { fault } from '../../wire/errors/fault.js';
import { readDouble, readInt32, readInt64Rounded, readUint32 } from '../../wire/numbers.js';
import { asBuffer } from '../../wire/runtime.js';
import { DECIMAL128_SIZE, LENGTH_SIZE, OBJECT_ID_SIZE } from '../../wire/sizes.js';
import * as Char from '../../wire/text/chars.js';
import { readName } from '../../wire/text/read-name.js';
import { readString, readText } from '../../wire/text/read-text.js';
import * as Type from '../../wire/type-codes.js';
import { typeName } from '../../wire/types.js';
import { checkDepth } from '../../wire/validate.js';
import type { Classes, ClassName } from './classes.js';
import { asMap, asSubdocument, measurable } from './ordered-fields.js';

/** Names that would make the driver take an object for something else. */
function isSpecial(name: string): boolean {
  return name === '_bsontype' || name === 'toBSON' || name === '__proto__';
}

/** Whether the name that starts at `start` and ends before `value` is that index. */
function isIndexAt(bytes: Uint8Array, start: number, value: number, index: number): boolean {
  let at = value - 1;
  let rest = index;
  do {
    if (bytes[--at] !== Char.ZERO + (rest % 10)) return false;
    rest = (rest / 10) | 0;
  } while (rest > 0);
  return at === start;
}

/** Decodes BSON to the values that a driver writes as the same bytes. */
export class Converter {
  private readonly bytes: Uint8Array;
  private readonly bson: Classes;
  private readonly isForMongoose: boolean;
  private readonly undefinedAt: Set<number> | undefined;

  constructor(bytes: Uint8Array, bson: Classes, isForMongoose: boolean, undefinedAt?: Set<number>) {
    this.isForMongoose = isForMongoose;
    this.undefinedAt = undefinedAt;
    this.bytes = bytes;
    this.bson = bson;
  }

  /** `at` is where to place an error. */
  value(type: number, value: number, depth: number, at = value): unknown {
    const { bytes } = this;
    if (type === Type.STRING) return readString(bytes, value);
    if (type === Type.INT32) return readInt32(bytes, value);
    if (type === Type.DOCUMENT) return this.document(value, depth + 1);
    if (type === Type.ARRAY) return this.array(value, depth + 1);
    if (type !== Type.CODE_WITH_SCOPE) return this.scalar(type, value, at);
    const scope = this.document(scopeStart(bytes, value), depth + 1);
    const code = readString(bytes, value + LENGTH_SIZE);
    // Nothing asks a scope for its `toBSON`.
    return this.make(at, 'Code', code, scope instanceof Map ? measurable(scope) : scope);
  }

  /** An object, until a name comes that an object might not keep in its place. */
  private document(offset: number, depth: number): object {
    const { bytes } = this;
    checkDepth(bytes, offset, depth);
    const limit = documentLimit(bytes, offset);
    const fields: Record<string, unknown> = {};
    // A bit for each kind of name met so far. Most names set a new one, and so cannot be repeats.
    let kinds = 0;
    for (let at = offset + LENGTH_SIZE, end = 0; at < limit; at = end) {
      const value = valueStart(bytes, at);
      end = valueEnd(bytes, at, value, limit);
      const name = readName(bytes, at + 1, value - 1, false);
      const first = bytes[at + 1];
      const kind = 1 << (first + bytes[(at + value) >> 1] * 3 + value - at);
      const isRepeat = (kinds & kind) !== 0 && Object.hasOwn(fields, name);
      if (isRepeat || (first >= Char.ZERO && first <= Char.NINE) || isSpecial(name))
        return this.orderedDocument(new Map(Object.entries(fields)), at, limit, depth);
      kinds |= kind;
      fields[name] = this.field(at, value, depth);
    }
    return fields;
  }

  /** Adds the rest of a document to `fields`, and gives an object only if that keeps them as they are. */
  private orderedDocument(
    fields: Map<string, unknown>,
    start: number,
    limit: number,
    depth: number,
  ): object {
    const { bytes } = this;
    for (let at = start, end = 0; at < limit; at = end) {
      const value = valueStart(bytes, at);
      end = valueEnd(bytes, at, value, limit);
      const name = readName(bytes, at + 1, value - 1, false);
      if (fields.has(name)) throw this.unwritable(at, 'a name twice');
      fields.set(name, this.field(at, value, depth));
    }
    const names = [...fields.keys()];
    if (names.some(isSpecial)) return asMap(fields);
    const object = Object.fromEntries(fields);
    if (Object.keys(object).every((name, i) => name === names[i])) return object;
    return this.isForMongoose && depth > 1 ? asSubdocument(fields) : asMap(fields);
  }

  private field(at: number, value: number, depth: number): unknown {
    return this.undefinedAt?.has(value) ? undefined : this.value(this.bytes[at], value, depth, at);
  }

  private array(offset: number, depth: number): unknown[] {
    const { bytes } = this;
    checkDepth(bytes, offset, depth);
    const limit = documentLimit(bytes, offset);
    const items: unknown[] = [];
    for (let at = offset + LENGTH_SIZE, end = 0; at < limit; at = end) {
      const value = valueStart(bytes, at);
      end = valueEnd(bytes, at, value, limit);
      if (!isIndexAt(bytes, at + 1, value, items.length))
        throw this.unwritable(at, 'an item under a wrong index');
      items[items.length] = this.value(bytes[at], value, depth, at);
    }
    return items;
  }

  private scalar(type: number, value: number, at: number): unknown {
    const { bytes } = this;
    switch (type) {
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
        return this.make(
          at,
          'ObjectId',
          asBuffer(pooledCopyOf(bytes, value, value + OBJECT_ID_SIZE)),
        );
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
