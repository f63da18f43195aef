import { readText } from '../wire/text.js';
import {
  encodeCodePoint,
  FIRST_NON_ASCII,
  invalidUtf8,
  isSurrogate,
  sequenceLength,
} from '../wire/utf8.js';
import type { Writer } from '../wire/writer.js';
import * as Char from './chars.js';
import { isDigit, isQuote, isWordByte, type Scanner } from './scanner.js';

/** How much of a string is copied between two checks for room. */
const PIECE = 512;
const LONGEST_SEQUENCE = 4;
const FIRST_LOW_SURROGATE = 0xdc00;

const JSON_ESCAPES = '"\\/bfnrt';
const ESCAPED = '"\\/\b\f\n\r\t\v\'`\0';
const ALL_ESCAPES = `${JSON_ESCAPES}v'\`0`;

/**
 * Takes the string at the position, and writes its text to `out`, unescaped and checked. Returns
 * whether it holds a zero. With `discard`, nothing stays written, however long the string.
 */
export function scanString(scanner: Scanner, out: Writer, discard = false): boolean {
  const { bytes, end } = scanner;
  const origin = out.position;
  const closing = bytes[scanner.position];
  if (closing !== Char.QUOTE) scanner.needLenient('A string in single quotes');
  scanner.start = scanner.position;
  let at = scanner.position + 1;
  let hasZero = false;
  for (;;) {
    if (discard) out.position = origin;
    out.reserve(PIECE + LONGEST_SEQUENCE);
    const text = out.bytes;
    const stop = Math.min(at + PIECE, end);
    let to = out.position;
    while (at < stop) {
      const byte = bytes[at];
      if (byte >= FIRST_NON_ASCII) {
        const next = at + sequenceLength(bytes, at, end);
        if (next === at) break;
        while (at < next) text[to++] = bytes[at++];
      } else if (byte === closing || byte === Char.BACKSLASH || byte < Char.SPACE) {
        break;
      } else {
        text[to++] = byte;
        at++;
      }
    }
    out.position = to;
    scanner.position = at;
    if (at >= stop && at < end) continue;
    const byte = scanner.byteAt(at);
    if (byte === closing) break;
    if (byte >= FIRST_NON_ASCII) throw invalidUtf8(bytes, at);
    if (byte !== Char.BACKSLASH) throw scanner.unexpected('a closing quote');
    const code = scanEscape(scanner);
    hasZero ||= code === 0;
    out.position = encodeCodePoint(code, text, to);
    at = scanner.position;
  }
  scanner.position++;
  if (discard) out.position = origin;
  return hasZero;
}

/** Like `scanString`, and goes on through `'a' + 'b'`, as mongosh prints text of many lines. */
export function scanJoinedString(scanner: Scanner, out: Writer, discard = false): void {
  scanString(scanner, out, discard);
  const { start } = scanner;
  while (scanner.peek() === Char.PLUS) {
    scanner.needLenient('Joining strings with "+"');
    scanner.position++;
    if (!isQuote(scanner.peek())) throw scanner.unexpected('a string');
    scanString(scanner, out, discard);
  }
  scanner.start = start;
}

/** Takes a string and gives its text, with the free end of `scratch` to work in. */
export function scanText(scanner: Scanner, scratch: Writer): string {
  if (!isQuote(scanner.peek())) throw scanner.unexpected('a string');
  const start = scratch.position;
  scanJoinedString(scanner, scratch);
  return takeText(scratch, start);
}

/** Takes a field's name, quoted or bare, and its colon. Writes the name and says if it has a zero. */
export function scanName(scanner: Scanner, out: Writer): boolean {
  const byte = scanner.peek();
  let hasZero = false;
  if (isQuote(byte)) {
    hasZero = scanString(scanner, out);
  } else {
    if (!isWordByte(byte) || byte >= 0xfe) throw scanner.unexpected('a name');
    scanner.needLenient('A name without quotes');
    out.text(scanner.word());
  }
  scanner.expect(Char.COLON);
  return hasZero;
}

/** Like `scanName`, but gives the name. */
export function scanNameText(scanner: Scanner, scratch: Writer): string {
  const start = scratch.position;
  scanName(scanner, scratch);
  return takeText(scratch, start);
}

function takeText(scratch: Writer, start: number): string {
  const end = scratch.position;
  scratch.position = start;
  return readText(scratch.bytes, start, end, true);
}

/** Takes the escape at the position, and gives its code point. */
function scanEscape(scanner: Scanner): number {
  const start = scanner.position++;
  const letter = String.fromCharCode(scanner.byteAt(scanner.position));
  if (letter === 'u') return scanUnicodeEscape(scanner, start);
  const index = ALL_ESCAPES.indexOf(letter);
  const isOctal = letter === '0' && isDigit(scanner.byteAt(scanner.position + 1));
  if ((index < 0 && letter !== 'x') || isOctal) throw scanner.unexpected('an escape such as \\n');
  if (!JSON_ESCAPES.includes(letter)) scanner.needLenient(`The escape \\${letter}`, start);
  scanner.position++;
  return letter === 'x' ? scanHex(scanner, 2) : ESCAPED.charCodeAt(index);
}

function scanUnicodeEscape(scanner: Scanner, start: number): number {
  scanner.position++;
  const first = scanHex(scanner, 4);
  if (!isSurrogate(first)) return first;
  const { position } = scanner;
  const hasSecond =
    scanner.byteAt(position) === Char.BACKSLASH && scanner.byteAt(position + 1) === Char.LOWER_U;
  if (first < FIRST_LOW_SURROGATE && hasSecond) {
    scanner.position += 2;
    const second = scanHex(scanner, 4);
    if (isSurrogate(second) && second >= FIRST_LOW_SURROGATE) {
      return 0x1_0000 + ((first & 0x3ff) << 10) + (second & 0x3ff);
    }
  }
  throw scanner.error('An escape is half a surrogate pair', start, 'invalid-utf8');
}

function scanHex(scanner: Scanner, count: number): number {
  let value = 0;
  for (let i = 0; i < count; i++, scanner.position++) {
    const digit = hexValue(scanner.byteAt(scanner.position));
    if (digit < 0) throw scanner.unexpected('a hex digit');
    value = value * 16 + digit;
  }
  return value;
}

/** A hex digit's value, or -1. */
export function hexValue(byte: number): number {
  if (isDigit(byte)) return byte - Char.ZERO;
  const letter = (byte | Char.LOWER_CASE_BIT) - Char.LOWER_A;
  return letter >= 0 && letter < 6 ? letter + 10 : -1;
}
