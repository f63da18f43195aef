import { WORD_SIZE } from '../../wire/sizes.js';
import * as Char from '../../wire/text/chars.js';
import { hexValue } from '../../wire/text/hex.js';
import { readText } from '../../wire/text/read-text.js';
import { checkUtf8, encodeCodePoint, isSurrogate } from '../../wire/text/utf8.js';
import type { Writer } from '../../wire/writer.js';
import { copyPlainAscii, copyUnescaped, longUnescapedRun } from '../plain-text.js';
import { isDigit, isQuote, type Scanner } from './scanner.js';

/** How much of a string is copied between two checks for room. */
const PIECE = 1024;
const FIRST_LOW_SURROGATE = 0xdc00;

const JSON_ESCAPES = '"\\/bfnrt';
const ESCAPED = '"\\/\b\f\n\r\t\v\'`\0';
const ALL_ESCAPES = `${JSON_ESCAPES}v'\`0`;

/**
 * Takes the string at the position, and writes its text to `out`, unescaped and checked. Returns
 * whether it holds a zero. With `discard`, nothing stays written, however long the string.
 */
export function scanString(scanner: Scanner, out: Writer, discard = false): boolean {
  const { bytes, end, position: start } = scanner;
  if (bytes[start] === Char.QUOTE) {
    out.reserve(PIECE + WORD_SIZE);
    const plain = copyPlainAscii(
      scanner.words,
      start + 1,
      Math.min(start + 1 + PIECE, end),
      out.view,
      out.position,
    );
    if (scanner.byteAt(start + 1 + plain) === Char.QUOTE) {
      if (!discard) out.position += plain;
      scanner.start = start;
      scanner.position = start + plain + 2;
      return false;
    }
  }
  return scanAnyString(scanner, out, discard);
}

/** The general case, kept apart so that the short plain one is small enough to inline. */
function scanAnyString(scanner: Scanner, out: Writer, discard: boolean): boolean {
  const { bytes, end, position: start } = scanner;
  const origin = out.position;
  const closing = bytes[start];
  if (closing !== Char.QUOTE) scanner.needLenient('A string in single quotes');
  scanner.start = scanner.position++;
  let hasZero = false;
  for (;;) {
    if (discard) out.position = origin;
    out.reserve(PIECE + WORD_SIZE);
    // The fast copy knows only double quotes, so between others it takes a byte at a time.
    const stop = closing === Char.QUOTE ? Math.min(scanner.position + PIECE, end) : 0;
    const copied = copyUnescaped(scanner.words, scanner.position, stop, out.view, out.position);
    out.position += copied;
    scanner.position += copied;
    if (copied === PIECE) {
      const run = longUnescapedRun(bytes, scanner.words, scanner.position, end);
      out.copy(bytes, scanner.position, scanner.position + run);
      scanner.position += run;
      continue;
    }
    const byte = scanner.byteAt(scanner.position);
    if (byte === closing) break;
    if (byte < Char.SPACE) throw scanner.unexpected('a closing quote');
    if (byte === Char.BACKSLASH) {
      const code = scanEscape(scanner);
      hasZero ||= code === 0;
      out.position = encodeCodePoint(code, out.bytes, out.position);
    } else {
      out.byte(bytes[scanner.position++]);
    }
  }
  checkUtf8(bytes, start, scanner.position++);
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
  const start = scratch.position;
  stageString(scanner, scratch);
  return takeText(scratch, start);
}

/** Takes a string that will not stay in `out` as it is, and so may run past the size limit. */
export function stageString(scanner: Scanner, out: Writer): void {
  if (!isQuote(scanner.peek())) throw scanner.unexpected('a string');
  out.isStaging = true;
  scanJoinedString(scanner, out);
  out.isStaging = false;
}

/** Takes a field's name, quoted or bare, and its colon. Writes the name and says if it has a zero. */
export function scanName(scanner: Scanner, out: Writer): boolean {
  const byte = scanner.peek();
  let hasZero = false;
  if (isQuote(byte)) {
    hasZero = scanString(scanner, out);
  } else if (byte === Char.OPEN_BRACKET && scanner.lenient) {
    // Node prints one name this way: ['__proto__'].
    scanner.position++;
    if (!isQuote(scanner.peek())) throw scanner.unexpected('a name in quotes');
    hasZero = scanString(scanner, out);
    scanner.expect(Char.CLOSE_BRACKET);
  } else {
    if (!scanner.isAtWord()) throw scanner.unexpected('a name');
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
  throw scanner.error(
    'An escape is a lone surrogate (half a surrogate pair)',
    start,
    'invalid-utf8',
  );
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
