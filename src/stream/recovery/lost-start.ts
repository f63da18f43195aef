import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import { readInt32 } from '../../core/wire/numbers.js';
import { asBuffer } from '../../core/wire/runtime.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../core/wire/sizes.js';
import * as Char from '../../core/wire/text/chars.js';
import * as Type from '../../core/wire/type-codes.js';
import { Writer } from '../../core/wire/writer.js';
import { ARCHIVE_MAGIC } from '../archive-splitter.js';
import { type Content, HEAD_SIZE, isGzip, startsLikeDocument } from '../detect.js';
import { firstNameAt, mayStart } from './dump-clues.js';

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
    // One zero byte in text can pass for a length and a type, but the first name needs another.
    const isDocument = startsLikeDocument(head) && /^[^\n\r]+$/.test(firstNameAt(bytes, at) ?? '');
    const isStart = readInt32(head, 0) === ARCHIVE_MAGIC || isDocument;
    if (isStart && (at === 0 || bytes[at - 1] === Char.LINE_FEED)) return true;
  }
  const rest = latin1(bytes.subarray(zero, zero + SAMPLE_SIZE));
  const [bson, text] = [BSON_SIGN, TEXT_SIGN].map((sign) => rest.match(sign)?.length ?? 0);
  return bson >= MANY && bson > text;
}

/**
 * Watches the start of what began as JSON for a dump that follows it, as after a line of a log. The text is
 * read as it comes, up to its first zero byte. A whole sample after that decides, so that the chunks do not.
 */
export class TurnWatch {
  /** All the input so far. */
  private readonly seen = new Writer(FORMAT_MAX_SIZE);
  private zero = -1;

  /** Takes a chunk, and gives the part of it that is surely text. */
  take(chunk: Uint8Array): Uint8Array {
    const { seen } = this;
    const start = seen.position;
    const isOpen = this.zero < 0;
    const found = isOpen ? chunk.subarray(0, SAMPLE_SIZE - start).indexOf(0) : -1;
    if (found >= 0) this.zero = start + found;
    seen.copy(chunk, 0, this.zero < 0 ? Math.min(chunk.length, SAMPLE_SIZE - start) : chunk.length);
    return isOpen && found < 0 ? chunk : chunk.subarray(0, Math.max(found, 0));
  }

  /** The bytes that were held back, and where they start if they are a dump's. None while more could change that. */
  verdict(isLast: boolean): { rest: Uint8Array; dumpStart?: number } | undefined {
    const { zero } = this;
    const bytes = this.seen.written();
    if (bytes.length < Math.max(zero, 0) + SAMPLE_SIZE && !isLast) return undefined;
    if (zero < 0 || !turnsToDump(bytes))
      return { rest: bytes.subarray(zero < 0 ? bytes.length : zero) };
    // The dump's first few bytes have been read as text too.
    const lineStart = bytes.lastIndexOf(Char.LINE_FEED, zero - 2) + 1;
    const dumpStart = Math.max(lineStart, zero - HEAD_SIZE);
    return { rest: bytes.subarray(dumpStart), dumpStart };
  }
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
