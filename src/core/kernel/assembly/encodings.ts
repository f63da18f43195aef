import * as Char from '../../wire/text/chars';
import { byteAt, DECLINED, put } from './memory';
import {
  atLeast,
  between,
  bitsOf,
  both,
  either,
  equal,
  firstBits,
  firstBytes,
  joinSextets,
  lookUp,
  nibblesAt,
  plus,
  read,
  sextetsOf,
  splat,
  textOf,
  WIDTH,
  write,
  writeNibbles,
} from './vector';

// Hex and base64.

/** Prints `count` bytes. */
export function printHex(out: usize, start: usize, count: usize): usize {
  for (let done: usize = 0; done < count; done += WIDTH / 2) {
    write(out + 2 * done, lookUp(textOf('0123456789abcdef'), nibblesAt(start + done)));
  }
  return out + 2 * count;
}

/** Takes the digits of `count` bytes, and writes those. */
export function parseHex(start: usize, out: usize, count: usize): usize {
  for (let done: usize = 0; done < count; done += WIDTH / 2) {
    const text = read(start + 2 * done);
    const letters = between(
      either(text, splat(Char.LOWER_CASE_BIT)),
      Char.LOWER_A,
      Char.LOWER_A + 5,
    );
    const others = ~bitsOf(either(letters, between(text, Char.ZERO, Char.NINE)));
    if ((others & firstBits(min(2 * (count - done), WIDTH))) !== 0) return DECLINED;
    writeNibbles(out + done, plus(both(text, splat(0x0f)), both(letters, splat(9))));
  }
  return start + 2 * count;
}

/** Adds `step` to the characters whose value is `first` or more. */
function stepFrom(text: v128, values: v128, first: i32, step: i32): v128 {
  return plus(text, both(atLeast(values, first), splat(step & 0xff)));
}

/** The alphabet is five runs of ASCII: capitals, small letters, digits, "+" and "/". */
function base64Of(values: v128): v128 {
  let text = plus(values, splat(Char.UPPER_A));
  text = stepFrom(text, values, 26, Char.LOWER_A - Char.UPPER_A - 26);
  text = stepFrom(text, values, 52, Char.ZERO - Char.LOWER_A - 26);
  text = stepFrom(text, values, 62, Char.PLUS - Char.ZERO - 10);
  return plus(text, both(equal(values, 63), splat(Char.SLASH - Char.PLUS - 1)));
}

export function printBase64(start: usize, data: usize, end: usize): usize {
  let out = start;
  for (let at = data; at < end; at += 12) {
    write(out, base64Of(sextetsOf(firstBytes(read(at), min(end - at, WIDTH)))));
    out += WIDTH;
  }
  out = start + (4 * (end - data) + 2) / 3;
  while ((out - start) % 4 !== 0) out = put(out, Char.EQUALS);
  return out;
}

/** The second result of `parseBase64`: how many bytes it wrote. */
export let decodedSize: usize = 0;

/** `bytes + step` where they are marked, and zero elsewhere. */
function shifted(marks: v128, bytes: v128, step: i32): v128 {
  return both(marks, plus(bytes, splat(step & 0xff)));
}

export function parseBase64(start: usize, to: usize): usize {
  let at = start;
  let count = WIDTH;
  for (let out = to; count === WIDTH; out += 12) {
    const text = read(at);
    // Each digit's value and one more, so that zero is left for what is no digit.
    let values = shifted(between(text, Char.UPPER_A, Char.UPPER_Z), text, 1 - Char.UPPER_A);
    values = either(
      values,
      shifted(between(text, Char.LOWER_A, Char.LOWER_Z), text, 27 - Char.LOWER_A),
    );
    values = either(values, shifted(between(text, Char.ZERO, Char.NINE), text, 53 - Char.ZERO));
    values = either(
      values,
      either(both(equal(text, Char.PLUS), splat(63)), both(equal(text, Char.SLASH), splat(64))),
    );
    write(out, joinSextets(both(plus(values, splat(0xff)), splat(0x3f))));
    const others = bitsOf(equal(values, 0));
    if (others !== 0) count = ctz(others);
    at += count;
  }
  decodedSize = (3 * (at - start)) / 4;
  if ((at - start) % 4 === 1) return DECLINED;
  for (; (at - start) % 4 !== 0; at++) if (byteAt(at) !== Char.EQUALS) return DECLINED;
  return at;
}
