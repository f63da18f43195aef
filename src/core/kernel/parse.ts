import { pooledCopyOf } from '../wire/bytes.js';
import { lostHalfPair, ucs2Write } from '../wire/runtime.js';
import { isSpace } from '../wire/text/white-space.js';
import { encodeUtf8 } from '../wire/text/write-text.js';
import { INPUT, INPUT_SIZE, OUTPUT } from './layout.js';
import { Backoff, type Kernel, kernelFor } from './load.js';

const backoff = /* @__PURE__ */ new Backoff();

/** The BSON of a text that is one object of Extended JSON v2, unless the kernel declines it. */
export function parseOne(text: string | Uint8Array, maxSize: number): Uint8Array | undefined {
  const isString = typeof text === 'string';
  const kernel = (isString ? 3 : 1) * text.length <= INPUT_SIZE && kernelFor(text.length);
  if (!kernel || !backoff.isDue()) return undefined;
  const { heap } = kernel;
  let end = isString ? takeString(kernel, text) : kernel.take(text, 0, text.length);
  while (end > INPUT && isSpace(heap[end - 1])) end--;
  const isParsed = end > INPUT && kernel.calls.parse(end, 0, Number(isString), maxSize, 0) === end;
  return backoff.note(isParsed && kernel.count() === 1)
    ? pooledCopyOf(heap, OUTPUT, kernel.outputEnd())
    : undefined;
}

/** Puts text in the input as UTF-8, and returns its end; zero for half a surrogate pair. */
function takeString({ heap, calls }: Kernel, text: string): number {
  if (ucs2Write === undefined) {
    const length = encodeUtf8(text, heap, INPUT);
    return lostHalfPair(text, heap, INPUT, length) ? 0 : INPUT + length;
  }
  // V8 copies a string's units far faster than it encodes them.
  const end = OUTPUT + ucs2Write.call(heap, text, OUTPUT, 2 * text.length);
  heap[end] = 0;
  heap[end + 1] = 0;
  return calls.fromUtf16(OUTPUT, end, INPUT);
}

/** Documents one after another, and where their text ends. */
export interface ParsedRun {
  /** A view of the kernel's memory, good until its next call. */
  readonly documents: Uint8Array;
  readonly end: number;
  /** How many of their numbers lost digits, if those were to be counted. */
  readonly rounded: number;
}

/** The objects from `start` that the kernel takes, with a comma between each two or perhaps with none. */
export function parseRun(
  bytes: Uint8Array,
  start: number,
  end: number,
  needsCommas: boolean,
  maxSize: number,
  countsRounded = false,
): ParsedRun | undefined {
  const kernel = kernelFor(end - start);
  if (!kernel) return undefined;
  const inputEnd = kernel.take(bytes, start, Math.min(end, start + INPUT_SIZE));
  const stop = kernel.calls.parse(inputEnd, Number(needsCommas), 0, maxSize, Number(countsRounded));
  if (stop === INPUT) return undefined;
  const documents = kernel.heap.subarray(OUTPUT, kernel.outputEnd());
  return { documents, end: start + stop - INPUT, rounded: kernel.rounded() };
}
