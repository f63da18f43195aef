import { byteAt, DECLINED, put } from './memory';
import {
  atLeast,
  atMost,
  between,
  bitsOf,
  both,
  differ,
  either,
  equal,
  firstBytes,
  narrowed,
  read,
  shiftedIn,
  splat,
  WIDTH,
  write,
  writeWidened,
} from './vector';

// UTF-8 as RFC 3629 has it, and its conversion from and to JavaScript's UTF-16.

export function isAscii(start: usize, end: usize): bool {
  let seen = splat(0);
  let at = start;
  for (; at + WIDTH <= end; at += WIDTH) seen = either(seen, read(at));
  return bitsOf(either(seen, firstBytes(read(at), end - at))) === 0;
}

export function isText(start: usize, end: usize): bool {
  return inline.always(isAscii(start, end)) || isUtf8(start, end);
}

/** Each byte is judged beside the three before it, after Keiser and Lemire (2021). */
export function isUtf8(start: usize, end: usize): bool {
  let last = splat(0);
  let lastBack1 = last;
  let lastBack2 = last;
  let faults = last;
  // The last block has at least one zero, which shows a sequence that is truncated.
  for (let at = start; at <= end; at += WIDTH) {
    const bytes = firstBytes(read(at), min(end - at, WIDTH));
    if (bitsOf(either(bytes, last)) === 0) continue;
    const back1 = shiftedIn(last, bytes);
    const back2 = shiftedIn(lastBack1, back1);
    const back3 = shiftedIn(lastBack2, back2);
    const mustContinue = either(
      atLeast(back1, 0xc0),
      either(atLeast(back2, 0xe0), atLeast(back3, 0xf0)),
    );
    const misplaced = differ(mustContinue, between(bytes, 0x80, 0xbf));
    const neverUsed = either(between(bytes, 0xc0, 0xc1), atLeast(bytes, 0xf5));
    const overlong = either(
      both(equal(back1, 0xe0), atMost(bytes, 0x9f)),
      both(equal(back1, 0xf0), atMost(bytes, 0x8f)),
    );
    const surrogate = both(equal(back1, 0xed), atLeast(bytes, 0xa0));
    const tooLarge = both(equal(back1, 0xf4), atLeast(bytes, 0x90));
    faults = either(
      either(faults, either(misplaced, neverUsed)),
      either(overlong, either(surrogate, tooLarge)),
    );
    last = bytes;
    lastBack1 = back1;
    lastBack2 = back2;
  }
  return bitsOf(faults) === 0;
}

export function putCodePoint(start: usize, code: i32): usize {
  if (code < 0x80) return put(start, code);
  let out = start;
  if (code < 0x800) {
    out = put(out, 0xc0 | (code >> 6));
  } else {
    if (code < 0x1_0000) out = put(out, 0xe0 | (code >> 12));
    else out = put(put(out, 0xf0 | (code >> 18)), continuation(code >> 12));
    out = put(out, continuation(code >> 6));
  }
  return put(out, continuation(code));
}

function continuation(bits: i32): i32 {
  return 0x80 | (bits & 0x3f);
}

export function isSurrogate(unit: i32): bool {
  return (unit & ~0x7ff) === 0xd800;
}

/** The code point of a surrogate pair, or -1 when the two units are none. */
export function joinPair(high: i32, low: i32): i32 {
  if (high >= 0xdc00 || (low & ~0x3ff) !== 0xdc00) return -1;
  return 0x1_0000 + ((high & 0x3ff) << 10) + (low & 0x3ff);
}

/** Turns UTF-16, which a zero follows, into UTF-8. Declines half a surrogate pair, and a zero inside. */
export function fromUtf16(start: usize, end: usize, to: usize): usize {
  let at = start;
  let out = to;
  while (true) {
    const bytes = narrowed(at);
    write(out, bytes);
    // The units that are zero or not ASCII.
    const others = bitsOf(either(bytes, equal(bytes, 0)));
    if (others === 0) {
      at += 2 * WIDTH;
      out += WIDTH;
      continue;
    }
    at += 2 * ctz(others);
    out += ctz(others);
    let code: i32 = load<u16>(at);
    if (code === 0) return at === end ? out : DECLINED;
    do {
      at += 2;
      if (isSurrogate(code)) {
        code = joinPair(code, load<u16>(at));
        if (code < 0) return DECLINED;
        at += 2;
      }
      out = inline.always(putCodePoint(out, code));
      code = load<u16>(at);
    } while (code >= 0x80);
  }
}

/** Turns valid UTF-8 into UTF-16. */
export function toUtf16(start: usize, end: usize, to: usize): usize {
  let at = start;
  let out = to;
  // This stops the last run of characters that are not ASCII.
  put(end, 0);
  while (at < end) {
    const bytes = read(at);
    writeWidened(out, bytes);
    if (bitsOf(bytes) === 0) {
      at += WIDTH;
      out += 2 * WIDTH;
      continue;
    }
    at += ctz(bitsOf(bytes));
    out += 2 * ctz(bitsOf(bytes));
    for (let lead = byteAt(at); lead >= 0x80 && at < end; lead = byteAt(at)) {
      let code = ((lead & 0x1f) << 6) | (byteAt(at + 1) & 0x3f);
      at += 2;
      if (lead >= 0xe0) code = (code << 6) | (byteAt(at++) & 0x3f);
      if (lead >= 0xf0) {
        code = (((code & 0x7fff) << 6) | (byteAt(at++) & 0x3f)) - 0x1_0000;
        store<u16>(out, 0xd800 | (code >> 10));
        out += 2;
        code = 0xdc00 | (code & 0x3ff);
      }
      store<u16>(out, code);
      out += 2;
    }
  }
  return out - 2 * (at - end);
}
