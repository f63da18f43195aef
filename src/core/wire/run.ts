import { readInt32 } from './numbers.js';
import { BYTES, OFFSET, type RawDocument } from './raw.js';
import { EMPTY_DOCUMENT_SIZE } from './sizes.js';

/** How many bytes of documents go to the kernel at once; they stay in the processor's cache. */
export const RUN_SIZE = 0x1_0000;
/** Fewer documents than this do not pay for copying them to the kernel. */
export const MIN_RUN_LENGTH = 8;

/**
 * Documents of one buffer, in the order in which they lie there, within `RUN_SIZE` bytes. Each has a
 * sound length and terminator. Other bytes may lie between them.
 */
export interface Run {
  readonly bytes: Uint8Array;
  readonly starts: readonly number[];
}

/** The end of the document at `start`; zero unless it has a sound frame that ends by `most`. */
export function frameEnd(bytes: Uint8Array, start: number, most: number): number {
  const size = readInt32(bytes, start);
  const end = start + size;
  return size >= EMPTY_DOCUMENT_SIZE && end <= most && bytes[end - 1] === 0 ? end : 0;
}

/** The documents that lie one after another from `start`. A long or damaged one ends it, or leaves it empty. */
export function runFrom(bytes: Uint8Array, start: number, end = bytes.length): Run {
  const most = Math.min(start + RUN_SIZE, end);
  const starts: number[] = [];
  for (let at = start, next = 0; at < most; at = next) {
    next = frameEnd(bytes, at, most);
    if (next === 0) break;
    starts.push(at);
  }
  return { bytes, starts };
}

/**
 * The documents from `docs[first]` that make a run; none when its neighbour is in another buffer.
 *
 * @param maxGap The most bytes that may lie between two of them.
 */
export function runAmong(
  docs: readonly RawDocument[],
  first: number,
  maxGap = RUN_SIZE,
): Run | undefined {
  const bytes = docs[first]?.[BYTES];
  if (bytes === undefined || docs[first + 1]?.[BYTES] !== bytes) return undefined;
  const most = Math.min(docs[first][OFFSET] + RUN_SIZE, bytes.length);
  const starts: number[] = [];
  for (let index = first, end = docs[first][OFFSET]; docs[index]?.[BYTES] === bytes; index++) {
    const start = docs[index][OFFSET];
    end = start < end || start > end + maxGap ? 0 : frameEnd(bytes, start, most);
    if (end === 0) break;
    starts.push(start);
  }
  return starts.length === 0 ? undefined : { bytes, starts };
}

/** The end of a run's last document. */
export function runEnd({ bytes, starts }: Run): number {
  const last = starts[starts.length - 1];
  return last + readInt32(bytes, last);
}
