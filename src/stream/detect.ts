import { BSONError, expected } from '../core/wire/errors/bson-error.js';
import { maxSizeOf } from '../core/wire/limits.js';
import { readInt32 } from '../core/wire/numbers.js';
import { LENGTH_SIZE } from '../core/wire/sizes.js';
import * as Char from '../core/wire/text/chars.js';
import { FIRST_NON_ASCII } from '../core/wire/text/utf8.js';
import { isSpace } from '../core/wire/text/white-space.js';
import * as Type from '../core/wire/type-codes.js';
import { isBSONType } from '../core/wire/types.js';
import { ARCHIVE_MAGIC, ArchiveSplitter } from './archive-splitter.js';
import type { Collector, Splitter } from './collector.js';
import { DumpSplitter } from './dump-splitter.js';
import type { InputFormat, ReaderOptions } from './options.js';
import { TextSplitter } from './text-splitter.js';
import { transcoding } from './transcode.js';

// Telling a format from its first bytes. The first byte will not do: a BSON document of 123 or 91
// bytes starts with `{` or `[`. But its length and type always hold a control byte, and text none.

/** How many bytes it takes. */
export const HEAD_SIZE = 8;

/** What a stream holds, and in which encoding if its bytes say so. */
export interface Content {
  readonly format: InputFormat;
  readonly encoding?: string;
}

/** What the first bytes say, taken at their word. */
export function contentOf(head: Uint8Array, { format }: ReaderOptions): Content {
  const encoding = startsWith(head, 0xef, 0xbb, 0xbf) ? 'utf-8' : utf16Of(head);
  return { format: format ?? formatOf(head), encoding };
}

export function splitterFor(
  { format, encoding: marked }: Content,
  collector: Collector,
  options: ReaderOptions,
): Splitter {
  if (format === 'archive') return new ArchiveSplitter(collector, options);
  if (options.collection !== undefined || options.include !== undefined) {
    throw new BSONError(
      'invalid-argument',
      'Only a mongodump archive or folder has collections to pick from',
    );
  }
  if (format === 'bson') return new DumpSplitter(collector, maxSizeOf(options));
  if (format !== 'json') throw expected('invalid-argument', "'bson', 'archive' or 'json'", format);
  // A file that marks its encoding is believed over the option.
  const encoding = marked ?? options.encoding ?? 'utf-8';
  const splitter = new TextSplitter(collector, options, encoding === 'utf-8');
  return encoding === 'utf-8' ? splitter : transcoding(splitter, encoding);
}

/** Whether text is read as UTF-8 when no encoding is named. */
export function isUtf8Text(head: Uint8Array): boolean {
  return utf16Of(head) === undefined && formatOf(head) === 'json';
}

function formatOf(head: Uint8Array): InputFormat {
  if (readInt32(head, 0) === ARCHIVE_MAGIC) return 'archive';
  if (head.every((byte) => byte >= Char.SPACE || isSpace(byte))) return 'json';
  if (startsLikeDocument(head)) return 'bson';
  if (isGzip(head)) {
    throw new BSONError(
      'invalid-bson',
      'The input is gzipped; openDocuments reads that, and so does a DecompressionStream',
    );
  }
  // UTF-16 whose first characters were zeroed starts so too.
  const hasMark = startsWith(head, 0xff, 0xfe, 0, 0) || startsWith(head, 0, 0, 0xfe, 0xff);
  if (hasMark && readInt32(head, LENGTH_SIZE) !== 0) {
    throw new BSONError('invalid-utf8', 'The text is UTF-32; save it as UTF-8', { flaw: 'UTF-32' });
  }
  return utf16Of(head) === undefined ? 'bson' : 'json';
}

/** Whether a length below 144 MiB and a type byte come first. In UTF-16, white space is no type. */
export function startsLikeDocument(head: Uint8Array): boolean {
  const type = head[LENGTH_SIZE];
  const isWideSpace = isSpace(type) && head[LENGTH_SIZE + 1] === 0 && utf16Of(head) !== undefined;
  return type > Type.EOO && isBSONType(type) && !isWideSpace && head[LENGTH_SIZE - 1] < Char.TAB;
}

export function isGzip(head: Uint8Array): boolean {
  return startsWith(head, 0x1f, 0x8b, 0x08);
}

/** By a byte-order mark, or by two ASCII characters that each have a zero beside them. */
function utf16Of(head: Uint8Array): string | undefined {
  if (startsWith(head, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(head, 0xfe, 0xff)) return 'utf-16be';
  const isText = (at: number): boolean =>
    head[at] < FIRST_NON_ASCII && (head[at] >= Char.SPACE || isSpace(head[at]));
  if (isText(0) && head[1] === 0 && isText(2) && head[3] === 0) return 'utf-16le';
  return head[0] === 0 && isText(1) && head[2] === 0 && isText(3) ? 'utf-16be' : undefined;
}

function startsWith(head: Uint8Array, ...bytes: number[]): boolean {
  return bytes.every((byte, index) => head[index] === byte);
}
