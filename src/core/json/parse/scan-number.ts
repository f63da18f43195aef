import { BSONError, expected, quote } from '../../wire/errors/bson-error.js';
import { checkNumberLength } from '../../wire/limits.js';
import { checkInt64 } from '../../wire/numbers.js';
import * as Char from '../../wire/text/chars.js';
import { hexValue } from '../../wire/text/hex.js';
import { POWERS_OF_TEN, productError } from '../exact-product.js';
import { isDigit, isWordByte, type Scanner } from './scanner.js';

const FIFTEEN_DIGITS = 1e14;
const MAX_EXTRA_DIGITS = 4;

const DOUBLE_TEXT = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|NaN|[+-]?Infinity)$/;
const INTEGER_TEXT = /^[+-]?\d+$/;

export function isNumberStart(byte: number): boolean {
  return isDigit(byte) || byte === Char.MINUS || byte === Char.PLUS || byte === Char.DOT;
}

/** Reads numbers, and holds what it learned of the last one. */
export class NumberScanner {
  /** Whether it had neither a fraction nor an exponent. */
  isWhole = false;
  isHex = false;
  /** Its value when plain arithmetic gives that exactly, and NaN when the text must be converted. */
  quick = Number.NaN;
  /** Its first 15 digits, and any after those, each as an integer. */
  private digits = Number.NaN;
  private extra = Number.NaN;
  private extraCount = 0;

  scan(scanner: Scanner): void {
    scanner.start = scanner.position;
    const sign = scanner.byteAt(scanner.position);
    if (sign === Char.PLUS) scanner.needLenient('A "+" before a number');
    if (sign === Char.MINUS || sign === Char.PLUS) scanner.position++;
    const first = scanner.position;
    this.digits = 0;
    this.extra = 0;
    this.extraCount = 0;
    const whole = this.scanDigits(scanner);
    if (whole > 1 && scanner.bytes[first] === Char.ZERO) {
      throw scanner.error('A number cannot start with a zero');
    }
    this.isHex = false;
    this.isWhole = whole > 0 && !isWordByte(scanner.byteAt(scanner.position));
    const size = this.isWhole ? this.scaled(0) : this.scanRest(scanner, whole);
    this.quick = sign === Char.MINUS ? -size : size;
    checkNumberLength(scanner.position - scanner.start);
  }

  /** The text of the number just scanned, with hex turned into decimal. */
  decimalText(scanner: Scanner): string {
    return this.isHex ? fromHex(scanner.raw()) : scanner.raw();
  }

  private scanHex(scanner: Scanner): number {
    scanner.needLenient('A hex number', scanner.start);
    if (hexValue(scanner.byteAt(++scanner.position)) < 0) throw scanner.unexpected('a hex digit');
    let size = 0;
    for (; isWordByte(scanner.byteAt(scanner.position)); scanner.position++) {
      const digit = hexValue(scanner.bytes[scanner.position]);
      if (digit < 0) throw scanner.unexpected('a hex digit');
      size = size * 16 + digit;
    }
    this.isWhole = true;
    this.isHex = true;
    return Number.isSafeInteger(size) ? size : Number.NaN;
  }

  /** What follows the whole part: a fraction, an exponent, hex digits, or the word after a sign. */
  private scanRest(scanner: Scanner, whole: number): number {
    const isX = (scanner.byteAt(scanner.position) | Char.LOWER_CASE_BIT) === Char.LOWER_X;
    if (isX && whole === 1 && this.digits === 0) return this.scanHex(scanner);
    let fraction = 0;
    const hasPoint = scanner.byteAt(scanner.position) === Char.DOT;
    if (hasPoint) {
      scanner.position++;
      fraction = this.scanDigits(scanner);
    }
    if (whole + fraction === 0) return scanInfinity(scanner);
    if (hasPoint && (whole === 0 || fraction === 0)) {
      scanner.needLenient('A point without a digit on each side', scanner.start);
    }
    const hasExponent = (scanner.byteAt(scanner.position) | Char.LOWER_CASE_BIT) === Char.LOWER_E;
    const exponent = hasExponent ? scanExponent(scanner) : 0;
    if (isWordByte(scanner.byteAt(scanner.position))) {
      throw scanner.unexpected('the end of the number');
    }
    return this.scaled(exponent - fraction);
  }

