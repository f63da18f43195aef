import * as Char from '../../wire/text/chars';
import { byteAt, DECLINED, put } from './memory';
import { copyPlain } from './strings';
import { bitsOf, either, equal, read, splat, WIDTH, write } from './vector';

// Indenting is a second pass over compact text, so that text without it pays nothing.

const INDENT: usize = 2;
/** More than one line's indentation at twice `MAX_DEPTH`, and the vectors that spill past it. */
const SLACK: usize = 1024;

function newLine(start: usize, width: usize): usize {
  const out = put(start, Char.LINE_FEED);
  let done: usize = 0;
  do {
    write(out + done, splat(Char.SPACE));
    done += WIDTH;
  } while (done < width);
  return out + width;
}

/**
 * Copies the kernel's own compact text down to `to`, indented from `level` on. It declines rather than
 * reach that text.
 */
export function indent(to: usize, start: usize, end: usize, level: i32): usize {
  let out = to;
  let width = usize(level) * INDENT;
  for (let at = start; at < end; ) {
    if (out + (end - at) + SLACK > start) return DECLINED;
    const byte = byteAt(at++);
    // A bracket differs from its brace by the bit that tells a capital from a small letter.
    const asBrace = byte | Char.LOWER_CASE_BIT;
    if (asBrace === Char.CLOSE_BRACE) {
      width -= INDENT;
      out = newLine(out, width);
    }
    out = put(out, byte);

    if (byte === Char.QUOTE) {
      while (true) {
        const count = inline.always(copyPlain(at, out));
        at += count + 1;
        out += count + 1;
        if (byteAt(at - 1) === Char.QUOTE) break;
        out = put(out, byteAt(at++));
      }
      if (byteAt(at) === Char.COLON) out = put(put(out, byteAt(at++)), Char.SPACE);
    } else if (byte === Char.COMMA) {
      out = newLine(out, width);
    } else if (asBrace === Char.OPEN_BRACE) {
      if ((byteAt(at) | Char.LOWER_CASE_BIT) === Char.CLOSE_BRACE) {
        out = put(out, byteAt(at++));
      } else {
        width += INDENT;
        out = newLine(out, width);
      }
    } else if (asBrace !== Char.CLOSE_BRACE) {
      // A number or a word. The next turn takes what is left of a long one.
      const bytes = read(at);
      write(out, bytes);
      const closers = equal(either(bytes, splat(Char.LOWER_CASE_BIT)), Char.CLOSE_BRACE);
      const count = ctz(bitsOf(either(closers, equal(bytes, Char.COMMA))) | (1 << i32(WIDTH)));
      at += count;
      out += count;
    }
  }
  return out;
}
