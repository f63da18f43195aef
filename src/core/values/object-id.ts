import { isDate, isUint8Array } from '../wire/built-ins.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import { readInt32BigEndian } from '../wire/numbers.js';
import { decodeBase64 } from '../wire/runtime.js';
import { OBJECT_ID_SIZE, WORD_SIZE } from '../wire/sizes.js';
import { shortBase64 } from '../wire/text/base64.js';
import { hexDigit, readHex } from '../wire/text/hex.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkEncoding, checkString, checkUint32 } from './arguments.js';
import { CLASS_NAME, type Foreign, foreignType } from './foreign.js';
import { nextIdWords } from './id-generator.js';
import { BSONValue, INSPECT, labelOf, WRITE } from './value.js';

// The twelve bytes are kept as three big-endian words: a typed array is far slower to make.
const TIME = '_time';
const MIDDLE = '_middle';
const LAST = '_last';

const LABEL = /* @__PURE__ */ labelOf('ObjectId');
/** The bytes of an id that is about to be made or compared. */
const scratch = /* @__PURE__ */ new Uint8Array(OBJECT_ID_SIZE);
const LAST_SECOND = 0xffff_ffff;

/** What names an ObjectId: 24 hex digits, 12 bytes, or an ObjectId of ours or of the driver's. */
export type ObjectIdLike = string | Uint8Array | ObjectId | { readonly id: Uint8Array };

/** A BSON ObjectId: four bytes of time, five that are random for each process, and a counter. */
export class ObjectId extends BSONValue {
  /** @internal */
  declare readonly [TIME]: number;
  /** @internal */
  declare readonly [MIDDLE]: number;
  /** @internal */
  declare readonly [LAST]: number;

  /** Generates a new id, or reads the one given. */
  constructor(id?: ObjectIdLike);
  /** @internal */
  constructor(bytes: Uint8Array, offset: number);
  constructor(id?: ObjectIdLike, offset?: number) {
    super();
    this._class = LABEL;
    if (id === undefined) {
      const generator = nextIdWords();
      this[TIME] = (Date.now() / 1000) | 0;
      this[MIDDLE] = generator[0];
      this[LAST] = generator[1];
    } else {
      const isInPlace = offset !== undefined && isUint8Array(id);
      const bytes = isInPlace ? id : bytesOf(id);
      const at = isInPlace ? offset : 0;
      this[TIME] = readInt32BigEndian(bytes, at);
      this[MIDDLE] = readInt32BigEndian(bytes, at + 4);
      this[LAST] = readInt32BigEndian(bytes, at + 8);
    }
  }

  /** From 24 hex digits. Unlike the constructor, it never generates an id. */
  static fromHex(hex: string): ObjectId {
    return new ObjectId(bytesOf(hex), 0);
  }

  /** The lowest id of that second since the epoch, for range queries. It is not unique. */
  static fromTime(seconds: number): ObjectId {
    return new ObjectId(fillWords(scratch, checkUint32(seconds), 0, 0), 0);
  }

  /**
   * The lowest id of the second that `date` is in, for range queries. It is not unique. Throws for an
   * invalid date, and for one before 1970 or after February 2106.
   *
   * @example
   * compileFilter({ _id: { $gte: ObjectId.fromDate(new Date('2024-01-01')) } });
   */
  static fromDate(date: Date): ObjectId {
    if (!isDate(date)) throw expected('invalid-value', 'a Date', date);
    if (Number.isNaN(date.getTime())) throw new BSONError('invalid-value', 'The Date is invalid');
    return lowestIdAt(date.getTime());
  }

  /** `fromHex`, under its name in `bson`. */
  static createFromHexString(hex: string): ObjectId {
    return ObjectId.fromHex(hex);
  }

  /** `fromTime`, under its name in `bson`. */
  static createFromTime(seconds: number): ObjectId {
    return ObjectId.fromTime(seconds);
  }

  /** From the base64 of its twelve bytes. */
  static createFromBase64(text: string): ObjectId {
    return new ObjectId(decodeBase64(checkString(text)));
  }

  /** Whether the constructor would read `id` as an existing id. */
  static isValid(id: unknown): boolean {
    return findBytes(id) !== undefined;
  }

