import { type Bytes, toUint8Array } from '../../wire/bytes.js';
import { BSONError, type ErrorPlace } from '../../wire/errors/bson-error.js';
import { isFaultIn } from '../../wire/errors/fault.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { lostHalfPair } from '../../wire/runtime.js';
import * as Char from '../../wire/text/chars.js';
import { isContinuation } from '../../wire/text/utf8.js';
import type { Writer } from '../../wire/writer.js';
import { withWriter } from '../../wire/writer-pool.js';

// Text as the scanner wants it, which is UTF-8, and places in it as people want them.

const NEVER_IN_UTF8 = 0xff;
const FIRST_OF_FOUR_BYTES = 0xf0;
const BYTE_ORDER_MARK_SIZE = 3;

/** Writes text for scanning. Half a surrogate pair becomes a bad byte, to be refused in its place. */
export function writeSource(out: Writer, text: string): void {
  const start = out.position;
  out.replaceInvalid = true;
  out.text(text);
  if (!lostHalfPair(text, out.bytes, start, out.position - start)) return;
  out.position = start;
  text.split(/[\ud800-\udfff]/u).forEach((piece, index) => {
    if (index > 0) out.byte(NEVER_IN_UTF8);
    out.text(piece);
  });
}

/** The UTF-8 of a text, in memory that stays good. */
export function sourceBytes(text: string | Bytes): Uint8Array {
  if (typeof text !== 'string') return toUint8Array(text);
  return withWriter((out) => {
    writeSource(out, text);
    return out.result();
  }, FORMAT_MAX_SIZE);
}

/** Where the text starts: after a byte-order mark, if there is one. */
export function textStart(bytes: Uint8Array, end: number): number {
  const hasMark =
    end >= BYTE_ORDER_MARK_SIZE && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return hasMark ? BYTE_ORDER_MARK_SIZE : 0;
}

/** A place in a text. It only moves forward, so following a whole text costs one pass. */
export class TextPlace implements ErrorPlace {
  /** In bytes, or in UTF-16 units when the text came as a string. */
  offset = 0;
  line = 1;
  column = 1;
  /** The byte that this is the place of. */
  at = 0;
  private readonly isString: boolean;

  constructor(isString: boolean, start = 0) {
    this.isString = isString;
    this.at = start;
    this.offset = isString ? Math.min(start, 1) : start;
  }

  moveTo(bytes: Uint8Array, target: number): this {
    let { at, column } = this;
    let units = 0;
    for (; at < target; at++) {
      const byte = bytes[at];
      if (isContinuation(byte)) continue;
      const width = byte >= FIRST_OF_FOUR_BYTES ? 2 : 1;
      units += width;
      column += width;
      if (byte === Char.LINE_FEED) {
        this.line++;
        column = 1;
      }
    }
    this.offset += this.isString ? units : at - this.at;
    this.at = at;
    this.column = column;
    return this;
  }

  /**
   * Gives an error from scanning `bytes` its line and column. One that has no position, such as a
   * value class's, is placed at `fallback`.
   */
  locate(error: unknown, bytes: Uint8Array, fallback: number): unknown {
    if (!(error instanceof BSONError) || error.line !== undefined) return error;
    const placed = this.locateError(error, bytes, fallback);
    const isWide = this.at < 2 && (bytes[this.at] === 0 || bytes[this.at] >= 0xfe);
    if (this.isString || !isWide) return placed;
    const reason = 'The text is not UTF-8; it may be UTF-16, which readDocuments reads';
    return new BSONError('invalid-utf8', reason, placed);
  }

  /** Like `locate`, for bytes that are only a part of the text, and so say nothing of its start. */
  locateError(error: BSONError, bytes: Uint8Array, fallback: number): BSONError {
    const { offset, line, column } = this.moveTo(
      bytes,
      isFaultIn(error, bytes) ? error.offset : fallback,
    );
    const code = error.code === 'invalid-value' ? 'invalid-json' : error.code;
    const { reason, flaw, mentions } = error;
    return new BSONError(code, reason, { offset, line, column, flaw, mentions });
  }
}
