import { TextPlace } from '../core/json/parse/source.js';
import { INPUT_SIZE } from '../core/kernel/layout.js';
import { kernelFor } from '../core/kernel/load.js';
import * as Char from '../core/wire/text/chars.js';

const WORTH_COPYING = 1024;

export function countLines(bytes: Uint8Array): number {
  const place = new TextPlace(false);
  while (place.at < bytes.length)
    follow(place, bytes, Math.min(place.at + INPUT_SIZE, bytes.length));
  return place.line - 1;
}

/** `place.moveTo`, for text that came as bytes. The kernel counts a long stretch far faster. */
export function follow(place: TextPlace, bytes: Uint8Array, target: number): TextPlace {
  const size = target - place.at;
  const kernel = size >= WORTH_COPYING && size <= INPUT_SIZE && kernelFor(size);
  if (!kernel) return place.moveTo(bytes, target);

  const { calls } = kernel;
  const lines = calls.countBytes(
    kernel.take(bytes, place.at, target),
    Char.LINE_FEED,
    Char.LINE_FEED,
  );
  const lineStart = lines === 0 ? place.at : bytes.lastIndexOf(Char.LINE_FEED, target - 1) + 1;
  const end = kernel.take(bytes, lineStart, target);
  // A continuation byte adds no UTF-16 unit, and the first of four bytes adds two.
  const units =
    target - lineStart - calls.countBytes(end, 0x80, 0xbf) + calls.countBytes(end, 0xf0, 0xff);
  place.line += lines;
  place.column = (lines === 0 ? place.column : 1) + units;
  place.offset += size;
  place.at = target;
  return place;
}
