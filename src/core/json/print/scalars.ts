import { calendarDate } from '../../values/iso-date.js';
import { binaryEnd, binaryStart } from '../../wire/elements.js';
import { isSafeInt64, readBigInt64, readInt64Rounded } from '../../wire/numbers.js';
import { encodeBytes } from '../../wire/runtime.js';
import * as Char from '../../wire/text/chars.js';
import { hexDigit } from '../../wire/text/hex.js';
import type { Writer } from '../../wire/writer.js';
import { printFraction } from './fraction.js';

// The digits of numbers, dates and binary data, with no quotes or wrappers.

const BILLION = 1e9;
const MS_PER_DAY = 86_400_000;
/** From here a double is printed with an exponent, as the specification's corpus has it. */
const EXPONENT_FROM = 1e16;
/** A multiple of three bytes, so that pieces join without padding, and small enough to be cheap garbage. */
const BASE64_PIECE = 3 * 8192;

/** A whole number within ±2^53. */
export function printInteger(out: Writer, value: number): void {
  if (value < 0) out.byte(Char.MINUS);
  const size = Math.abs(value);
  if (size < BILLION) {
    out.digits(size);
  } else {
    const low = size % BILLION;
    out.digits((size - low) / BILLION);
    printPadded(out, low, 9);
  }
}

export function printInt64(out: Writer, bytes: Uint8Array, value: number): void {
  if (isSafeInt64(bytes, value)) printInteger(out, readInt64Rounded(bytes, value));
  else out.ascii(String(readBigInt64(bytes, value)));
}

function printPadded(out: Writer, value: number, width: number): void {
  const start = out.claim(width);
  for (let at = start + width - 1, rest = value | 0; at >= start; at--) {
    out.bytes[at] = Char.ZERO + (rest % 10);
    rest = (rest / 10) | 0;
  }
}

/** The fewest digits that read back to the same bits, in a form that no parser takes as an integer. */
export function printDouble(out: Writer, value: number): void {
  if (Math.abs(value) >= EXPONENT_FROM && Number.isFinite(value)) {
    out.ascii(value.toExponential().toUpperCase());
  } else if (Number.isInteger(value)) {
    if (Object.is(value, -0)) out.byte(Char.MINUS);
    printInteger(out, value);
    out.ascii('.0');
  } else if (!printFraction(out, value)) {
    out.ascii(Math.abs(value) < 1e-6 ? String(value).toUpperCase() : String(value));
  }
}

export function printHex(out: Writer, bytes: Uint8Array, start: number, end: number): void {
  let to = out.claim(2 * (end - start));
  const text = out.bytes;
  for (let at = start; at < end; at++) {
    text[to++] = hexDigit(bytes[at] >> 4);
    text[to++] = hexDigit(bytes[at] & 15);
  }
}

/** The data of the binary at `value`. */
export function printBase64(out: Writer, bytes: Uint8Array, value: number): void {
  const end = binaryEnd(bytes, value);
  for (let at = binaryStart(bytes, value); at < end; at += BASE64_PIECE) {
    out.text(encodeBytes(bytes, at, Math.min(at + BASE64_PIECE, end), 'base64'));
  }
}

/** A date of the years 0 to 9999, in quotes. */
export function printIsoDate(out: Writer, time: number, omitZeroFraction: boolean): void {
  const days = Math.floor(time / MS_PER_DAY);
  const date = calendarDate(days);
  const ofDay = (time - days * MS_PER_DAY) | 0;
  printPart(out, '"', date / 10_000, 4);
  printPart(out, '-', date / 100, 2);
  printPart(out, '-', date, 2);
  printPart(out, 'T', ofDay / 3_600_000, 2);
  printPart(out, ':', ((ofDay / 60_000) | 0) % 60, 2);
  printPart(out, ':', ((ofDay / 1000) | 0) % 60, 2);
  if (ofDay % 1000 !== 0 || !omitZeroFraction) printPart(out, '.', ofDay, 3);
  out.ascii('Z"');
}

/** A separator, then the last `width` digits of the whole part of `value`. */
function printPart(out: Writer, separator: string, value: number, width: number): void {
  out.byte(separator.charCodeAt(0));
  printPadded(out, value, width);
}
