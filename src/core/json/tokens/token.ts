import { Decimal128 } from '../../values/decimal128.js';
import { Long } from '../../values/long.js';
import { BSONError, quote } from '../../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { withWriter } from '../../wire/writer-pool.js';
import { doubleFromText, fromHex, integerFromText } from '../parse/scan-number.js';
import { scanText } from '../parse/scan-string.js';
import { Scanner } from '../parse/scanner.js';
import { sourceBytes, type TextPlace } from '../parse/source.js';

/** What a token is. The last five kinds occur only in lenient text and in errors. */
export type JSONTokenKind =
  | 'objectStart'
  | 'objectEnd'
  | 'arrayStart'
  | 'arrayEnd'
  | 'colon'
  | 'comma'
  | 'string'
  | 'number'
  | 'boolean'
  | 'null'
  | 'word'
  | 'regex'
  | 'parenStart'
  | 'parenEnd'
  | 'error';

/** One token of a text. Its value is worked out only when asked for. */
export class JSONToken {
  readonly kind: JSONTokenKind;
  /** The token as it stands in the text, quotes and escapes included. */
  readonly raw: string;
  /** The index in a string, or the byte in UTF-8 bytes. */
  readonly offset: number;
  /** From 1. */
  readonly line: number;
  /** From 1, in UTF-16 units. */
  readonly column: number;
  /** What is wrong, in a token of the kind `'error'`. */
  readonly error: BSONError | undefined;

  /** @internal */
  constructor(kind: JSONTokenKind, raw: string, place: TextPlace, error?: BSONError) {
    this.kind = kind;
    this.raw = raw;
    this.offset = place.offset;
    this.line = place.line;
    this.column = place.column;
    this.error = error;
  }

  /** A string's text, unescaped. */
  toText(): string {
    return this.convert('string', (raw) => {
      if (!raw.includes('\\')) return raw.slice(1, -1);
      const bytes = sourceBytes(raw);
      const scanner = new Scanner(bytes, 0, bytes.length, true);
      return withWriter((scratch) => scanText(scanner, scratch), FORMAT_MAX_SIZE);
    });
  }

  /** The nearest double. An integer that would lose digits is an error. */
  toNumber(): number {
    return this.convert('number', (raw) => {
      const value = doubleFromText(raw);
      const mayBeRounded = !Number.isSafeInteger(value) && /^[+-]?\d+$/.test(raw);
      if (mayBeRounded && BigInt(value) !== BigInt(raw)) {
        throw new BSONError('out-of-range', `A number cannot hold ${quote(raw)} exactly`);
      }
      return value;
    });
  }

  /** An integer of any size. */
  toBigInt(): bigint {
    return this.convert('number', integerFromText);
  }

  /** An integer that fits 64 bits. */
  toLong(): Long {
    return this.convert('number', (raw) => Long.fromBigInt(integerFromText(raw)));
  }

  /** A number of up to 34 digits, exactly. */
  toDecimal128(): Decimal128 {
    return this.convert('number', Decimal128.fromString);
  }

  private convert<T>(kind: JSONTokenKind, from: (raw: string) => T): T {
    if (this.error !== undefined) throw this.error;
    if (this.kind !== kind) {
      throw new BSONError('type-mismatch', `Expected ${kind}, found ${this.kind}`, this);
    }
    try {
      return from(kind === 'number' ? fromHex(this.raw) : this.raw);
    } catch (error) {
      throw error instanceof BSONError ? new BSONError(error.code, error.reason, this) : error;
    }
  }
}