  /** When the id was made, to the second. The time is unsigned, so it runs to the year 2106. */
  getTimestamp(): Date {
    return new Date((this[TIME] >>> 0) * 1000);
  }

  /** A copy of the twelve bytes. */
  toBytes(): Uint8Array {
    return fillWords(new Uint8Array(OBJECT_ID_SIZE), this[TIME], this[MIDDLE], this[LAST]);
  }

  /** The same as `toBytes`, under the name by which `bson` and Mongoose know an ObjectId. */
  get id(): Uint8Array {
    return this.toBytes();
  }

  /** The 24 lower-case hex digits. */
  toHexString(): string {
    return hexWord(this[TIME]) + hexWord(this[MIDDLE]) + hexWord(this[LAST]);
  }

  /** The same as `toHexString`, unless it is asked for base64. */
  override toString(encoding: 'hex' | 'base64' = 'hex'): string {
    if (encoding === 'hex') return this.toHexString();
    if (checkEncoding(encoding) === 'base64') return shortBase64(this.toBytes());
    return new TextDecoder('utf-8', { ignoreBOM: true }).decode(this.toBytes());
  }

  /** The same as `toHexString`. */
  toJSON(): string {
    return this.toHexString();
  }

  /** Whether `other` names the same id, in any form that the constructor takes. */
  override equals(other: unknown): boolean {
    if (other instanceof ObjectId) {
      return (
        this[LAST] === other[LAST] && this[MIDDLE] === other[MIDDLE] && this[TIME] === other[TIME]
      );
    }
    const bytes = findBytes(other);
    return bytes !== undefined && this.equals(new ObjectId(bytes, 0));
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'ObjectId';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    const at = out.claim(OBJECT_ID_SIZE);
    out.view.setInt32(at, this[TIME]);
    out.view.setInt32(at + 4, this[MIDDLE]);
    out.view.setInt32(at + 8, this[LAST]);
    return Type.OBJECT_ID;
  }

  /** @internal */
  [INSPECT](): string {
    return `ObjectId("${this}")`;
  }
}

/** `ObjectId.fromDate` for milliseconds since the epoch, which may be more than a `Date` holds. */
export function lowestIdAt(time: number): ObjectId {
  const seconds = Math.floor(time / 1000);
  if (seconds >= 0 && seconds <= LAST_SECOND) return ObjectId.fromTime(seconds);
  const reason = 'An ObjectId holds only dates from 1970-01-01 to 2106-02-07T06:28:15Z';
  throw new BSONError('out-of-range', reason);
}

function fillWords(bytes: Uint8Array, time: number, middle: number, last: number): Uint8Array {
  for (let i = 0, shift = 24; i < WORD_SIZE; i++, shift -= 8) {
    bytes[i] = time >> shift;
    bytes[WORD_SIZE + i] = middle >> shift;
    bytes[2 * WORD_SIZE + i] = last >> shift;
  }
  return bytes;
}

/** The twelve bytes that `id` names. For hex digits they are in `scratch`, until the next call. */
function findBytes(id: unknown): Uint8Array | undefined {
  if (typeof id === 'string') return readHex(id, scratch, 0, OBJECT_ID_SIZE) ? scratch : undefined;
  if (isUint8Array(id)) return id.length === OBJECT_ID_SIZE ? id : undefined;

  if (typeof id !== 'object' || id === null) return undefined;
  const foreign: Foreign = id;
  return foreignType(id)?.toLowerCase() === 'objectid'
    ? findBytes(foreign.id ?? foreign.toBytes?.())
    : undefined;
}

function bytesOf(id: unknown): Uint8Array {
  const bytes = findBytes(id);
  if (bytes === undefined) throw expected('invalid-value', '24 hex digits or 12 bytes', id);
  return bytes;
}

function hexWord(word: number): string {
  const digit = (shift: number): number => hexDigit((word >>> shift) & 15);
  // biome-ignore format: four digits a line
  return String.fromCharCode(
    digit(28), digit(24), digit(20), digit(16),
    digit(12), digit(8), digit(4), digit(0),
  );
}
