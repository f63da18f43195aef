import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../wire/sizes';
import { byteAt, DECLINED, MAX_DEPTH } from './memory';
import { isUtf8 } from './utf8';
import { bitsOf, equal, read, WIDTH } from './vector';

// Where the parts of a document end. Each is checked against `limit`, the terminator around it.

/** The terminator of the document at `start`, which must lie before `limit`. */
export function documentLimit(start: usize, limit: usize, depth: i32): usize {
  const size = load<i32>(start);
  if (size < EMPTY_DOCUMENT_SIZE || size > i32(limit - start) || depth > MAX_DEPTH) return DECLINED;
  return byteAt(start + size - 1) === 0 ? start + size - 1 : DECLINED;
}

/** The terminator of the string at `value`. */
export function stringLimit(value: usize, limit: usize): usize {
  const size = load<i32>(value);
  if (size < 1 || size > i32(limit - value) - LENGTH_SIZE) return DECLINED;
  const end = value + LENGTH_SIZE + size - 1;
  return byteAt(end) === 0 ? end : DECLINED;
}

/**
 * Like `nameEnd`, for a name that is not copied. Names repeat, so the processor guesses these branches
 * and runs ahead, where it would have to wait for a vector's answer.
 */
export function skipName(start: usize): usize {
  let at = start;
  while (true) {
    if (load<i8>(at) <= 0) break;
    if (load<i8>(++at) <= 0) break;
    if (load<i8>(++at) <= 0) break;
    if (load<i8>(++at) <= 0) break;
    at++;
  }
  return byteAt(at) === 0 ? at + 1 : nameEnd(start);
}

/** The position after the zero that ends a name, whatever its bytes are. */
export function afterZero(start: usize): usize {
  const zeros = bitsOf(equal(read(start), 0));
  // Most names are short, and a loop costs more than its first turn.
  if (zeros !== 0) return start + ctz(zeros) + 1;
  let at = start + WIDTH;
  while (bitsOf(equal(read(at), 0)) === 0) at += WIDTH;
  return at + ctz(bitsOf(equal(read(at), 0))) + 1;
}

/** The position after the zero that ends a name, which must be UTF-8. */
export function nameEnd(start: usize): usize {
  const end = afterZero(start);
  return isUtf8(start, end - 1) ? end : DECLINED;
}
