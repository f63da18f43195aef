import { Code } from '../values/code.js';
import { type Foreign, foreignType, writeForeignValue } from '../values/foreign.js';
import { filterFlags, writeRegExp } from '../values/regex-parts.js';
import { BSONValue, WRITE } from '../values/value.js';
import {
  isDate,
  isFields,
  isMap,
  isPlainObject,
  isRegExp,
  isSet,
  isUint8Array,
} from '../wire/built-ins.js';
import { documentLimit } from '../wire/elements.js';
import { BSONError, describe, expected } from '../wire/errors/bson-error.js';
import { within } from '../wire/errors/trail.js';
import { MAX_DEPTH, TOO_DEEP } from '../wire/limits.js';
import { isInt32 } from '../wire/numbers.js';
import {
  AS_DOCUMENT,
  BYTES,
  isRawArray,
  isRawDocument,
  OFFSET,
  type RawDocument,
} from '../wire/raw.js';
import { copyElementValue, isRawElement } from '../wire/raw-element.js';
import { fieldOfShape } from '../wire/text/write-name.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import type { EncodeSettings } from './encode-options.js';

// JavaScript values to bytes. Each function writes a value and returns its type byte, or `EOO` for
// a value that is left out. `depth` is that of the document which holds the value.

export function encodeValue(
  out: Writer,
  value: unknown,
  settings: EncodeSettings,
  depth: number,
): number {
  if (typeof value === 'string') {
    out.string(value);
    return Type.STRING;
  }
  if (typeof value === 'number') {
    if (isInt32(value)) {
      out.int32(value);
      return Type.INT32;
    }
    out.double(value);
    return Type.DOUBLE;
  }
  if (typeof value === 'object') {
    return value === null ? Type.NULL : encodeObject(out, value, settings, depth, true);
  }
  if (typeof value === 'boolean') {
    out.byte(value ? 1 : 0);
    return Type.BOOLEAN;
  }
  return encodeRareValue(out, value, settings, depth);
}

function encodeRareValue(
  out: Writer,
  value: unknown,
  settings: EncodeSettings,
  depth: number,
): number {
  if (typeof value === 'bigint') {
    out.bigInt64(value);
    return Type.INT64;
  }
  if (value === undefined && settings.onUndefined !== 'refuse') {
    settings.undefinedAt?.add(out.position);
    return settings.onUndefined === 'omit' ? Type.EOO : Type.NULL;
  }
  if (typeof value !== 'function') throw unstorable(value);
  if (settings.onFunction === 'omit') return Type.EOO;
  if (settings.onFunction === 'refuse') {
    throw new BSONError(
      'invalid-value',
      'A function is not data; set serializeFunctions to true to store it as code, or to false to leave it out',
    );
  }
  return encodeCode(out, String(value), 'scope' in value ? value.scope : null, settings, depth);
}

function encodeObject(
  out: Writer,
  value: object & Foreign & { toBSON?: unknown },
  settings: EncodeSettings,
  depth: number,
  mayConvert: boolean,
): number {
  if (typeof value.toBSON === 'function') {
    // Our own classes have a `toBSON` too, which is there to stop other libraries.
    if (value instanceof BSONValue) {
      if (value instanceof Code) return encodeCode(out, value.code, value.scope, settings, depth);
      return value[WRITE](out);
    }
    if (isRawDocument(value)) return copyDocument(out, value);
    if (isRawArray(value)) return copyDocument(out, value[AS_DOCUMENT], Type.ARRAY);
    if (isRawElement(value)) return copyElementValue(out, value);
    if (foreignType(value) !== undefined) return encodeForeign(out, value, settings, depth);
    if (mayConvert) {
      const converted: unknown = value.toBSON();
      if (typeof converted !== 'object' || converted === null) {
        return encodeValue(out, converted, settings, depth);
      }
      return encodeObject(out, converted, settings, depth, false);
    }
  }
  if (Array.isArray(value)) return encodeItems(out, value, settings, depth + 1);
  if (value instanceof Date) return encodeDate(out, value);
  if (isPlainObject(value)) return encodeFields(out, value, settings, depth + 1);
  return encodeInstance(out, value, settings, depth);
}

