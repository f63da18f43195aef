import { LENGTH_SIZE } from '../../wire/sizes';
import * as Char from '../../wire/text/chars';
import {
  COUNT,
  FORMAT_BITS,
  INDENTED,
  IS_ASCII,
  MEMORY_PAGES,
  OUTPUT_END,
  QUOTED_LONGS,
  ROUNDED,
  UUID_BITS,
} from '../layout';
import { indent } from './indent';
import { byteAt, DECLINED, DRAFT, INPUT, OUTPUT, put } from './memory';
import { parseContainer } from './parse';
import { restartRoundings, roundings } from './parse-numbers';
import { printContainer, setLongsQuoted } from './print';
import { printEscaped } from './strings';
import { expect, skipSpace } from './tokens';
import { isAscii, isText, isUtf8 } from './utf8';
import { setUuidOrder } from './uuids';
import { elementsEnd, validateDocument } from './validate';
import { fillValueSizes } from './value-sizes';
import { between, bitsOf, fillSplats, read, splat, WIDTH, write } from './vector';

// The kernel's calls. Each works on the input up to `end`, a document after another, and returns where
// it stopped: at `end`, or before the first document that it declines. One document is a batch of one.

export { checksum } from './checksum';
export { findPaths } from './find-paths';
export { pickPaths } from './pick-paths';
export { fromUtf16, toUtf16 } from './utf8';

memory.grow(MEMORY_PAGES - memory.size());
fillSplats();
fillValueSizes();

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

function setStyle(style: i32): void {
  setUuidOrder(style & UUID_BITS);
  setLongsQuoted((style & QUOTED_LONGS) !== 0);
}

/** Prints one container, whose lines start at `level` if it is indented. */
function printStyled(
  out: usize,
  at: usize,
  end: usize,
  isArray: bool,
  style: i32,
  level: i32,
): usize {
  const isIndented = (style & INDENTED) !== 0;
  const start = isIndented ? DRAFT : out;
  const after = printContainer(start, at, end, isArray, style & FORMAT_BITS, 1);
  if (after === DECLINED || !isNotedText(start, after)) return DECLINED;
  return isIndented ? indent(out, start, after, level) : after;
}

/** Prints valid documents, with a line feed after each. */
export function print(end: usize, style: i32): usize {
  setStyle(style);
  let at = INPUT;
  let out = OUTPUT;
  let count = 0;
  for (; at < end; count++) {
    const after = printStyled(out, at, end, false, style, 0);
    if (after === DECLINED) break;
    out = put(after, Char.LINE_FEED);
    at += load<u32>(at);
  }
  finish(out, count);
  return at;
}

/**
 * The input is a container whose last element may be cut. Prints it with the elements that are whole,
 * and returns their size; zero when it declines any of them.
 */
export function printElements(end: usize, isArray: bool, style: i32, level: i32): usize {
  setStyle(style);
  const limit = elementsEnd(INPUT + LENGTH_SIZE, end - 1);
  store<u32>(INPUT, put(limit, 0) - INPUT);
  const after = printStyled(OUTPUT, INPUT, end, isArray, style, level);
  finish(after, 1);
  return after === DECLINED ? 0 : limit - INPUT - LENGTH_SIZE;
}

/** Escapes the input as the inside of a string. False unless it is UTF-8. */
export function printText(end: usize): bool {
  put(end, 0);
  finish(printEscaped(OUTPUT, INPUT, end), 1);
  return isText(INPUT, end);
}

/** Parses objects that have white space, and perhaps a comma, between them. It stops after a `}`. */
export function parse(
  end: usize,
  needsCommas: bool,
  isKnownText: bool,
  maxSize: u32,
  countsRounded: bool,
): usize {
  let at = INPUT;
  let out = OUTPUT;
  let count = 0;
  restartRoundings(countsRounded);
  store<i32>(ROUNDED, 0);
  put(end, 0);
  for (let next = at; next !== DECLINED; count++) {
    next = expect(next, Char.OPEN_BRACE);
    const after = parseContainer(next, out, false, 1);
    if (after === DECLINED || load<u32>(out) > maxSize || !(isKnownText || isText(next, after)))
      break;
    out += load<u32>(out);
    at = after;
    store<i32>(ROUNDED, roundings);
    next = skipSpace(after);
    if (byteAt(next) === Char.COMMA) next++;
    else if (needsCommas) next = DECLINED;
  }
  finish(out, count);
  return at;
}
