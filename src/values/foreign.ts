import { toUint8Array } from '../wire/bytes.js';
import { BSONError, expected } from '../wire/errors.js';
import { DECIMAL128_SIZE, OBJECT_ID_SIZE } from '../wire/layout.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { writeRegex } from './regex-parts.js';

// The value classes of `bson` 4 to 7 and of `long`, known by their shape, whichever copy made them.

/** The properties that those classes have between them. */
export interface Foreign {
  low?: unknown;
  high?: unknown;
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
 * The `_bsontype` of a foreign value. Real ones inherit it from their class, so data that merely
 * has a field of that name is not mistaken for one.
 */
export function foreignType(value: object): string | undefined {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return undefined;
  // The instance is asked, since a Timestamp of `bson` 4 overrides the name that it inherits.
  if (typeof prototype._bsontype === 'string') return String(Reflect.get(value, '_bsontype'));
  return prototype.__isLong__ === true ? 'Long' : undefined;
}

/** Writes a foreign value that holds no document and returns its type; `EOO` for anything else. */
export function writeForeignValue(out: Writer, value: Foreign): number {
  switch (foreignType(value)) {
    case 'ObjectId':
    case 'ObjectID':
      writeFixed(out, value.id, OBJECT_ID_SIZE);
      return Type.OBJECT_ID;
    case 'Decimal128':
      writeFixed(out, value.bytes, DECIMAL128_SIZE);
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
  const bits = { low: Number(value.low), high: Number(value.high) };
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
