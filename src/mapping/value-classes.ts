import { Document } from '../core/document/document.js';
import { Binary } from '../core/values/binary.js';
import { Code } from '../core/values/code.js';
import { BSONDate } from '../core/values/date.js';
import { Decimal128 } from '../core/values/decimal128.js';
import { Double } from '../core/values/double.js';
import { foreignType } from '../core/values/foreign.js';
import { Int32 } from '../core/values/int32.js';
import { Long } from '../core/values/long.js';
import { ObjectId } from '../core/values/object-id.js';
import { BSONRegExp } from '../core/values/regexp.js';
import { BSONSymbol } from '../core/values/symbol.js';
import { Timestamp } from '../core/values/timestamp.js';
import { BSONValue } from '../core/values/value.js';
import { toUint8Array } from '../core/wire/bytes.js';
import { asBuffer } from '../core/wire/runtime.js';
import * as Type from '../core/wire/type-codes.js';
import { ANY } from './any-mapper.js';
import { arrayOf, converted, recordOf, setOf } from './containers.js';
import type { Class, Mapper } from './mapper.js';
import { scalarMapper } from './scalars.js';

// The mappers of classes that are values, not bags of fields.

/** For our value classes and `Document`. A class of the driver's is read as its twin of ours. */
export function valueClassMapper(type: Class): Mapper | undefined {
  if (type === Document) return scalarMapper('document');
  const isOurs = type.prototype instanceof BSONValue;
  const ours = {
    ObjectId,
    Long,
    Timestamp,
    Decimal128,
    Binary,
    Int32,
    Double,
    BSONDate,
    BSONRegExp,
    BSONSymbol,
    Code,
  };
  const name = isOurs
    ? (Object.entries(ours).find(([, candidate]) => candidate === type)?.[0] ?? 'other')
    : foreignType(Object.create(type.prototype));
  switch (name) {
    case undefined:
      return undefined;
    case 'ObjectId':
    case 'ObjectID':
      return scalarMapper('objectId');
    case 'Long':
      return scalarMapper('long');
    case 'Timestamp':
      return scalarMapper('timestamp');
    case 'Decimal128':
      return scalarMapper('decimal128');
    case 'Binary':
      return scalarMapper('binary');
    case 'BSONSymbol':
      return scalarMapper('symbol');
    case 'Int32':
      return readAs(scalarMapper('int32'), (value) => new Int32(Number(value)));
    case 'Double':
      return readAs(scalarMapper('double'), (value) => new Double(Number(value)));
    case 'BSONRegExp':
      return readAs(scalarMapper('regex'), (value) =>
        value instanceof RegExp ? new BSONRegExp(value.source, value.flags) : value,
      );
    case 'Code':
      return orElse(Type.CODE_WITH_SCOPE, scalarMapper('code'));
    case 'BSONDate':
      return readAs(orElse(Type.DATE, scalarMapper('date')), (value) =>
        value instanceof Date ? new BSONDate(value.getTime()) : value,
      );
    default:
      return ANY;
  }
}

/** For JavaScript's own classes. */
export function builtInMapper(type: Class): Mapper | undefined {
  if (type === Date) return scalarMapper('date');
  if (type === RegExp) return scalarMapper('regex');
  if (type === Uint8Array) return scalarMapper('bytes');
  if (type.prototype instanceof Uint8Array) {
    return readAs(scalarMapper('bytes'), (bytes) => asBuffer(toUint8Array(bytes)));
  }
  if (type === Array) return arrayOf(ANY);
  if (type === Set) return setOf(ANY);
  if (type === Map || type === Object) return recordOf(() => ANY, type === Map);
  if (type === String) return scalarMapper('string');
  if (type === Number) return scalarMapper('number');
  return type === Boolean ? scalarMapper('boolean') : undefined;
}

function readAs(stored: Mapper, decode: (value: unknown) => unknown): Mapper {
  return converted(stored, (value) => value, decode);
}

/** Reads one type as it is, and leaves the others to `mapper`. */
function orElse(accepted: number, mapper: Mapper): Mapper {
  return {
    write: ANY.write,
    read: (reading, type, value, depth) =>
      (type === accepted ? ANY : mapper).read(reading, type, value, depth),
  };
}
