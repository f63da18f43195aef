import * as Char from '../../wire/text/chars';
import { parseHex, printHex } from './encodings';
import { byteAt, DECLINED, OUTPUT_LIMIT, put, SCRATCH } from './memory';
import { isSurrogate, joinPair, putCodePoint } from './utf8';
import {
  atMost,
  bitsOf,
  either,
  emit,
  equal,
  lookUp,
  read,
  splat,
  take,
  textOf,
  WIDTH,
  write,
} from './vector';

// The inside of JSON strings. Whether they are UTF-8 is checked once, on the whole text.

/** The characters that have a short escape, and the letter of each. */
const ESCAPED = '"\\\b\f\n\r\t/';
const LETTERS = '"\\bfnrt/';

/** Copies up to the first quote, backslash or control byte, and returns how much that was. */
export function copyPlain(start: usize, out: usize): usize {
  let count: usize = 0;
  while (true) {
    const bytes = read(start + count);
    write(out + count, bytes);
    const special = bitsOf(
      either(
        atMost(bytes, Char.SPACE - 1),
        either(equal(bytes, Char.QUOTE), equal(bytes, Char.BACKSLASH)),
      ),
    );
    if (special !== 0) return count + ctz(special);
    count += WIDTH;
  }
}

/** The character of `to` at the place where `from` has `char`, or 0. */
function translate(char: i32, from: string, to: string): i32 {
  const index = ctz(bitsOf(equal(textOf(from), char)));
  write(SCRATCH, lookUp(textOf(to), splat(index)));
  return index < from.length ? byteAt(SCRATCH) : 0;
}

/** Prints text, escaped. The byte at `end` must be zero. */
export function printEscaped(to: usize, start: usize, end: usize): usize {
  let out = to;
  for (let at = start; out < OUTPUT_LIMIT; at++) {
    const count = copyPlain(at, out);
    at += count;
    out += count;
    if (at === end) return out;
    const letter = translate(byteAt(at), ESCAPED, LETTERS);
    out =
      letter === 0 ? printHex(emit(out, '\\u00'), at, 1) : put(put(out, Char.BACKSLASH), letter);
  }
  return out;
}

/** The second result of `parseEscaped`: the end of what it wrote. */
export let unescapedEnd: usize = 0;

/** The unit of a `\u` escape, or -1. */
function unitAt(at: usize): i32 {
  return parseHex(take(at, '\\u'), SCRATCH, 2) === DECLINED
    ? -1
    : (byteAt(SCRATCH) << 8) | byteAt(SCRATCH + 1);
}

/** Takes the rest of a string, with its closing quote. No code point below `least` is let through. */
export function parseEscaped(start: usize, to: usize, least: i32): usize {
  let at = start;
  let out = to;
  while (byteAt(at) === Char.BACKSLASH) {
    let code = translate(byteAt(at + 1), LETTERS, ESCAPED);
    if (code === 0) {
      code = unitAt(at);
      at += 4;
      if (isSurrogate(code)) {
        at += 6;
        code = joinPair(code, unitAt(at - 4));
      }
    }
    if (code < least) return DECLINED;
    out = putCodePoint(out, code);
    const count = copyPlain(at + 2, out);
    at += 2 + count;
    out += count;
  }
  unescapedEnd = out;
  return byteAt(at) === Char.QUOTE ? at + 1 : DECLINED;
}
