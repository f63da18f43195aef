import type { Scalar } from '../core/codec/decode-scalar.js';
import { Document } from '../core/document/document.js';
import type { Element } from '../core/document/element.js';
import { type Sink, writeValue } from '../core/json/print/chunks.js';
import type { Format } from '../core/json/print/formats/format.js';
import { PLAIN } from '../core/json/print/formats/plain.js';
import { printToString } from '../core/json/print/printer.js';
import type { Bytes } from '../core/wire/bytes.js';
import { expected } from '../core/wire/errors/bson-error.js';
import { withPath } from '../core/wire/errors/trail.js';
import { maxSizeOf, type SizeOptions } from '../core/wire/limits.js';
import { isSafeInt64, readBigInt64 } from '../core/wire/numbers.js';
import { copyInto, type RawArray } from '../core/wire/raw.js';
import * as Type from '../core/wire/type-codes.js';
import { withWriter } from '../core/wire/writer-pool.js';
import { ANY } from './any-mapper.js';
import type { Writing } from './mapper.js';
import { type CustomOption, checkSchema, customMappers, type Schema } from './schema-class.js';

/** Options for writing a value as BSON or JSON. */
export interface SerializeToJsonOptions<T = unknown> extends CustomOption, SizeOptions {
  /** How to store the value. With none, its classes and JavaScript types decide. */
  schema?: Schema<T>;
}

/** Options for `serializeToBson`. */
export interface SerializeToBsonOptions<T = unknown> extends SerializeToJsonOptions<T> {
  /** Store every whole `number` as an int64, unless a schema names its type. Default: false. */
  wholeNumbersAsInt64?: boolean;
  /** Write into this buffer, and give an unowned view of it. One too small stays untouched. */
  buffer?: Bytes;
  /** Where in `buffer` to start. Default: 0. */
  offset?: number;
}

/** Options for `serializeToJsonString`. */
export interface SerializeToJsonStringOptions<T = unknown> extends SerializeToJsonOptions<T> {
  /** Put each field on a line of its own. Default: false. */
  pretty?: boolean;
}

/** A value that `JSON.parse` could give. */
export type JSONValue =
  string | number | boolean | null | JSONValue[] | { [name: string]: JSONValue };

/** What is stored as something other than a document, as far as its type shows. */
type NoDocument = Scalar | readonly unknown[] | ReadonlySet<unknown> | RawArray;

/** An array, a scalar or null as an `Element` with an empty name. */
export function serializeToBson<T extends NoDocument | { toBson(): NoDocument }>(
  value: NoInfer<T>,
  options?: SerializeToBsonOptions<T>,
): Element;
/**
 * An instance, a record or a `Map` as a `Document`. A class that maps to anything else gives an `Element`.
 *
 * Use this for a class or a schema. For plain data, use `Document.from` or `serialize`. The result is
 * a `Document<Stored>` where one is expected; a mapping may store other names than `T` has.
 */
export function serializeToBson<T, Stored = unknown>(
  value: NoInfer<T>,
  options?: SerializeToBsonOptions<T>,
): Document<Stored>;
export function serializeToBson(
  value: unknown,
  options?: SerializeToBsonOptions,
): Document | Element {
  return write(value, options, false, ({ out }, type) => {
    if (type !== Type.DOCUMENT) {
      const bytes = out.setAside(0);
      out.open();
      out.setType(out.field(''), type);
      out.copy(bytes, 0, bytes.length);
      out.close(0);
    }
    const { buffer, offset = 0 } = options ?? {};
    if (buffer !== undefined) copyInto(out.written(), buffer, offset);
    const doc =
      buffer === undefined ? Document.adopt(out.result()) : Document.wrapAt(buffer, offset);
    return type === Type.DOCUMENT ? doc : doc.firstElement();
  });
}

/** Any value as plain JSON. An integer that a `number` would change becomes a string of digits. */
export function serializeToJson<T>(
  value: NoInfer<T>,
  options?: SerializeToJsonOptions<T>,
): JSONValue {
  return write(value, options, true, ({ out, digits }, type) =>
    JSON.parse(printToString(out.bytes, type, 0, { format: plainWith(digits, '"') })),
  );
}

/** Any value as text in the `plain` format, in chunks of UTF-8 to a sink. */
export function serializeToJsonString<T>(
  value: NoInfer<T>,
  options: SerializeToJsonStringOptions<T> & { sink: Sink; chunkSize?: number },
): undefined;
/** Any value as text in the `plain` format. Doubles and a `bigint` of any size keep every digit. */
export function serializeToJsonString<T>(
  value: NoInfer<T>,
  options?: SerializeToJsonStringOptions<T>,
): string;
export function serializeToJsonString(
  value: unknown,
  options?: SerializeToJsonStringOptions & { sink?: Sink; chunkSize?: number },
): string | undefined {
  return write(value, options, true, ({ out, digits }, type) => {
    const style = { format: plainWith(digits, ''), pretty: options?.pretty === true };
    if (!options?.sink) return printToString(out.bytes, type, 0, style);
    writeValue(out.bytes, type, 0, style, options.sink, options.chunkSize);
    return undefined;
  });
}

/** Writes the value as BSON at the start of a buffer, which is good until `finish` returns. */
function write<R>(
  value: unknown,
  options: SerializeToBsonOptions | undefined,
  isJSON: boolean,
  finish: (writing: Writing, type: number) => R,
): R {
  const mapper = options?.schema === undefined ? ANY : checkSchema(options.schema);
  const custom = customMappers(options);
  const wholeNumbersAsInt64 = !isJSON && options?.wholeNumbersAsInt64 === true;
  return withWriter((out) => {
    const writing: Writing = { out, isJSON, custom, wholeNumbersAsInt64, digits: new Map() };
    try {
      const type = mapper.write(writing, value, 0);
      if (type === Type.EOO) throw expected('invalid-value', 'a value', value);
      out.checkSize();
      return finish(writing, type);
    } catch (error) {
      throw withPath(error);
    }
  }, maxSizeOf(options));
}

/** The `plain` format, with integers past ±2^53 printed whole between two `quote`s. */
function plainWith(digits: Map<number, string>, quote: string): Format {
  return {
    ...PLAIN,
    int64(text, bytes, value): void {
      if (isSafeInt64(bytes, value)) PLAIN.int64(text, bytes, value);
      else text.out.ascii(quote + readBigInt64(bytes, value) + quote);
    },
    double(text, bytes, value): void {
      if (digits.has(value)) text.out.ascii(quote + digits.get(value) + quote);
      else PLAIN.double(text, bytes, value);
    },
  };
}
