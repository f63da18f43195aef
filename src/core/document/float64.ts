import {
  breakTie,
  exactDouble,
  exactNumber,
  isPlainlyDouble,
  nearestDouble,
} from '../order/numbers.js';
import { dataViewOf } from '../wire/bytes.js';
import { documentLimit, valueEnd, valueStart } from '../wire/elements.js';
import { fault } from '../wire/errors/fault.js';
import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import { LENGTH_SIZE } from '../wire/sizes.js';
import * as Type from '../wire/type-codes.js';
import { isNumberType } from '../wire/types.js';
import { withWriter } from '../wire/writer-pool.js';
import { mismatch } from './kinds.js';

const DOUBLE_SIZE = 8;
/** A type, an empty name and an int32. */
const LEAST_NUMBER_SIZE = 6;

/** The items of the array at `offset`, each of which must be a number that a double holds exactly. */
export function readDoubles(bytes: Uint8Array, offset: number): Float64Array {
  const limit = documentLimit(bytes, offset);
  const view = dataViewOf(bytes);
  const most = Math.floor((limit - offset) / LEAST_NUMBER_SIZE);
  // Counting first would take as long again, so the numbers wait in spare memory.
  return withWriter((out) => {
    out.reserve(most * DOUBLE_SIZE);
    const numbers = new Float64Array(out.bytes.buffer, out.bytes.byteOffset, most);
    let count = 0;
    for (let at = offset + LENGTH_SIZE; at < limit; ) {
      const value = valueStart(bytes, at);
      const isDouble = bytes[at] === Type.DOUBLE && value + DOUBLE_SIZE <= limit;
      const end = isDouble ? value + DOUBLE_SIZE : valueEnd(bytes, at, value, limit);
      numbers[count++] = isDouble ? view.getFloat64(value, true) : exactly(bytes, at, value);
      at = end;
    }
    return numbers.slice(0, count);
  }, FORMAT_MAX_SIZE);
}

function exactly(bytes: Uint8Array, at: number, value: number): number {
  const type = bytes[at];
  if (!isNumberType(type)) throw mismatch(bytes, at, 'number');
  const nearest = nearestDouble(bytes, type, value);
  const isExact =
    isPlainlyDouble(bytes, type, value) ||
    breakTie(exactNumber(bytes, type, value), exactDouble(nearest)) === 0;
  if (isExact) return nearest;
  throw fault(bytes, at, 'A double cannot hold this number exactly', 'out-of-range');
}
