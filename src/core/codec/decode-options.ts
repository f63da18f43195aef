import type { Code } from '../values/code.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import type { NameOptions } from '../wire/unique-names.js';

/** Options for turning BSON into JavaScript values. */
export interface DecodeOptions extends NameOptions {
  /** Give an int64 within ±2^53 as a `number`, not a `Long`. Default: true. */
  promoteLongs?: boolean;
  /** False keeps each BSON type, with `Int32`, `Double`, `Long` and `BSONSymbol`. Default: true. */
  promoteValues?: boolean;
  /** Give binary data as a `Buffer`, without its subtype. Default: false. */
  promoteBuffers?: boolean;
  /** False gives binary data as views of the input, which must then stay as it is. Default: true. */
  copyBinary?: boolean;
  /** Give every int64 as a `bigint`. Default: false. */
  useBigInt64?: boolean;
  /** Give every regex as a `BSONRegExp`. Default: false. */
  bsonRegExp?: boolean;
  /** Names of arrays, at any depth, whose documents stay `Buffer` views of the input. */
  fieldsAsRaw?: Readonly<Record<string, unknown>>;
  /** Give U+FFFD for invalid UTF-8, instead of throwing. Default: false. */
  replaceInvalidUtf8?: boolean;
  /** As in `bson`: `{ utf8: false }` is `replaceInvalidUtf8`. A choice for each field is refused. */
  validation?: { utf8: boolean };
  /** As in `bson`: every sub-document stays a `Buffer` view of the input. Default: false. */
  raw?: boolean;
}

export interface DecodeSettings extends NameOptions {
  readonly promoteValues: boolean;
  readonly promoteBuffers: boolean;
  readonly viewBinary: boolean;
  readonly int64: 'number' | 'long' | 'bigint';
  readonly bsonRegExp: boolean;
  readonly fieldsAsRaw: Readonly<Record<string, unknown>> | undefined;
  /** Set by `raw`, and inside an array that `fieldsAsRaw` names. */
  readonly rawDocuments: boolean;
  readonly replace: boolean;
  /** Gives a value for code, or throws a `BSONError`. */
  readonly evaluate: ((code: Code) => unknown) | undefined;
  /** Gives every value but a string, a document or an array, in place of its usual class. */
  readonly convert: ((bytes: Uint8Array, type: number, value: number) => unknown) | undefined;
}

export const DEFAULT_DECODING: DecodeSettings = /* @__PURE__ */ decodeSettings({});

export function decodeSettings(
  options: DecodeOptions,
  evaluate?: DecodeSettings['evaluate'],
): DecodeSettings {
  const promoteValues = options.promoteValues ?? true;
  const promoteLongs = promoteValues && (options.promoteLongs ?? true);
  if (options.useBigInt64 && !promoteLongs) {
    throw new BSONError(
      'invalid-argument',
      'useBigInt64 cannot be combined with promoteLongs: false or promoteValues: false',
    );
  }
  const isChecked = options.validation?.utf8 ?? true;
  if (typeof isChecked !== 'boolean')
    throw expected('invalid-argument', 'true or false as validation.utf8', isChecked);
  const promoted = options.useBigInt64 ? 'bigint' : 'number';
  return {
    promoteValues,
    promoteBuffers: promoteValues && options.promoteBuffers === true,
    viewBinary: options.copyBinary === false,
    int64: promoteLongs ? promoted : 'long',
    bsonRegExp: options.bsonRegExp === true,
    fieldsAsRaw: options.fieldsAsRaw ?? undefined,
    rawDocuments: options.raw === true,
    replace: options.replaceInvalidUtf8 === true || !isChecked,
    uniqueNames: options.uniqueNames,
    evaluate,
    convert: undefined,
  };
}
