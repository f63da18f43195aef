import { type Bytes, copyOf, isSameRun, toUint8Array } from '../wire/bytes.js';
import { BSONError } from '../wire/errors/bson-error.js';
import { decodeBase64, decodeHex, decodeUtf8, encodeBytes } from '../wire/runtime.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkEncoding, checkInteger, checkString } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import {
  checkUUIDOrder,
  LEGACY_UUID_SUBTYPE,
  UUID_SUBTYPE,
  type UUIDOrder,
  uuidBytes,
  uuidText,
} from './uuid.js';
import { BSONValue, INSPECT, labelOf, WRITE } from './value.js';
import { decodeVector, encodeVector, type Vector, type VectorType } from './vector.js';

const DATA = '_data';
const SUBTYPE = '_subtype';

const LABEL = /* @__PURE__ */ labelOf('Binary');
const INSPECTED_BYTES = 96;

/** BSON binary data, with its subtype. */
export class Binary extends BSONValue {
  static readonly SUBTYPE_DEFAULT = 0;
  static readonly SUBTYPE_FUNCTION = 1;
  /** The old default. Its second length is added and removed for you. */
  static readonly SUBTYPE_BYTE_ARRAY = 2;
  static readonly SUBTYPE_UUID_OLD = 3;
  static readonly SUBTYPE_UUID = 4;
  static readonly SUBTYPE_MD5 = 5;
  static readonly SUBTYPE_ENCRYPTED = 6;
  static readonly SUBTYPE_COLUMN = 7;
  static readonly SUBTYPE_SENSITIVE = 8;
  static readonly SUBTYPE_VECTOR = 9;
  static readonly SUBTYPE_USER_DEFINED = 128;

  /** @internal */
  declare readonly [DATA]: Uint8Array;
  /** @internal */
  declare readonly [SUBTYPE]: number;

  /** Copies `data`. */
  constructor(data: Bytes, subtype?: number);
  /** @internal */
  constructor(data: Uint8Array, subtype: number, start: number, end: number, isView: boolean);
  constructor(data: Bytes, subtype = 0, start = 0, end?: number, isView = false) {
    super();
    this._class = LABEL;
    const bytes = toUint8Array(data);
    this[SUBTYPE] = checkInteger(subtype, 0, 255);
    this[DATA] = isView ? bytes.subarray(start, end) : copyOf(bytes, start, end ?? bytes.length);
  }

  /** From padded base64. */
  static fromBase64(text: string, subtype = 0): Binary {
    return new Binary(decodeBase64(checkString(text)), subtype);
  }

  /** From hex digits. */
  static fromHex(text: string, subtype = 0): Binary {
    return new Binary(decodeHex(checkString(text)), subtype);
  }

  /** `fromBase64`, under its name in `bson`. */
  static createFromBase64(text: string, subtype = 0): Binary {
    return Binary.fromBase64(text, subtype);
  }

  /** `fromHex`, under its name in `bson`. */
  static createFromHexString(text: string, subtype = 0): Binary {
    return Binary.fromHex(text, subtype);
  }

  /** A UUID from its 32 hex digits, with or without the hyphens: subtype 4, or 3 in a legacy order. */
  static fromUUID(text: string, order?: UUIDOrder | number): Binary {
    // A number is the index in `texts.map(Binary.fromUUID)`.
    const named = order === undefined || typeof order === 'number' ? 'standard' : order;
    return new Binary(
      uuidBytes(text, named),
      named === 'standard' ? UUID_SUBTYPE : LEGACY_UUID_SUBTYPE,
    );
  }

  /**
   * A vector (subtype 9). Integers must fit their type; floats are rounded to 32 bits.
   *
   * @example
   * Binary.fromVector('float32', [0.5, 2]).toVector().values; // Float32Array [0.5, 2]
   */
  static fromVector(type: VectorType, values: ArrayLike<number>, padding = 0): Binary {
    return new Binary(encodeVector(type, values, padding), Binary.SUBTYPE_VECTOR);
  }

  /** The data, not copied. JavaScript cannot lock bytes, so do not write to them. */
  get bytes(): Uint8Array {
    return this[DATA];
  }

  /** The subtype, from 0 to 255. */
  get subtype(): number {
    return this[SUBTYPE];
  }

  /** `bytes`, under its name in `bson`. */
  get buffer(): Uint8Array {
    return this[DATA];
  }

  /** `subtype`, under its name in `bson`. */
  get sub_type(): number {
    return this[SUBTYPE];
  }

  /** Whether `other` has the same subtype and data. */
  override equals(other: unknown): boolean {
    if (!(other instanceof Binary)) return super.equals(other);
    const { length } = this[DATA];
    return (
      this[SUBTYPE] === other[SUBTYPE] &&
      length === other[DATA].length &&
      isSameRun(this[DATA], 0, other[DATA], 0, length)
    );
  }

  /** The data as padded base64. */
  toBase64(): string {
    return encodeBytes(this.bytes, 0, this.bytes.length, 'base64');
  }

  /** The data as lower-case hex. */
  toHex(): string {
    return encodeBytes(this.bytes, 0, this.bytes.length, 'hex');
  }

  /** The hyphenated text of a UUID. Subtype 3 needs its `order`, since the old drivers differ on it. */
  toUUID(order: UUIDOrder = 'standard'): string {
    const text = uuidText(this.bytes, this.subtype, checkUUIDOrder(order));
    if (text !== undefined) return text;
    const reason =
      "A UUID is 16 bytes of subtype 4, or of subtype 3 with the order 'java', 'csharp' or 'python'";
    throw new BSONError('type-mismatch', reason);
  }

  /** A copy of the items of a vector. Throws when this is not a well-formed one. */
  toVector(): Vector {
    if (this.subtype !== Binary.SUBTYPE_VECTOR) {
      throw new BSONError('type-mismatch', `A vector has subtype 9, not ${this.subtype}`);
    }
    return decodeVector(this.bytes);
  }

  /** The data as text: base64, unless another encoding is named. */
  override toString(encoding: 'base64' | 'hex' | 'utf8' | 'utf-8' = 'base64'): string {
    const { bytes } = this;
    const name = checkEncoding(encoding);
    if (name === 'utf8') return decodeUtf8(bytes, 0, bytes.length);
    return encodeBytes(bytes, 0, bytes.length, name);
  }

  /** The same as `toBase64`. */
  toJSON(): string {
    return this.toBase64();
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'Binary';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    out.binary(this[DATA], this[SUBTYPE]);
    return Type.BINARY;
  }

  /** @internal */
  [INSPECT](): string {
    const uuid = uuidText(this.bytes, this.subtype, 'standard');
    if (uuid !== undefined) return `UUID("${uuid}")`;
    const shown = Math.min(this.bytes.length, INSPECTED_BYTES);
    const more = shown < this.bytes.length ? `… ${this.bytes.length} bytes` : '';
    return `Binary("${encodeBytes(this.bytes, 0, shown, 'base64')}"${more}, ${this.subtype})`;
  }
}
