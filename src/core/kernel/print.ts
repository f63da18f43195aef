import { readInt32 } from '../wire/numbers.js';
import { decodeUtf8, latin1Slice, ucs2Slice } from '../wire/runtime.js';
import { EMPTY_DOCUMENT_SIZE } from '../wire/sizes.js';
import * as Char from '../wire/text/chars.js';
import type { Writer } from '../wire/writer.js';
import { INDENTED, INPUT, INPUT_SIZE, OUTPUT, OUTPUT_SIZE } from './layout.js';
import { Backoff, type Kernel, kernelFor } from './load.js';

const backoff = /* @__PURE__ */ new Backoff();

/** Adds to `out` the documents from `start` that the kernel takes, each with a line feed, and returns their end. */
export function printRun(
  out: Writer,
  bytes: Uint8Array,
  start: number,
  end: number,
  style: number,
): number {
  const kernel = end - start <= INPUT_SIZE && kernelFor(end - start);
  if (!kernel) return start;
  const stop = kernel.calls.print(kernel.take(bytes, start, end), style);
  out.copy(kernel.heap, OUTPUT, kernel.outputEnd());
  return start + stop - INPUT;
}

const MAX_ELEMENTS_SIZE = INPUT_SIZE - EMPTY_DOCUMENT_SIZE;

/**
 * Adds to `out` the whole elements from `start` that lie before `end`, as they stand between the brackets
 * of a container at `level`, and returns their end. That is `start` when the kernel declines.
 */
export function printElements(
  out: Writer,
  bytes: Uint8Array,
  start: number,
  end: number,
  isArray: boolean,
  style: number,
  level: number,
): number {
  const kernel = end - start <= MAX_ELEMENTS_SIZE && kernelFor(end - start);
  if (!kernel) return start;
  const input = kernel.takeElements(bytes, start, end);
  const size = kernel.calls.printElements(input, Number(isArray), style, level);
  if (size === 0) return start;
  const { heap } = kernel;
  const closer = kernel.outputEnd() - 1;
  out.copy(heap, OUTPUT + 1, style & INDENTED ? heap.lastIndexOf(Char.LINE_FEED, closer) : closer);
  return start + size;
}

/** Adds up to `RUN_SIZE` bytes of text to `out`, escaped, or gives false. */
export function printText(out: Writer, bytes: Uint8Array, start: number, end: number): boolean {
  const kernel = kernelFor(end - start);
  if (!kernel?.calls.printText(kernel.take(bytes, start, end))) return false;
  out.copy(kernel.heap, OUTPUT, kernel.outputEnd());
  return true;
}

/** The kernel, when it has printed the document at `offset` to its output. */
function printOne(bytes: Uint8Array, offset: number, style: number): Kernel | undefined {
  const size = readInt32(bytes, offset);
  const kernel = size > 0 && size <= Math.min(INPUT_SIZE, bytes.length - offset) && kernelFor(size);
  if (!kernel || !backoff.isDue()) return undefined;
  const stop = kernel.calls.print(kernel.take(bytes, offset, offset + size), style);
  return backoff.note(stop > INPUT) ? kernel : undefined;
}

/** Adds a document's text to `out`, or gives false, as it does for a style that the kernel has no code for. */
export function printInto(out: Writer, bytes: Uint8Array, offset: number, code?: number): boolean {
  const kernel = code === undefined ? undefined : printOne(bytes, offset, code);
  if (kernel !== undefined) out.copy(kernel.heap, OUTPUT, kernel.outputEnd() - 1);
  return kernel !== undefined;
}

/** A document's text, unless the kernel declines it. */
export function printAsString(
  bytes: Uint8Array,
  offset: number,
  style: number,
): string | undefined {
  const kernel = printOne(bytes, offset, style);
  if (kernel === undefined) return undefined;
  const { heap } = kernel;
  const end = kernel.outputEnd() - 1;
  if (latin1Slice !== undefined && kernel.isAscii()) return latin1Slice.call(heap, OUTPUT, end);
  if (ucs2Slice === undefined || 3 * (end - OUTPUT) > OUTPUT_SIZE)
    return decodeUtf8(heap, OUTPUT, end);
  // V8 decodes a byte at a time after the first that is not ASCII.
  const wide = (end + 2) & ~1;
  return ucs2Slice.call(heap, wide, kernel.calls.toUtf16(OUTPUT, end, wide));
}
