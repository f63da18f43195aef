import { dataViewOf } from '../../core/wire/bytes.js';
import { WORD_SIZE } from '../../core/wire/sizes.js';

// Names and values are short, so a loop over words beats a call into the runtime.

/** Past this length, making the subarray that `set` needs pays for itself. */
const LONG_COPY = 128;

/** Bytes, and a view that reads them a word at a time. */
export interface Words {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

export function wordsOf(bytes: Uint8Array): Words {
  return { bytes, view: dataViewOf(bytes) };
}

/** Whether two runs of `length` bytes are the same. Both must lie inside their views. */
export function isSameRun(
  a: DataView,
  aStart: number,
  b: DataView,
  bStart: number,
  length: number,
): boolean {
  const last = length - WORD_SIZE;
  if (last < 0) {
    for (let i = 0; i < length; i++) {
      if (a.getUint8(aStart + i) !== b.getUint8(bStart + i)) return false;
    }
    return true;
  }
  for (let i = 0; i < last; i += WORD_SIZE) {
    if (a.getInt32(aStart + i, true) !== b.getInt32(bStart + i, true)) return false;
  }
  return a.getInt32(aStart + last, true) === b.getInt32(bStart + last, true);
}

/** Copies `length` bytes to a target that has room for them. */
export function copyRun(
  source: Words,
  start: number,
  length: number,
  target: Words,
  to: number,
): void {
  const last = length - WORD_SIZE;
  if (last < 0) {
    for (let i = 0; i < length; i++) target.bytes[to + i] = source.bytes[start + i];
  } else if (length > LONG_COPY) {
    target.bytes.set(source.bytes.subarray(start, start + length), to);
  } else {
    const from = source.view;
    const { view } = target;
    for (let i = 0; i < last; i += WORD_SIZE) {
      view.setInt32(to + i, from.getInt32(start + i, true), true);
    }
    view.setInt32(to + last, from.getInt32(start + last, true), true);
  }
}
