import type { Buffer } from 'buffer';
import { isArrayBuffer } from '../wire/built-ins.js';
import { type Bytes, toUint8Array } from '../wire/bytes.js';
import { BSONError, movedTo } from '../wire/errors/bson-error.js';
import { locate } from '../wire/errors/locate.js';
import { checkedEnd, checkOffset, copyInto } from '../wire/raw.js';
import * as Type from '../wire/type-codes.js';
import { checkNames } from '../wire/unique-names.js';
import { decodeArray, decodeRoot } from './decode.js';
import { type DeserializeOptions, deserialize, documentIn, settingsOf } from './deserialize.js';
import type { SerializeOptions } from './encode-options.js';
import { calculateObjectSize, serialize } from './serialize.js';

/**
 * The interface of the first `bson` releases, as a thin layer over `serialize` and `deserialize`.
 * As there, functions are left out unless `serializeFunctions` is true.
 *
 * The `UUID` and `MD5` subtypes have that interface's values, 3 and 4. The specification's are 4
 * and 5, as on `Binary`.
 *
 * Kept for code written for `bson`. In new code, use `serialize` and `deserialize`.
 */
export class BSON {
  static readonly BSON_DATA_NUMBER = Type.DOUBLE;
  static readonly BSON_DATA_STRING = Type.STRING;
  static readonly BSON_DATA_OBJECT = Type.DOCUMENT;
  static readonly BSON_DATA_ARRAY = Type.ARRAY;
  static readonly BSON_DATA_BINARY = Type.BINARY;
  static readonly BSON_DATA_UNDEFINED = Type.UNDEFINED;
  static readonly BSON_DATA_OID = Type.OBJECT_ID;
  static readonly BSON_DATA_BOOLEAN = Type.BOOLEAN;
  static readonly BSON_DATA_DATE = Type.DATE;
  static readonly BSON_DATA_NULL = Type.NULL;
  static readonly BSON_DATA_REGEXP = Type.REGEX;
  static readonly BSON_DATA_CODE = Type.CODE;
  static readonly BSON_DATA_SYMBOL = Type.SYMBOL;
  static readonly BSON_DATA_CODE_W_SCOPE = Type.CODE_WITH_SCOPE;
  static readonly BSON_DATA_INT = Type.INT32;
  static readonly BSON_DATA_TIMESTAMP = Type.TIMESTAMP;
  static readonly BSON_DATA_LONG = Type.INT64;
  static readonly BSON_DATA_MIN_KEY = Type.MIN_KEY;
  static readonly BSON_DATA_MAX_KEY = Type.MAX_KEY;

  static readonly BSON_BINARY_SUBTYPE_DEFAULT = 0;
  static readonly BSON_BINARY_SUBTYPE_FUNCTION = 1;
  static readonly BSON_BINARY_SUBTYPE_BYTE_ARRAY = 2;
  static readonly BSON_BINARY_SUBTYPE_UUID = 3;
  static readonly BSON_BINARY_SUBTYPE_MD5 = 4;
  static readonly BSON_BINARY_SUBTYPE_USER_DEFINED = 128;

  /** The same as the static method. */
  readonly serialize: typeof BSON.serialize = BSON.serialize;
  /** The same as the static method. */
  readonly calculateObjectSize: typeof BSON.calculateObjectSize = BSON.calculateObjectSize;
  /** The same as the static method. */
  readonly serializeWithBufferAndIndex: typeof BSON.serializeWithBufferAndIndex =
    BSON.serializeWithBufferAndIndex;
  /** The same as the static method. */
  readonly deserialize: typeof BSON.deserialize = BSON.deserialize;
  /** The same as the static method. */
  readonly deserializeStream: typeof BSON.deserializeStream = BSON.deserializeStream;

  /** Encodes an object, always to a `Buffer`. In place of `checkKeys` it takes today's options. */
  static serialize(
    object: object,
    checkKeys: boolean | SerializeOptions = false,
    _asBuffer = true,
    serializeFunctions = false,
  ): Buffer {
    return serialize(object, { serializeFunctions, ...optionsOr('checkKeys', checkKeys) });
  }

  /** The exact length of what `serialize` would return. */
  static calculateObjectSize(
    object: object,
    serializeFunctions: boolean | SerializeOptions = false,
  ): number {
    return calculateObjectSize(object, {
      serializeFunctions: false,
      ...optionsOr('serializeFunctions', serializeFunctions),
    });
  }

  /**
   * Encodes into `buffer` at `index`, and returns the next write index: one more than the `bson`
   * package returns. A buffer that is too small is an error, and stays untouched.
   */
  static serializeWithBufferAndIndex(
    object: object,
    buffer: Bytes,
    options?: SerializeOptions & { index?: number },
  ): number;
  static serializeWithBufferAndIndex(
    object: object,
    checkKeys: boolean,
    buffer: Bytes,
    index?: number,
    serializeFunctions?: boolean,
  ): number;
  static serializeWithBufferAndIndex(
    object: object,
    second: boolean | Bytes,
    third?: Bytes | (SerializeOptions & { index?: number }),
    index = 0,
    serializeFunctions = false,
  ): number {
    if (ArrayBuffer.isView(second) || isArrayBuffer(second)) {
      const isOptions = third !== undefined && !ArrayBuffer.isView(third) && !isArrayBuffer(third);
      const { index: start = 0, ...options } = isOptions ? { ...third } : {};
      return copyInto(BSON.serialize(object, options), second, start);
    }
    return copyInto(
      BSON.serialize(object, second, true, serializeFunctions),
      toUint8Array(third),
      index,
    );
  }

  /** Decodes one document; with `isArray`, into an array of its values. */
  static deserialize(
    buffer: Bytes,
    options?: DeserializeOptions,
    isArray?: false,
  ): Record<string, unknown>;
  static deserialize(
    buffer: Bytes,
    options: DeserializeOptions | undefined,
    isArray: boolean,
  ): Record<string, unknown> | unknown[];
  static deserialize(
    buffer: Bytes,
    options?: DeserializeOptions,
    isArray = false,
  ): Record<string, unknown> | unknown[] {
    if (isArray !== true) return deserialize(buffer, options);
    const bytes = documentIn(buffer, options);
    try {
      const settings = settingsOf(options);
      checkNames(bytes, 0, settings);
      return decodeArray(bytes, 0, settings, 1);
    } catch (error) {
      throw locate(error, bytes, 0);
    }
  }

  /** Decodes a run of documents into `documents` from `docStartIndex`; returns the next read index. */
  static deserializeStream(
    data: Bytes,
    startIndex: number,
    numberOfDocuments: number,
    documents: unknown[],
    docStartIndex = 0,
    options?: DeserializeOptions,
  ): number {
    const bytes = toUint8Array(data);
    const settings = settingsOf(options);
    checkOffset(startIndex, bytes);
    let index = startIndex;
    for (let count = 0; count < numberOfDocuments; count++) {
      // An error in the frame counts from the start of `data` already, and one inside does not.
      let origin = 0;
      try {
        const end = checkedEnd(bytes, index);
        origin = index;
        documents[docStartIndex + count] = decodeRoot(bytes, index, settings);
        index = end;
      } catch (error) {
        if (!(error instanceof BSONError)) throw error;
        throw movedTo(error, { documentNumber: count + 1, offset: origin + (error.offset ?? 0) });
      }
    }
    return index;
  }
}

/** An argument that is either one option or, as `bson` is called today, an object of them. */
function optionsOr(
  name: keyof SerializeOptions,
  argument: boolean | SerializeOptions,
): SerializeOptions {
  return typeof argument === 'object' && argument !== null ? argument : { [name]: argument };
}
