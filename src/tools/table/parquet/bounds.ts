import { WIDE_DECIMAL_SIZE } from './elements.js';
import { INT64_PRECISION, type Leaf } from './layout.js';

/** The least and the greatest of some numbers or dates; a decimal's are unscaled. Doubles also have their count of NaNs. */
export type Bounds = readonly [min: number | bigint, max: number | bigint, nans?: number];

/** The bounds of the plain values before `end`; none when there are none, or they are not numbers. */
export function boundsOf(leaf: Leaf, values: DataView, end: number): Bounds | undefined {
  if (end === 0) return undefined;
  switch (leaf.kind) {
    case 'int32':
      return int32Bounds(values, end);
    case 'double':
      return doubleBounds(values, end);
    case 'int64':
    case 'timestamp':
      return int64Bounds(values, end);
    case 'decimal':
      return leaf.precision <= INT64_PRECISION ? int64Bounds(values, end) : wideBounds(values, end);
    default:
      return undefined;
  }
}

export function joinBounds(a: Bounds | undefined, b: Bounds | undefined): Bounds | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  const [min] = b[0] < a[0] ? b : a;
  const [, max] = b[1] > a[1] ? b : a;
  return [min, max, (a[2] ?? 0) + (b[2] ?? 0)];
}

/** Bounds as a footer may have them. */
export function statisticsOf(
  bounds: Bounds | undefined,
  isDouble: boolean,
): { min_value?: number | bigint; max_value?: number | bigint; nan_count?: bigint } {
  const count = isDouble ? { nan_count: BigInt(bounds?.[2] ?? 0) } : {};
  // Engines sort NaN above every number, so any bounds would let them skip one that matches.
  if (bounds === undefined || count.nan_count) return count;
  const [min, max] = bounds;
  // The format asks for bounds that take in both zeros.
  return { min_value: isDouble && min === 0 ? -0 : min, max_value: max === 0 ? 0 : max, ...count };
}

function int32Bounds(values: DataView, end: number): Bounds {
  let min = values.getInt32(0, true);
  let max = min;
  for (let at = 4; at < end; at += 4) {
    const value = values.getInt32(at, true);
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}

function doubleBounds(values: DataView, end: number): Bounds {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  let nans = 0;
  for (let at = 0; at < end; at += 8) {
    const value = values.getFloat64(at, true);
    if (Number.isNaN(value)) nans++;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max, nans];
}

/** By halves, since a bigint for each value would cost more than copying it did. */
function int64Bounds(values: DataView, end: number): Bounds {
  const compare = (a: number, b: number): number =>
    values.getInt32(a + 4, true) - values.getInt32(b + 4, true) ||
    values.getUint32(a, true) - values.getUint32(b, true);
  let min = 0;
  let max = 0;
  for (let at = 8; at < end; at += 8) {
    if (compare(at, max) > 0) max = at;
    else if (compare(at, min) < 0) min = at;
  }
  return [values.getBigInt64(min, true), values.getBigInt64(max, true)];
}

function wideBounds(values: DataView, end: number): Bounds | undefined {
  let bounds: Bounds | undefined;
  for (let at = 0; at < end; at += WIDE_DECIMAL_SIZE) {
    const value = (values.getBigInt64(at) << 64n) | values.getBigUint64(at + 8);
    bounds = joinBounds(bounds, [value, value]);
  }
  return bounds;
}
