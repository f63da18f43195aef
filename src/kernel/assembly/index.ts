import * as Char from '../../wire/text/chars';
import {
  COUNT,
  FORMAT_BITS,
  INDENTED,
  IS_ASCII,
  MEMORY_PAGES,
  OUTPUT_END,
  UUID_BITS,
} from '../layout';
import { indent } from './indent';
import { byteAt, DECLINED, DRAFT, INPUT, OUTPUT, put } from './memory';
import { parseContainer } from './parse';
import { printContainer } from './print';
import { expect, skipSpace } from './tokens';
import { isAscii, isText, isUtf8 } from './utf8';
import { setUuidOrder } from './uuids';
import { validateDocument } from './validate';
import { between, bitsOf, fillSplats, read, splat, WIDTH, write } from './vector';

// The kernel's calls. Each works on the input up to `end`, a document after another, and returns where
// it stopped: at `end`, or before the first document that it declines. One document is a batch of one.

export { checksum } from './checksum';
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

/** Prints valid documents, with a line feed after each. */
export function print(end: usize, style: i32): usize {
  const isIndented = (style & INDENTED) !== 0;
  setUuidOrder(style & UUID_BITS);
  let at = INPUT;
  let out = OUTPUT;
  let count = 0;
  for (; at < end; count++) {
    const start = isIndented ? DRAFT : out;
    let after = printContainer(start, at, end, false, style & FORMAT_BITS, 1);
    if (after === DECLINED || !isNotedText(start, after)) break;
    if (isIndented) {
      after = indent(out, start, after);
      if (after === DECLINED) break;
    }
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
