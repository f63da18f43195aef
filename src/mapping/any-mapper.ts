import { encodeValue } from '../core/codec/encode.js';
import { DEFAULT_ENCODING } from '../core/codec/encode-options.js';
import { foreignType } from '../core/values/foreign.js';
import { BSONValue } from '../core/values/value.js';
import {
  isDate,
  isFields,
  isMap,
  isPlainObject,
  isRegExp,
  isSet,
  isUint8Array,
} from '../core/wire/built-ins.js';
import { BSONError } from '../core/wire/errors/bson-error.js';
import { isRawArray, isRawDocument } from '../core/wire/raw.js';
import { isRawElement } from '../core/wire/raw-element.js';
import * as Type from '../core/wire/type-codes.js';
import { callMethod, pairOf, propertiesOf } from './class-layout.js';
import { arrayOf, type Entry, guarded, recordOf, writeFields } from './containers.js';
import type { Mapper, Reading, Writing } from './mapper.js';
import { readAnyScalar, scalarMapper } from './scalars.js';

/** How often one value may be replaced by the result of its own method. */
const MAX_CONVERSIONS = 16;

/** Any value, stored as its JavaScript type suggests, and read back with no type to go by. */
export const ANY: Mapper = { write: writeAny, read: readAny };

const ANY_ARRAY = /* @__PURE__ */ arrayOf(ANY);
const ANY_RECORD = /* @__PURE__ */ recordOf(() => ANY, false);

function writeAny(writing: Writing, given: unknown, depth: number): number {
  let value = given;
  for (let conversions = 0; typeof value === 'object' && value !== null; conversions++) {
    const object = value;
    const custom = writing.custom.find(({ type }) => object instanceof type);
    if (custom !== undefined) return custom.mapper.write(writing, object, depth);
    if (isBSON(object)) break;
    if (conversions > MAX_CONVERSIONS) {
      throw new BSONError('cycle', 'Circular conversion: converting the value never ends');
    }
    const method = conversionOf(object, writing.isJSON);
    value = method === undefined ? object : guarded((name) => callMethod(object, name), method);
    if (value === object) return writeObject(writing, object, depth);
  }
  if (typeof value === 'number') return scalarMapper('number').write(writing, value, depth);
  if (typeof value === 'bigint') return scalarMapper('bigint').write(writing, value, depth);
  return encodeValue(writing.out, value, DEFAULT_ENCODING, depth);
}

function isBSON(object: object): boolean {
  return (
    object instanceof BSONValue ||
    isRawDocument(object) ||
    isRawArray(object) ||
    isRawElement(object) ||
    foreignType(object) !== undefined
  );
}

/** The method whose result stands for an object: half of a pair, or the usual one of the format. */
function conversionOf(object: object, isJSON: boolean): string | undefined {
  const pair = pairOf(object, isJSON);
  if (pair !== undefined) return `to${pair}`;
  if (isDate(object) || isUint8Array(object) || isRegExp(object)) return undefined;
  const usual = isJSON ? 'toJSON' : 'toBSON';
  return typeof Reflect.get(object, usual) === 'function' ? usual : undefined;
}

function writeObject(writing: Writing, object: object, depth: number): number {
  if (Array.isArray(object) || isSet(object)) return ANY_ARRAY.write(writing, object, depth);
  if (isMap(object) || isPlainObject(object)) return ANY_RECORD.write(writing, object, depth);
  if (!isFields(object)) return encodeValue(writing.out, object, DEFAULT_ENCODING, depth);
  const entries = [...propertiesOf(object)].map(
    ([storedName, { name, schema }]): Entry => [storedName, object[name], schema ?? ANY],
  );
  return writeFields(writing, object, entries, depth);
}

function readAny(reading: Reading, type: number, value: number, depth: number): unknown {
  if (type === Type.ARRAY) return ANY_ARRAY.read(reading, type, value, depth);
  if (type === Type.DOCUMENT) return ANY_RECORD.read(reading, type, value, depth);
  return readAnyScalar(reading, type, value, depth);
}
