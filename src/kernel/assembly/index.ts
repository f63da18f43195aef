import * as Char from '../../wire/text/chars';
import { COUNT, IS_ASCII, MEMORY_PAGES, OUTPUT_END } from '../layout';
import { byteAt, DECLINED, INPUT, OUTPUT, put } from './memory';
import { parseContainer } from './parse';
import { printContainer } from './print';
import { expect, skipSpace } from './tokens';
import { isAscii, isText, isUtf8 } from './utf8';
import { validateDocument } from './validate';
import { between, bitsOf, fillSplats, read, splat, WIDTH, write } from './vector';

// The kernel's calls. Each works on the input up to `end`, a document after another, and returns where
// it stopped: at `end`, or before the first document that it declines. One document is a batch of one.

export { fromUtf16, toUtf16 } from './utf8';

memory.grow(MEMORY_PAGES - memory.size());
fillSplats();

function isNotedText(start: usize, end: usize): bool {
  const isPlain = isAscii(start, end);
  store<i32>(IS_ASCII, i32(isPlain));
  return isPlain || isUtf8(start, end);
}

function finish(out: usize, count: i32): void {
  store<u32>(OUTPUT_END, out);
  store<i32>(COUNT, count);
}

export function validate(end: usize): usize {
  let at = INPUT;
  let count = 0;
  for (; at < end; count++) {
    const next = validateDocument(at, end, 1);
    if (next === DECLINED) break;
    at = next;
  }
  finish(OUTPUT, count);
  return at;
}

/** How many bytes of the input are from `first` to `last`, which must be above zero. */
export function countBytes(end: usize, first: i32, last: i32): i32 {
  let count = 0;
  write(end, splat(0));
  for (let at = INPUT; at < end; at += WIDTH)
    count += popcnt(bitsOf(between(read(at), first, last)));
  return count;
}

/** Prints valid documents, a line each. */
export function print(end: usize, format: i32): usize {
  let at = INPUT;
  let out = OUTPUT;
  let count = 0;
  for (; at < end; count++) {
    const after = printContainer(out, at, end, false, format, 1);
    if (after === DECLINED || !isNotedText(out, after)) break;
    out = put(after, Char.LINE_FEED);
    at += load<u32>(at);
  }
  finish(out, count);
  return at;
}

/** Parses objects that have white space, and perhaps a comma, between them. It stops after a `}`. */
export function parse(end: usize, needsCommas: bool, isKnownText: bool, maxSize: u32): usize {
  let at = INPUT;
  let out = OUTPUT;
  let count = 0;
  put(end, 0);
  for (let next = at; next !== DECLINED; count++) {
    next = expect(next, Char.OPEN_BRACE);
    const after = parseContainer(next, out, false, 1);
    if (after === DECLINED || load<u32>(out) > maxSize || !(isKnownText || isText(next, after)))
      break;
    out += load<u32>(out);
    at = after;
    next = skipSpace(after);
    if (byteAt(next) === Char.COMMA) next++;
    else if (needsCommas) next = DECLINED;
  }
  finish(out, count);
  return at;
}
