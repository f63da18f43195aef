import { RELAXED_FOR_JAVASCRIPT } from '../json/print/formats/extended.js';
import { printToString } from '../json/print/printer.js';
import { ObjectId } from '../values/object-id.js';
import { readBoolean } from '../wire/elements.js';
import { isSafeInt64, readDouble, readInt32, readInt64Rounded } from '../wire/numbers.js';
import * as Type from '../wire/type-codes.js';
import { DEFAULT_DECODING, type DecodeSettings } from './decode-options.js';

const STYLE = { format: RELAXED_FOR_JAVASCRIPT };

/** Decodes to what `JSON.parse` makes of relaxed Extended JSON, in half the time of printing and parsing. */
export function jsonDecoding(): DecodeSettings {
  return { ...DEFAULT_DECODING, convert: jsonValue };
}

function jsonValue(bytes: Uint8Array, type: number, value: number): unknown {
  if (type === Type.INT32) return readInt32(bytes, value);
  if (type === Type.BOOLEAN) return readBoolean(bytes, value);
  if (type === Type.NULL) return null;
  if (type === Type.OBJECT_ID) return { $oid: new ObjectId(bytes, value).toHexString() };
  if (type === Type.INT64 && isSafeInt64(bytes, value)) return readInt64Rounded(bytes, value);
  const double = type === Type.DOUBLE ? readDouble(bytes, value) : Number.NaN;
  if (Math.abs(double) <= Number.MAX_SAFE_INTEGER && !Object.is(double, -0)) return double;
  return JSON.parse(printToString(bytes, type, value, STYLE));
}
