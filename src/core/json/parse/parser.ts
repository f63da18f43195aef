import { writeDecimal } from '../../values/decimal128.js';
import { decimalFromString } from '../../values/decimal128-bits.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { MAX_DEPTH, type SizeOptions, TOO_DEEP } from '../../wire/limits.js';
import { isInt32, isInt64 } from '../../wire/numbers.js';
import { LENGTH_SIZE } from '../../wire/sizes.js';
import * as Char from '../../wire/text/chars.js';
import { readName } from '../../wire/text/read-name.js';
import * as Type from '../../wire/type-codes.js';
import type { NameOptions } from '../../wire/unique-names.js';
import type { Writer } from '../../wire/writer.js';
import { rewriteLegacyWrapper } from './legacy-wrappers.js';
import { doubleFromText, isNumberStart, NumberScanner } from './scan-number.js';
import { scanJoinedString, scanName } from './scan-string.js';
import { isQuote, isWordByte, type LenientOption, type Scanner } from './scanner.js';
import { isBareDate, parseBareDate, parseRegexLiteral, parseWord } from './shell-values.js';
import { type ValueSource, writeInt64Text } from './value-source.js';
import { WRAPPERS } from './wrappers.js';

/** Options for turning text into BSON. */
export interface ParseOptions extends LenientOption, NameOptions, SizeOptions {
  /** Read fractions, exponents and integers past 64 bits as Decimal128. Default: false. */
  useDecimal128?: boolean;
  /** Read `{"$regex": "…", "$options": "…"}` as a regex, not as a stored query. Default: false. */
  legacyRegex?: boolean;
  /** Cut a date that is finer than a millisecond, instead of refusing it. Default: false. */
  truncateDates?: boolean;
  /** Read an object such as `{"$oid": "undefined"}` as a plain document, instead of refusing it. Default: false. */
  keepBadWrappers?: boolean;
  /**
   * The text is a filter, to which the flags `g` and `d` of a regex literal mean nothing.
   * @internal
   */
  isFilter?: boolean;
}

/** Characters in the lowest int64. */
const MAX_INT64_LENGTH = 20;
/** The `$oid` in a `$dbPointer` is the deepest that one wrapper holds another. */
const WRAPPER_LEVELS = 2;
/** A scope takes several times the stack of a document, so it has a lower limit. */
const MAX_SCOPES = 100;

/**
 * Turns text into BSON as it scans, with no object in between. Each method writes a value and
 * returns its type byte; `depth` is that of the document which holds the value.
 */
export class Parser implements ValueSource {
  readonly scanner: Scanner;
  readonly out: Writer;
  readonly numbers: NumberScanner = new NumberScanner();
  readonly options: ParseOptions;
  /** How many wrappers the text is inside. After an error, that says whether it was one's. */
  openWrappers = 0;
  private scopes = 0;
  /** Where objects start that failed as wrappers, so that nesting does not double the tries. */
  private badWrappers: Set<number> | undefined;

  constructor(scanner: Scanner, out: Writer, options: ParseOptions | undefined) {
    this.scanner = scanner;
    this.out = out;
    this.options = options ?? {};
  }

  value(depth: number): number {
    const { scanner, out } = this;
    const byte = scanner.peek();
    if (isQuote(byte)) {
      const start = out.claim(LENGTH_SIZE);
      scanJoinedString(scanner, out);
      out.closeString(start);
      return Type.STRING;
    }
    if (byte === Char.OPEN_BRACE)
      return this.options.keepBadWrappers
        ? this.anyObject(depth + 1)
        : this.object(depth + 1, true);
    if (byte === Char.OPEN_BRACKET) return this.array(depth + 1);
    if (isNumberStart(byte)) return this.number();
    if (isWordByte(byte)) return parseWord(this, depth);
    if (byte === Char.SLASH) return parseRegexLiteral(this);
    throw scanner.unexpected('a value');
  }

  /** An object that is a document whatever its names, as the outermost one and a scope are. */
  document(depth: number): void {
    if (this.scanner.peek() !== Char.OPEN_BRACE) throw this.scanner.unexpected('a document, "{"');
    if (this.scopes++ > MAX_SCOPES) {
      const reason = `Code with scope is nested more than ${MAX_SCOPES} times`;
      throw this.scanner.error(reason, this.scanner.position, 'too-deep');
    }
    this.object(depth + 1, false);
    this.scopes--;
  }

  checkDepth(depth: number, at: number): void {
    if (depth > MAX_DEPTH) throw this.scanner.error(TOO_DEEP, at, 'too-deep');
  }

