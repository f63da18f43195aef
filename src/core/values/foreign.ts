import { toUint8Array } from '../wire/bytes.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import { DECIMAL128_SIZE, OBJECT_ID_SIZE } from '../wire/sizes.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { writeRegex } from './regex-parts.js';

// The value classes of `bson`, of `long` and of other copies of this package, known by their shape.

/** On the prototype of each of our value classes: its name, which a minifier leaves alone. */
export const CLASS_NAME: unique symbol = Symbol.for('bsonobj.class');

/** The classes of `bson` 1, whose instances hold their `_bsontype` themselves. */
const BSON_1 =
  /^(?:ObjectID|Long|Timestamp|Binary|Decimal128|Double|Int32|Symbol|Code|BSONRegExp|DBRef|M(?:in|ax)Key)$/;

/** The properties that those classes have between them. */
export interface Foreign {
  getLowBits?(): number;
  getHighBits?(): number;
  toBytes?(): Uint8Array;
  subtype?: unknown;
  milliseconds?: unknown;
  namespace?: unknown;
  unsigned?: unknown;
  id?: unknown;
  bytes?: unknown;
  buffer?: unknown;
  position?: unknown;
  sub_type?: unknown;
  value?: unknown;
  pattern?: unknown;
  options?: unknown;
  code?: unknown;
  scope?: unknown;
  collection?: unknown;
  oid?: unknown;
  db?: unknown;
  fields?: unknown;
}

/**
 * The name of a value's class. Real ones have it from their class, so data that merely has a field
 * named `_bsontype` is not mistaken for one.
 */
export function foreignType(value: object): string | undefined {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return undefined;
  if (typeof prototype[CLASS_NAME] === 'string') return prototype[CLASS_NAME];
  // The instance is asked, since a Timestamp of `bson` 4 overrides the name that it inherits.
  const claimed: unknown = Reflect.get(value, '_bsontype');
  if (typeof prototype._bsontype === 'string') return String(claimed);
  if (prototype.__isLong__ === true) return 'Long';
  const name = prototype.constructor?.name;
  if (claimed === name && BSON_1.test(name)) return name;
  return typeof prototype.toBSON === 'function' && isFromFirstRelease(prototype) ? name : undefined;
}

/** The first release marks its classes only by a method under a symbol of its own. */
function isFromFirstRelease(prototype: object): boolean {
  return Object.getOwnPropertySymbols(prototype).some(({ description }) => description === 'write');
}

/** Writes a foreign value that holds no document and returns its type; `EOO` for anything else. */
export function writeForeignValue(out: Writer, value: Foreign): number {
  switch (foreignType(value)) {
    case 'ObjectId':
    case 'ObjectID':
      writeFixed(out, value.id ?? value.toBytes?.(), OBJECT_ID_SIZE);
      return Type.OBJECT_ID;
    case 'Decimal128':
      writeFixed(out, value.bytes ?? value.toBytes?.(), DECIMAL128_SIZE);
      return Type.DECIMAL128;
    case 'Long':
      writeHalves(out, foreignBits(value));
      return Type.INT64;
    case 'Timestamp':
      writeHalves(out, foreignBits(value));
      return Type.TIMESTAMP;
    case 'Int32':
      out.int32(Number(value.value));
      return Type.INT32;
    case 'Double':
      out.double(Number(value.value));
      return Type.DOUBLE;
    case 'Binary':
      if (value.subtype !== undefined) out.binary(toUint8Array(value.bytes), Number(value.subtype));
      else
        out.binary(
          toUint8Array(value.buffer).subarray(0, Number(value.position)),
          Number(value.sub_type),
        );
      return Type.BINARY;
    case 'BSONRegExp':
      writeRegex(out, String(value.pattern), String(value.options));
      return Type.REGEX;
    case 'BSONSymbol':
    case 'Symbol':
      out.string(String(value.value));
      return Type.SYMBOL;
    case 'BSONDate':
      out.bigInt64(BigInt(String(value.milliseconds)));
      return Type.DATE;
    case 'DBPointer':
      out.string(String(value.namespace));
      if (typeof value.id === 'object' && value.id !== null) writeForeignValue(out, value.id);
      return Type.DB_POINTER;
    case 'BSONUndefined':
      return Type.UNDEFINED;
    case 'MinKey':
      return Type.MIN_KEY;
    case 'MaxKey':
      return Type.MAX_KEY;
    default:
      return Type.EOO;
  }
}

/** The halves of a foreign `Long` or `Timestamp`. */
export function foreignBits(value: Foreign): { low: number; high: number } {
  const bits = { low: Number(value.getLowBits?.()), high: Number(value.getHighBits?.()) };
  if (value.unsigned && bits.high < 0 && foreignType(value) === 'Long') {
    throw new BSONError('out-of-range', `The unsigned Long ${value} does not fit a signed int64`);
  }
  return bits;
}

function writeHalves(out: Writer, { low, high }: { low: number; high: number }): void {
  out.int32(low);
  out.int32(high);
}

function writeFixed(out: Writer, source: unknown, size: number): void {
  const bytes = toUint8Array(source);
  if (bytes.length !== size) throw expected('invalid-value', `${size} bytes`, bytes.length);
  out.copy(bytes, 0, size);
}
