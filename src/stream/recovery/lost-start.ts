import { readInt32 } from '../../core/wire/numbers.js';
import { asBuffer } from '../../core/wire/runtime.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../core/wire/sizes.js';
import * as Char from '../../core/wire/text/chars.js';
import * as Type from '../../core/wire/type-codes.js';
import { ARCHIVE_MAGIC } from '../archive-splitter.js';
import { type Content, HEAD_SIZE, isGzip, startsLikeDocument } from '../detect.js';
import { mayStart } from './dump-clues.js';

// Telling the format of an input whose first bytes may be damaged, by what follows them.

export const SAMPLE_SIZE = 0x1_0000;
/** With no sign in this much, the first bytes decide after all. */
export const MAX_SAMPLED = 0x100_0000;
/** Noise has one sign of each kind in a sample. */
const MANY = 16;
const SEVERAL = 4;

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these match bytes
const TEXT_START = /^(?:\xef\xbb\xbf)? *(?:\[ *(?:[{\]/]|$)|\{|\/[/*])[^\0-\x1f]*$/;
const WIDE_START = /^(?:(?:\xff\xfe)?[\s{[/]\0[\t\n\r -~]\0|(?:\xfe\xff)?\0[\s{[/]\0[\t\n\r -~])/;
const WIDE_MARK = /^(?:\xff\xfe|(?:\0\0)?\xfe\xff)/;
/** The high bytes of a small length or number. A zeroed block is no sign. */
const BSON_SIGN = /[^\0]\0{2,8}(?!\0)/g;
const TEXT_SIGN = /":|: |\}[\n\r,{]/g;
const WIDE_SIGN = /[ -~]\0[ -~]\0[ -~]\0/g;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: these match bytes

/** Whether the first bytes are as some format has them. */
export function isSoundStart(head: Uint8Array): boolean {
  const size = readInt32(head, 0);
  if (head.length < HEAD_SIZE || size === ARCHIVE_MAGIC || isGzip(head)) return true;
  if (mayStart(head, 0, EMPTY_DOCUMENT_SIZE)) return true;
  const text = latin1(head);
  if (TEXT_START.test(text.replace(/[\t\n\r]/g, ' '))) return true;
  if (WIDE_MARK.test(text) || WIDE_START.test(text)) return WIDE_START.test(text);
  return isBinaryStart(head) && head[LENGTH_SIZE] <= Type.DECIMAL128;
}

/** Whether the first bytes are to be believed when what follows them is full of zeros. */
export function isBinaryStart(head: Uint8Array): boolean {
  return WIDE_MARK.test(latin1(head)) || (readInt32(head, 0) > 0 && startsLikeDocument(head));
}

/** Whether lines of text, such as a shell's warning or a line of a log, give way to a dump. */
export function turnsToDump(bytes: Uint8Array): boolean {
  const zero = asBuffer(bytes).indexOf(0);
  if (zero < 0) return false;
  // A dump has a zero within its first bytes.
  for (let at = Math.max(zero - HEAD_SIZE, 0); at < zero; at++) {
    const head = bytes.subarray(at, at + HEAD_SIZE);
    const isStart = readInt32(head, 0) === ARCHIVE_MAGIC || startsLikeDocument(head);
    if (isStart && (at === 0 || bytes[at - 1] === Char.LINE_FEED)) return true;
  }
  const rest = latin1(bytes.subarray(zero, zero + SAMPLE_SIZE));
  const [bson, text] = [BSON_SIGN, TEXT_SIGN].map((sign) => rest.match(sign)?.length ?? 0);
  return bson >= MANY && bson > text;
}

/** What a sample at an even offset looks like. Unless it is the last, it takes many signs to say. */
export function contentIn(sample: Uint8Array, isLast: boolean): Content | undefined {
  const text = latin1(sample);
  const [bson, narrow, wide] = [BSON_SIGN, TEXT_SIGN, WIDE_SIGN].map((sign) => [
    ...text.matchAll(sign),
  ]);
  if (Math.max(bson.length, narrow.length, wide.length) < (isLast ? 1 : MANY)) return undefined;
  if (wide.length > Math.max(bson.length, narrow.length)) {
    const odd = wide.filter(({ index }) => index % 2 === 1).length;
    return { format: 'json', encoding: 2 * odd > wide.length ? 'utf-16be' : 'utf-16le' };
  }
  // A plain dump reads as an archive that has lost its labels.
  return { format: bson.length >= SEVERAL || bson.length > narrow.length ? 'archive' : 'json' };
}

function latin1(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1');
}