  /** A wrapper if it is a sound one, and else a document. */
  private anyObject(depth: number): number {
    const { scanner, out, openWrappers, scopes } = this;
    const [brace, start] = [scanner.position, out.position];
    try {
      return this.object(depth, !this.badWrappers?.has(brace));
    } catch (error) {
      const mayBePlain = this.openWrappers > openWrappers && !this.badWrappers?.has(brace);
      if (!(error instanceof BSONError) || !mayBePlain) throw error;
      this.badWrappers = (this.badWrappers ?? new Set<number>()).add(brace);
      [scanner.position, out.position, out.isStaging] = [brace, start, false];
      [this.openWrappers, this.scopes] = [openWrappers, scopes];
      return this.object(depth, false);
    }
  }

  private object(depth: number, mayBeWrapper: boolean): number {
    const { scanner, out } = this;
    const brace = scanner.position++;
    // A wrapper is no level of nesting, so the exact check waits until this is known not to be one.
    this.checkDepth(depth - WRAPPER_LEVELS, brace);
    const start = out.open();
    let mayBeLegacy = false;
    for (
      let more = !scanner.accept(Char.CLOSE_BRACE);
      more;
      more = scanner.hasMore(Char.CLOSE_BRACE)
    ) {
      const at = out.claim(1);
      if (scanName(scanner, out)) {
        throw scanner.error('A field name cannot hold a zero byte', scanner.start, 'invalid-name');
      }
      out.byte(0);
      if (mayBeWrapper && out.bytes[at + 1] === Char.DOLLAR) {
        const type = this.wrapper(start, at, depth);
        if (type !== Type.EOO) return type;
        mayBeLegacy = true;
      }
      out.setType(at, this.value(depth));
    }
    out.close(start);
    if (mayBeLegacy) {
      this.openWrappers++;
      const legacy = rewriteLegacyWrapper(this, start, brace, this.options.legacyRegex === true);
      this.openWrappers--;
      if (legacy !== Type.EOO) return legacy;
    }
    this.checkDepth(depth, brace);
    return Type.DOCUMENT;
  }

  /** When the name just written at `at` is a wrapper's, replaces the object with its value. */
  private wrapper(start: number, at: number, depth: number): number {
    const { scanner, out } = this;
    const name = readName(out.bytes, at + 1, out.position - 1, true);
    const parse = WRAPPERS.get(name);
    if (parse === undefined) return Type.EOO;
    if (name === '$binary' && isQuote(scanner.peek())) {
      scanner.needLenient('A $binary of Extended JSON v1');
      return Type.EOO;
    }
    this.openWrappers++;
    if (at !== start + LENGTH_SIZE) throw scanner.error(`${name} cannot follow other fields`);
    out.position = start;
    const type = parse(this, depth - 1);
    this.openWrappers--;
    return type;
  }

  private array(depth: number): number {
    const { scanner, out } = this;
    this.checkDepth(depth, scanner.position++);
    const start = out.open();
    let more = !scanner.accept(Char.CLOSE_BRACKET);
    for (let index = 0; more; more = scanner.hasMore(Char.CLOSE_BRACKET)) {
      out.setType(out.item(index++), this.value(depth));
    }
    out.close(start);
    return Type.ARRAY;
  }

  private number(): number {
    const { scanner, out, numbers } = this;
    if (scanner.lenient && isBareDate(scanner)) return parseBareDate(this);
    numbers.scan(scanner);
    const { isWhole, quick } = numbers;
    // -0 is neither, since only a double keeps its sign.
    if (isWhole && isInt32(quick)) {
      out.int32(quick);
      return Type.INT32;
    }
    if (isWhole && quick !== 0 && scanner.position - scanner.start <= MAX_INT64_LENGTH) {
      if (Number.isFinite(quick)) {
        out.int64(quick);
        return Type.INT64;
      }
      const integer = BigInt(numbers.decimalText(scanner));
      if (isInt64(integer)) {
        out.bigInt64(integer);
        return Type.INT64;
      }
    }
    if (numbers.isHex) return writeInt64Text(out, numbers.decimalText(scanner));
    return this.nonInteger(quick);
  }

  /** Writes the number just scanned, which no integer type holds. */
  protected nonInteger(quick: number): number {
    const { scanner, out } = this;
    if (this.options.useDecimal128 === true)
      return writeDecimal(out, decimalFromString(scanner.raw()));
    out.double(Number.isNaN(quick) ? doubleFromText(scanner.raw()) : quick);
    return Type.DOUBLE;
  }
}