function encodeInstance(
  out: Writer,
  value: object,
  settings: EncodeSettings,
  depth: number,
): number {
  if (isDate(value)) return encodeDate(out, value);
  if (isUint8Array(value)) {
    out.binary(value, 0);
    return Type.BINARY;
  }
  if (foreignType(value) !== undefined) return encodeForeign(out, value, settings, depth);
  if (isMap(value)) return encodeEntries(out, value, settings, depth + 1);
  if (isSet(value)) return encodeItems(out, [...value], settings, depth + 1, value);
  if (isRegExp(value)) {
    writeRegExp(out, value.source, settings.isFilter ? filterFlags(value.flags) : value.flags);
    return Type.REGEX;
  }
  // Other built-in objects keep their contents out of sight, and would become empty documents.
  if (!isFields(value)) throw unstorable(value);
  return encodeFields(out, value, settings, depth + 1);
}

function encodeDate(out: Writer, date: Date): number {
  const time = date.getTime();
  if (Number.isNaN(time)) throw new BSONError('invalid-value', 'The Date is invalid');
  out.int64(time);
  return Type.DATE;
}

function encodeForeign(
  out: Writer,
  value: Foreign,
  settings: EncodeSettings,
  depth: number,
): number {
  const name = foreignType(value);
  if (name === 'Code') return encodeCode(out, String(value.code), value.scope, settings, depth);
  if (name === 'DBRef') {
    const db = value.db == null ? {} : { $db: value.db };
    const fields = [
      { $ref: value.collection ?? value.namespace, $id: value.oid },
      db,
      value.fields ?? {},
    ];
    return encodeEntries(out, fields.flatMap(Object.entries), settings, depth + 1);
  }
  const type = writeForeignValue(out, value);
  if (type === Type.EOO) throw unstorable(value);
  return type;
}

function encodeCode(
  out: Writer,
  code: string,
  scope: unknown,
  settings: EncodeSettings,
  depth: number,
): number {
  if (scope === undefined || scope === null) {
    out.string(code);
    return Type.CODE;
  }
  const start = out.open();
  out.string(code);
  encodeDocument(out, scope, settings, depth);
  out.setLength(start);
  return Type.CODE_WITH_SCOPE;
}

export function copyDocument(
  out: Writer,
  { [BYTES]: bytes, [OFFSET]: offset }: RawDocument,
  type: number = Type.DOCUMENT,
): number {
  out.copy(bytes, offset, documentLimit(bytes, offset) + 1);
  return type;
}

/** Writes a value that must turn out to be a document. */
export function encodeDocument(
  out: Writer,
  value: unknown,
  settings: EncodeSettings,
  depth: number,
): void {
  if (encodeValue(out, value, settings, depth) !== Type.DOCUMENT) {
    throw expected('invalid-value', 'a document (an object, a Map or a Document)', value);
  }
}

export function openContainer(out: Writer, depth: number): number {
  if (depth > MAX_DEPTH) throw new BSONError('too-deep', TOO_DEEP);
  return out.open();
}

/** Completes the element at `at`, or takes it back when its value was left out. */
export function finishField(out: Writer, at: number, type: number): void {
  if (type === Type.EOO) out.position = at;
  else out.setType(at, type);
}

function encodeFields(
  out: Writer,
  fields: Record<string, unknown>,
  settings: EncodeSettings,
  depth: number,
): number {
  const start = openContainer(out, depth);
  const names = Object.keys(fields);
  for (let i = 0; i < names.length; i++) {
    const name = names[i];
    try {
      const value = fields[name];
      const at = fieldOfShape(out, name, i, names.length);
      finishField(out, at, encodeValue(out, value, settings, depth));
    } catch (error) {
      throw within(error, name, fields);
    }
  }
  out.close(start);
  return Type.DOCUMENT;
}

function encodeEntries(
  out: Writer,
  entries: Iterable<[unknown, unknown]>,
  settings: EncodeSettings,
  depth: number,
): number {
  const start = openContainer(out, depth);
  for (const [name, value] of entries) {
    if (typeof name !== 'string') throw expected('invalid-name', "a string as a Map's key", name);
    try {
      finishField(out, out.field(name), encodeValue(out, value, settings, depth));
    } catch (error) {
      throw within(error, name, entries);
    }
  }
  out.close(start);
  return Type.DOCUMENT;
}

function encodeItems(
  out: Writer,
  items: readonly unknown[],
  settings: EncodeSettings,
  depth: number,
  container: object = items,
): number {
  const start = openContainer(out, depth);
  for (let index = 0; index < items.length; index++) {
    try {
      out.setType(out.item(index), encodeValue(out, items[index], settings, depth) || Type.NULL);
    } catch (error) {
      throw within(error, index, container);
    }
  }
  out.close(start);
  return Type.ARRAY;
}

function unstorable(value: unknown): BSONError {
  return new BSONError('invalid-value', `BSON has no type for ${describe(value)}`);
}
