import type { Document } from '../core/document/document.js';
import { type Element, isElement, readPresent } from '../core/document/element.js';
import { Parser } from '../core/json/parse/parser.js';
import type { Scanner } from '../core/json/parse/scanner.js';
import { parseWhole } from '../core/json/parse/whole-text.js';
import { isUint8Array } from '../core/wire/built-ins.js';
import type { Bytes } from '../core/wire/bytes.js';
import { expected } from '../core/wire/errors/bson-error.js';
import { locate } from '../core/wire/errors/locate.js';
import { withPath } from '../core/wire/errors/trail.js';
import type { SizeOptions } from '../core/wire/limits.js';
import { BYTES, isRawDocument, OFFSET, wholeDocument } from '../core/wire/raw.js';
import * as Type from '../core/wire/type-codes.js';
import { checkNames, checkParsedNames, type NameOptions } from '../core/wire/unique-names.js';
import type { Writer } from '../core/wire/writer.js';
import { instancesOf } from './class-mapper.js';
import type { Class, Reading } from './mapper.js';
import { type CustomOption, customMappers, Schema } from './schema-class.js';
import { serializeToJsonString } from './write.js';

/** Options for reading into a class or a schema. */
export interface DeserializeMappingOptions extends CustomOption, NameOptions, SizeOptions {
  /** Make a field that the target does not have an error, instead of skipping it. Default: false. */
  refuseUnknownFields?: boolean;
}

/** BSON has no numbers that need their digits kept beside them. */
const NO_DIGITS = new Map<number, string>();

/** Reads a `Document`, its bytes, or the value of an `Element`, into a class or by a schema. */
export function deserializeBson<T>(
  target: Class<T> | Schema<T>,
  doc: Document | Element | Bytes,
  options?: DeserializeMappingOptions,
): T;
export function deserializeBson(
  target: Class | Schema,
  doc: Document | Element | Bytes,
  options?: DeserializeMappingOptions,
): unknown {
  if (isElement(doc)) {
    return readPresent(doc, ({ bytes, at, value }) => {
      checkNames(bytes, value, options, bytes[at]);
      return read(target, readingOf(bytes, NO_DIGITS, options), bytes[at], value);
    });
  }
  const isDocument = isRawDocument(doc);
  const bytes = isDocument ? doc[BYTES] : wholeDocument(doc);
  const offset = isDocument ? doc[OFFSET] : 0;
  checkNames(bytes, offset, options);
  return read(target, readingOf(bytes, NO_DIGITS, options), Type.DOCUMENT, offset);
}

/** Reads JSON into a class or by a schema: text, its UTF-8, or any other value as parsed JSON. */
export function deserializeJson<T>(
  target: Class<T> | Schema<T>,
  json: unknown,
  options?: DeserializeMappingOptions,
): T;
export function deserializeJson(
  target: Class | Schema,
  json: unknown,
  options?: DeserializeMappingOptions,
): unknown {
  const size = { maxSize: options?.maxSize };
  const text =
    typeof json === 'string' || isUint8Array(json) ? json : serializeToJsonString(json, size);
  const digits = new Map<number, string>();
  let type: number = Type.EOO;
  const bytes = parseWhole(text, size, (scanner, out) => {
    type = new DigitKeeper(scanner, out, digits).value(0);
  });
  checkParsedNames(bytes, options, type);
  return read(target, readingOf(bytes, digits, options), type, 0);
}

/** A parser that leaves it to the target type whether a number is a double, a decimal or a `bigint`. */
class DigitKeeper extends Parser {
  private readonly digits: Map<number, string>;

  constructor(scanner: Scanner, out: Writer, digits: Map<number, string>) {
    super(scanner, out, undefined);
    this.digits = digits;
  }

  protected override nonInteger(): number {
    const text = this.scanner.raw();
    this.digits.set(this.out.position, text);
    this.out.double(Number(text));
    return Type.DOUBLE;
  }
}

function readingOf(
  bytes: Uint8Array,
  digits: Map<number, string>,
  options: DeserializeMappingOptions | undefined,
): Reading {
  const refuseUnknown = options?.refuseUnknownFields === true;
  return {
    bytes,
    digits,
    refuseUnknown,
    isJSON: digits !== NO_DIGITS,
    custom: customMappers(options),
  };
}

function read(target: Class | Schema, reading: Reading, type: number, value: number): unknown {
  if (!(target instanceof Schema) && typeof target?.prototype !== 'object') {
    throw expected('invalid-argument', 'a class or a schema', target);
  }
  try {
    return (target instanceof Schema ? target : instancesOf(target)).read(reading, type, value, 0);
  } catch (error) {
    throw withPath(locate(error, reading.bytes, value));
  }
}
