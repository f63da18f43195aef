import { Document } from '../../../core/document/document.js';
import { unlessFault } from '../../../core/wire/errors/fault.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { frameEnd } from '../../../core/wire/run.js';
import { asBuffer } from '../../../core/wire/runtime.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import { readLabel } from '../../../stream/archive-labels.js';
import { ARCHIVE_MAGIC } from '../../../stream/archive-splitter.js';
import { isChosen } from '../../../stream/chooser.js';
import { HEAD_SIZE, startsLikeDocument } from '../../../stream/detect.js';
import type { ReaderOptions } from '../../../stream/options.js';
import { startsLikely } from '../../../stream/recovery/dump-clues.js';
import { TERMINATOR } from '../../../stream/recovery/dump-search.js';

// Where an input can be cut into pieces that are read apart. A cut is only a guess. It is proved right
// when the reader of the whole input stands between two documents there, and the piece reads to its end.

/** A shorter block of an archive is not worth sending. */
const MIN_RUN = 0x1_0000;

/** What a piece seems to be. */
export interface Contents {
  readonly format: 'bson' | 'json';
  /** Set for the documents of an archive. */
  readonly collection?: string;
  /** They are of a collection that was not asked for. */
  readonly isUnwanted?: boolean;
}

interface Cut {
  /** Zero when more bytes are needed. */
  readonly end: number;
  /** None for what only the reader of the whole input can take. */
  readonly contents?: Contents;
}

/** Gives the next cut in bytes that start at the last one. With `isDue`, it holds back no whole document. */
export type Cutter = (bytes: Uint8Array, isDue: boolean) => Cut;

export const uncut: Cutter = (bytes) => ({ end: bytes.length });

export function cutterFor(start: Uint8Array, options: ReaderOptions, cutsText: boolean): Cutter {
  const { format } = options;
  if (start.length < HEAD_SIZE) return uncut;
  if (readInt32(start, 0) === ARCHIVE_MAGIC)
    return (format ?? 'archive') === 'archive' ? archiveCutter(options) : uncut;
  if (startsLikeDocument(start)) return (format ?? 'bson') === 'bson' ? cutDump : uncut;
  const isLines = /^\ufeff?\s*\{[^\0]/.test(asBuffer(start.subarray(0, 512)).toString());
  return isLines && cutsText && (format ?? 'json') === 'json' ? textCutter() : uncut;
}

function cutDump(bytes: Uint8Array, isDue: boolean): Cut {
  return { end: endOfDocuments(bytes, 0, isDue), contents: { format: 'bson' } };
}

/** Cuts before a line that starts with `{`. */
function textCutter(): Cutter {
  let isAtLine = true;
  return (bytes, isDue) => {
    const end = isDue ? bytes.length : asBuffer(bytes).lastIndexOf('\n{') + 1;
    const isWhole = isAtLine && !isDue;
    if (end > 0) isAtLine = !isDue;
    return { end, contents: isWhole ? { format: 'json' } : undefined };
  };
}

/** Cuts out the long runs of documents, and leaves the framing between them. */
function archiveCutter(options: ReaderOptions): Cutter {
  /** The collection of the block that the next byte is in. */
  let collection: string | undefined;
  let isAtLabel = false;
  return (bytes, isDue) => {
    for (let at = 0; ; ) {
      const end = endOfDocuments(bytes, at, isDue, isAtLabel ? 1 : Number.POSITIVE_INFINITY);
      if (isAtLabel && end > at) [collection, isAtLabel] = [nameIn(bytes, at), false];
      else if (collection !== undefined && end - at >= MIN_RUN) {
        const isUnwanted = !isChosen(collection, options);
        return at > 0 ? { end: at } : { end, contents: { format: 'bson', collection, isUnwanted } };
      } else if (end === at) {
        const mark = at + LENGTH_SIZE <= bytes.length ? readInt32(bytes, at) : 0;
        if (mark !== TERMINATOR && mark !== ARCHIVE_MAGIC) return { end };
        [collection, isAtLabel] = [undefined, mark === TERMINATOR];
        at += LENGTH_SIZE;
      }
      at = Math.max(at, end);
    }
  };
}

/** None for a damaged label. The reader meets the same fault, and knows its place. */
function nameIn(bytes: Uint8Array, at: number): string | undefined {
  return unlessFault(() => readLabel(new Document(bytes, at, false)).name);
}

/** The last before any damage is left out, since the reader judges it by what follows. */
function endOfDocuments(
  bytes: Uint8Array,
  start: number,
  isDue: boolean,
  most = Number.POSITIVE_INFINITY,
): number {
  let [last, at] = [start, start];
  for (let count = 0; at + LENGTH_SIZE <= bytes.length && count < most; count++) {
    const end = frameEnd(bytes, at, bytes.length);
    if (end === 0) break;
    last = at;
    at = end;
  }
  const isFollowed = startsLikely(bytes, at) || readInt32(bytes, at) === TERMINATOR;
  return isFollowed || (isDue && at === bytes.length) ? at : last;
}
