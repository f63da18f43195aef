import { readInt32 } from '../wire/numbers.js';
import { RUN_SIZE } from '../wire/run.js';
import { validateDocument } from '../wire/validate.js';
import { INPUT, INPUT_SIZE } from './layout.js';
import { Backoff, kernelFor } from './load.js';

/** Up to this size, copying a document to the kernel is cheaper than checking whether that pays. */
export const SMALL_DOCUMENT = 8192;
const FEW_ELEMENTS = 40;

const backoff = /* @__PURE__ */ new Backoff();

/** The end of the run of documents from `start` that the kernel finds valid. */
export function validRunEnd(bytes: Uint8Array, start: number, end: number): number {
  const kernel = end - start <= INPUT_SIZE && kernelFor(end - start);
  return kernel ? start + kernel.calls.validate(kernel.take(bytes, start, end)) - INPUT : start;
}

/** Whether the kernel finds a run of whole elements valid, of at most `RUN_SIZE` bytes. */
export function areValidElements(bytes: Uint8Array, start: number, end: number): boolean {
  const kernel = end > start && kernelFor(end - start);
  return kernel ? kernel.calls.validate(kernel.takeElements(bytes, start, end)) > INPUT : false;
}

/**
 * Validates documents that lie one after another, and counts them. `onRun` is given each run of them as
 * soon as it is found valid, while it is still in the processor's cache.
 */
export function countValid(bytes: Uint8Array, onRun?: (run: Uint8Array) => void): number {
  let count = 0;
  for (let at = 0; at < bytes.length; ) {
    const start = at;
    const offeredUntil = Math.min(at + RUN_SIZE, bytes.length);
    at = validRunEnd(bytes, at, offeredUntil);
    if (at > start) count += kernelFor(0)?.count() ?? 0;
    // What the kernel declined is not offered again, or each document of the rest would be copied anew.
    while (at < offeredUntil && (at === start || at + readInt32(bytes, at) <= offeredUntil)) {
      validate(bytes, at);
      at += readInt32(bytes, at);
      count++;
    }
    onRun?.(bytes.subarray(start, at));
  }
  return count;
}

/** `validateDocument`, by the kernel where that is faster. */
export function validate(bytes: Uint8Array, offset: number): void {
  const size = readInt32(bytes, offset);
  // A few long strings or binaries are checked in place in less time than they take to copy.
  if (size > SMALL_DOCUMENT && validateDocument(bytes, offset, 1, FEW_ELEMENTS + (size >> 10)) >= 0)
    return;
  const end = offset + size;
  const isOffered = size > 0 && end <= bytes.length && kernelFor(size) && backoff.isDue();
  if (!isOffered || !backoff.note(validRunEnd(bytes, offset, end) === end))
    validateDocument(bytes, offset);
}
