import { DECLINED, SPLATS } from './memory';

// Named operations on sixteen bytes at once. A comparison gives a vector of marks, 0xff or 0.

export const WIDTH: usize = 16;

export function fillSplats(): void {
  for (let byte = 0; byte < 256; byte++) write(SPLATS + byte * WIDTH, i8x16.splat(i8(byte)));
}

export function read(at: usize): v128 {
  return v128.load(at);
}

export function write(at: usize, bytes: v128): void {
  v128.store(at, bytes);
}

export function splat(byte: i32): v128 {
  return read(SPLATS + byte * WIDTH);
}

export function either(a: v128, b: v128): v128 {
  return v128.or(a, b);
}

export function both(a: v128, b: v128): v128 {
  return v128.and(a, b);
}

export function differ(a: v128, b: v128): v128 {
  return v128.xor(a, b);
}

export function plus(a: v128, b: v128): v128 {
  return i8x16.add(a, b);
}

export function equal(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, splat(byte));
}

export function atLeast(bytes: v128, byte: i32): v128 {
  return i8x16.ge_u(bytes, splat(byte));
}

export function atMost(bytes: v128, byte: i32): v128 {
  return i8x16.le_u(bytes, splat(byte));
}

/** Marks the bytes from `first` to `last`. */
export function between(bytes: v128, first: i32, last: i32): v128 {
  return atMost(i8x16.sub(bytes, splat(first)), last - first);
}

/** A bit for each mark, or for each byte that is not ASCII; the first byte's is the lowest. */
export function bitsOf(marks: v128): i32 {
  return i8x16.bitmask(marks);
}

/** The bits of the first `count` bytes, for a count up to `WIDTH`. */
export function firstBits(count: usize): i32 {
  return (1 << i32(count)) - 1;
}

/** Whether the `size` bytes at two places are the same. */
export function isSame(a: usize, b: usize, size: usize): bool {
  const count = inline.always(countSame(a, b));
  return count >= size || (count === WIDTH && isSameRest(a, b, size));
}

/** How many of the first sixteen bytes are the same. */
function countSame(a: usize, b: usize): usize {
  return ctz(~bitsOf(i8x16.eq(read(a), read(b))));
}

function isSameRest(a: usize, b: usize, size: usize): bool {
  for (let at = WIDTH; at < size; at += WIDTH)
    if (countSame(a + at, b + at) < min(size - at, WIDTH)) return false;
  return true;
}

/** The first `count` bytes, and zeros after them: the table has 0xff just before its end. */
export function firstBytes(bytes: v128, count: usize): v128 {
  return both(bytes, read(SPLATS + 256 * WIDTH - count));
}

/** Each byte's neighbour to the left, with the last of `before` coming in. */
export function shiftedIn(before: v128, bytes: v128): v128 {
  // biome-ignore format: one line of lanes
  return i8x16.shuffle(before, bytes, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
}

/** Sixteen UTF-16 units as bytes. One past 0xff becomes 0xff, or 0. */
export function narrowed(at: usize): v128 {
  return i8x16.narrow_i16x8_u(read(at), read(at + WIDTH));
}

export function writeWidened(at: usize, bytes: v128): void {
  write(at, i16x8.extend_low_i8x16_u(bytes));
  write(at + WIDTH, i16x8.extend_high_i8x16_u(bytes));
}

/** The first sixteen characters of a literal, and whatever lies after it. */
export function textOf(text: string): v128 {
  return narrowed(changetype<usize>(text));
}

/** Writes ASCII of at most `WIDTH` characters. */
export function emit(out: usize, text: string): usize {
  write(out, textOf(text));
  return out + text.length;
}

/** Takes ASCII of at most `WIDTH` characters. */
export function take(at: usize, text: string): usize {
  return ctz(~bitsOf(i8x16.eq(read(at), textOf(text)))) >= text.length
    ? at + text.length
    : DECLINED;
}

/** For each index below sixteen, that byte of the table. */
export function lookUp(table: v128, indexes: v128): v128 {
  return i8x16.swizzle(table, indexes);
}

/** The high and the low half of each of eight bytes, in turn. */
export function nibblesAt(at: usize): v128 {
  const pairs = v128.load8x8_u(at);
  return both(either(i16x8.shr_u(pairs, 4), i16x8.shl(pairs, 8)), splat(0x0f));
}

/** The reverse of `nibblesAt`: writes eight bytes. */
export function writeNibbles(at: usize, nibbles: v128): void {
  const pairs = i16x8.shr_u(either(i16x8.shl(nibbles, 12), nibbles), 8);
  store<i64>(at, i64x2.extract_lane(i8x16.narrow_i16x8_u(pairs, pairs), 0));
}

/** The first twelve bytes as sixteen groups of six bits, the highest first. */
export function sextetsOf(bytes: v128): v128 {
  const triples = i8x16.shuffle(bytes, bytes, 2, 1, 0, 0, 5, 4, 3, 3, 8, 7, 6, 6, 11, 10, 9, 9);
  let sextets = i32x4.shr_u(i32x4.shl(triples, 8), 26);
  sextets = either(sextets, i32x4.shl(i32x4.shr_u(i32x4.shl(triples, 14), 26), 8));
  sextets = either(sextets, i32x4.shl(i32x4.shr_u(i32x4.shl(triples, 20), 26), 16));
  return either(sextets, i32x4.shr_u(i32x4.shl(triples, 26), 2));
}

/** The reverse of `sextetsOf`. */
export function joinSextets(sextets: v128): v128 {
  const pairs = either(i16x8.shr_u(i16x8.shl(sextets, 8), 2), i16x8.shr_u(sextets, 8));
  const triples = either(i32x4.shr_u(i32x4.shl(pairs, 16), 4), i32x4.shr_u(pairs, 16));
  return i8x16.shuffle(triples, triples, 2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0);
}
