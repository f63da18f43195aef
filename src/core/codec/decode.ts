import { Code } from '../values/code.js';
import { documentLimit, scopeStart, valueEnd, valueStart } from '../wire/elements.js';
import { BSONError } from '../wire/errors/bson-error.js';
import { fault } from '../wire/errors/fault.js';
import { locate } from '../wire/errors/locate.js';
import { asBuffer } from '../wire/runtime.js';
import { LENGTH_SIZE } from '../wire/sizes.js';
import { readName } from '../wire/text/read-name.js';
import { readString } from '../wire/text/read-text.js';
import * as Type from '../wire/type-codes.js';
import { checkNames } from '../wire/unique-names.js';
import { checkDepth } from '../wire/validate.js';
import type { DecodeSettings } from './decode-options.js';
import { decodeScalar } from './decode-scalar.js';

// Bytes to JavaScript values. `depth` is that of the container being read.

/** The whole document at `offset`, with errors placed. */
export function decodeRoot(
  bytes: Uint8Array,
  offset: number,
  settings: DecodeSettings,
): Record<string, unknown> {
  checkNames(bytes, offset, settings);
  try {
    return decodeDocument(bytes, offset, settings, 1);
  } catch (error) {
    throw locate(error, bytes, offset);
  }
}

export function decodeValue(
  bytes: Uint8Array,
  type: number,
  value: number,
  settings: DecodeSettings,
  depth: number,
): unknown {
  switch (type) {
    case Type.STRING:
      return readString(bytes, value, settings.replace);
    case Type.DOCUMENT:
      if (!settings.rawDocuments) return decodeDocument(bytes, value, settings, depth + 1);
      return asBuffer(bytes.subarray(value, documentLimit(bytes, value) + 1));
    case Type.ARRAY:
      return decodeArray(bytes, value, settings, depth + 1);
    default:
      if (settings.convert !== undefined) return settings.convert(bytes, type, value);
      return type === Type.CODE || type === Type.CODE_WITH_SCOPE
        ? decodeCode(bytes, type, value, settings, depth)
        : decodeScalar(bytes, type, value, settings);
  }
}

function decodeDocument(
  bytes: Uint8Array,
  offset: number,
  settings: DecodeSettings,
  depth: number,
): Record<string, unknown> {
  checkDepth(bytes, offset, depth);
  const limit = documentLimit(bytes, offset);
  const fields: Record<string, unknown> = {};
  for (let at = offset + LENGTH_SIZE; at < limit; ) {
    const type = bytes[at];
    const value = valueStart(bytes, at);
    const end = valueEnd(bytes, at, value, limit);
    const name = readName(bytes, at + 1, value - 1, settings.replace);
    const inner = type === Type.ARRAY ? settingsForArray(settings, name) : settings;
    setField(fields, name, decodeValue(bytes, type, value, inner, depth));
    at = end;
  }
  return fields;
}

export function decodeArray(
  bytes: Uint8Array,
  offset: number,
  settings: DecodeSettings,
  depth: number,
): unknown[] {
  checkDepth(bytes, offset, depth);
  const limit = documentLimit(bytes, offset);
  const items: unknown[] = [];
  for (let at = offset + LENGTH_SIZE; at < limit; ) {
    const value = valueStart(bytes, at);
    const end = valueEnd(bytes, at, value, limit);
    // Unlike `push`, this stays inline when arrays of numbers and of other values both pass here.
    items[items.length] = decodeValue(bytes, bytes[at], value, settings, depth);
    at = end;
  }
  return items;
}

/** Sets an own property, even one that an assignment would take as the prototype. */
export function setField(fields: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== '__proto__') {
    fields[name] = value;
  } else {
    const own = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(fields, name, own);
  }
}

function settingsForArray(settings: DecodeSettings, name: string): DecodeSettings {
  const raw = settings.fieldsAsRaw;
  const isRaw = raw !== undefined && Object.hasOwn(raw, name) && raw[name];
  return isRaw ? { ...settings, rawDocuments: true } : settings;
}

function decodeCode(
  bytes: Uint8Array,
  type: number,
  value: number,
  settings: DecodeSettings,
  depth: number,
): unknown {
  const hasScope = type === Type.CODE_WITH_SCOPE;
  const scope = hasScope
    ? decodeDocument(bytes, scopeStart(bytes, value), settings, depth + 1)
    : undefined;
  const source = readString(bytes, hasScope ? value + LENGTH_SIZE : value, settings.replace);
  const code = new Code(source, scope);
  try {
    return settings.evaluate === undefined ? code : settings.evaluate(code);
  } catch (error) {
    throw error instanceof BSONError ? fault(bytes, value, error.reason, error.code) : error;
  }
}