  private scanDigits(scanner: Scanner): number {
    const { bytes, end, position: start } = scanner;
    let { digits } = this;
    let at = start;
    for (; at < end && isDigit(bytes[at]); at++) {
      if (digits < FIFTEEN_DIGITS) {
        digits = digits * 10 + (bytes[at] - Char.ZERO);
      } else {
        this.extra = this.extra * 10 + (bytes[at] - Char.ZERO);
        this.extraCount++;
      }
    }
    this.digits = digits;
    scanner.position = at;
    return at - start;
  }

  /** One operation on two exact doubles rounds correctly (Clinger's fast path). */
  private scaled(exponent: number): number {
    const { digits, extra, extraCount } = this;
    if (Math.abs(exponent) >= POWERS_OF_TEN.length) return Number.NaN;
    if (extraCount > 0) {
      const isInReach = extraCount <= MAX_EXTRA_DIGITS && exponent < 0;
      return isInReach
        ? wideQuotient(digits, POWERS_OF_TEN[extraCount], extra, POWERS_OF_TEN[-exponent])
        : Number.NaN;
    }
    return exponent < 0 ? digits / POWERS_OF_TEN[-exponent] : digits * POWERS_OF_TEN[exponent];
  }
}

/**
 * The double nearest to (head × shift + tail) / divisor, for the 16 or 17 digits that most doubles
 * print with. A first quotient is corrected by its exact remainder. NaN when it is too close to call.
 */
function wideQuotient(head: number, shift: number, tail: number, divisor: number): number {
  const quotient = (head * shift + tail) / divisor;
  const difference = head * shift - quotient * divisor;
  const remainder = difference + productError(head, shift) + tail - productError(quotient, divisor);
  const correction = remainder / divisor;
  const nearest = quotient + correction * (1 + 1e-9);
  return nearest === quotient + correction * (1 - 1e-9) ? nearest : Number.NaN;
}

function scanExponent(scanner: Scanner): number {
  const sign = scanner.byteAt(++scanner.position);
  if (sign === Char.MINUS || sign === Char.PLUS) scanner.position++;
  if (!isDigit(scanner.byteAt(scanner.position))) throw scanner.unexpected('a digit');
  let size = 0;
  while (isDigit(scanner.byteAt(scanner.position))) {
    size = size * 10 + (scanner.bytes[scanner.position++] - Char.ZERO);
  }
  return sign === Char.MINUS ? -size : size;
}

function scanInfinity(scanner: Scanner): number {
  const { start, position } = scanner;
  if (scanner.byteAt(start) === Char.DOT && scanner.byteAt(position) === Char.DOT)
    throw abbreviated(scanner);
  if (scanner.word() !== 'Infinity' || scanner.bytes[position - 1] === Char.DOT) {
    scanner.position = position;
    throw scanner.unexpected('a digit');
  }
  scanner.start = start;
  scanner.needLenient('Infinity', start);
  return Number.POSITIVE_INFINITY;
}

/** The error for mongosh's `... 9 more items`, `[Object]` and `[Array]`. */
export function abbreviated(scanner: Scanner): BSONError {
  return scanner.error('The shell truncated this value; print it with EJSON.stringify');
}

/** Hex text as decimal text. Any other text stays as it is. */
export function fromHex(text: string): string {
  checkNumberLength(text.length);
  const match = /^(?:\+|(-))?(0x[0-9a-f]+)$/i.exec(text);
  return match === null ? text : (match[1] ?? '') + BigInt(match[2]);
}

/** The nearest double. A number that would become infinite, or zero, is an error. */
export function doubleFromText(text: string): number {
  checkNumberLength(text.length);
  if (!DOUBLE_TEXT.test(text)) throw expected('invalid-value', 'a number', text);
  const value = Number(text);
  if ((value === 0 || !Number.isFinite(value)) && /^[^eE]*?[1-9]/.test(text)) {
    throw new BSONError('out-of-range', `A double cannot hold ${quote(text)}`);
  }
  return value;
}

/** An integer of any size. */
export function integerFromText(text: string): bigint {
  checkNumberLength(text.length);
  if (!INTEGER_TEXT.test(text)) throw expected('invalid-value', 'an integer', text);
  return BigInt(text);
}

/** An integer that fits 64 bits: as a number where that is exact, since that is much faster. */
export function int64FromText(text: string): number | bigint {
  if (text.length <= 15 && INTEGER_TEXT.test(text)) return Number(text);
  return checkInt64(integerFromText(text), text);
}
