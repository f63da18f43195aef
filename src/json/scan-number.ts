import { BSONError, expected, quote } from '../wire/errors.js';
import { MAX_NUMBER_LENGTH } from '../wire/limits.js';
import { isInt64 } from '../wire/numbers.js';
import * as Char from './chars.js';
import { isDigit, isWordByte, type Scanner } from './scanner.js';

/** The powers of ten that a double holds exactly. */
export const POWERS_OF_TEN: readonly number[] = [
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
  1e18, 1e19, 1e20, 1e21, 1e22,
];

const DOUBLE_TEXT = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|NaN|[+-]?Infinity)$/;
const INTEGER_TEXT = /^[+-]?\d+$/;

export function isNumberStart(byte: number): boolean {
  return isDigit(byte) || byte === Char.MINUS || byte === Char.PLUS || byte === Char.DOT;
}

/** Reads numbers, and holds what it learned of the last one. */
export class NumberScanner {
  /** Whether it had neither a fraction nor an exponent. */
  isWhole = false;
  /** Its value when plain arithmetic gives that exactly, and NaN when the text must be converted. */
  quick = Number.NaN;
  private digits = Number.NaN;

  scan(scanner: Scanner): void {
    scanner.start = scanner.position;
    const sign = scanner.byteAt(scanner.position);
    if (sign === Char.PLUS) scanner.needLenient('A "+" before a number');
    if (sign === Char.MINUS || sign === Char.PLUS) scanner.position++;
    const first = scanner.position;
    this.digits = 0;
    const whole = this.scanDigits(scanner);
    if (whole > 1 && scanner.bytes[first] === Char.ZERO) {
      throw scanner.error('A number cannot start with a zero');
    }
    this.isWhole = whole > 0 && !isWordByte(scanner.byteAt(scanner.position));
    const size = this.isWhole ? this.scaled(0) : this.scanRest(scanner, whole);
    this.quick = sign === Char.MINUS ? -size : size;
    if (scanner.position - scanner.start > MAX_NUMBER_LENGTH) throw tooLong();
  }

  /** What follows the whole part: a fraction, an exponent, or the word after a sign. */
  private scanRest(scanner: Scanner, whole: number): number {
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
    let exponent = 0;
    if ((scanner.byteAt(scanner.position) | Char.LOWER_CASE_BIT) === Char.LOWER_E) {
      const { digits } = this;
      const sign = scanner.byteAt(++scanner.position);
      if (sign === Char.MINUS || sign === Char.PLUS) scanner.position++;
      this.digits = 0;
      if (this.scanDigits(scanner) === 0) throw scanner.unexpected('a digit');
      exponent = sign === Char.MINUS ? -this.digits : this.digits;
      this.digits = digits;
    }
    if (isWordByte(scanner.byteAt(scanner.position)))
      throw scanner.unexpected('the end of the number');
    return this.scaled(exponent - fraction);
  }

  private scanDigits(scanner: Scanner): number {
    const { bytes, end, position: start } = scanner;
    let { digits } = this;
    let at = start;
    for (; at < end && isDigit(bytes[at]); at++) digits = digits * 10 + (bytes[at] - Char.ZERO);
    this.digits = digits;
    scanner.position = at;
    return at - start;
  }

  /** One operation on two exact doubles rounds correctly (Clinger's fast path). */
  private scaled(exponent: number): number {
    const { digits } = this;
    if (digits > Number.MAX_SAFE_INTEGER || Math.abs(exponent) >= POWERS_OF_TEN.length) {
      return Number.NaN;
    }
    return exponent < 0 ? digits / POWERS_OF_TEN[-exponent] : digits * POWERS_OF_TEN[exponent];
  }
}

function scanInfinity(scanner: Scanner): number {
  const { start, position } = scanner;
  if (scanner.word() !== 'Infinity' || scanner.bytes[position - 1] === Char.DOT) {
    scanner.position = position;
    throw scanner.unexpected('a digit');
  }
  scanner.start = start;
  scanner.needLenient('Infinity', start);
  return Number.POSITIVE_INFINITY;
}

function tooLong(): BSONError {
  return new BSONError('too-large', `A number is longer than ${MAX_NUMBER_LENGTH} characters`);
}

/** The nearest double. A number that would become infinite, or zero, is an error. */
export function doubleFromText(text: string): number {
  if (text.length > MAX_NUMBER_LENGTH) throw tooLong();
  if (!DOUBLE_TEXT.test(text)) throw expected('invalid-value', 'a number', text);
  const value = Number(text);
  if ((value === 0 || !Number.isFinite(value)) && /^[^eE]*?[1-9]/.test(text)) {
    throw new BSONError('out-of-range', `A double cannot hold ${quote(text)}`);
  }
  return value;
}

/** An integer of any size. */
export function integerFromText(text: string): bigint {
  if (text.length > MAX_NUMBER_LENGTH) throw tooLong();
  if (!INTEGER_TEXT.test(text)) throw expected('invalid-value', 'an integer', text);
  return BigInt(text);
}

/** An integer that fits 64 bits: as a number where that is exact, since that is much faster. */
export function int64FromText(text: string): number | bigint {
  if (text.length <= 15 && INTEGER_TEXT.test(text)) return Number(text);
  const value = integerFromText(text);
  if (!isInt64(value)) throw expected('out-of-range', 'an integer that fits 64 bits', text);
  return value;
}
