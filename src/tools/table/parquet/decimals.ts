import { decimalParts, readDecimalWords } from '../../../core/values/decimal128-bits.js';
import { readBigInt64, readInt32 } from '../../../core/wire/numbers.js';
import * as Type from '../../../core/wire/type-codes.js';
import type { Leaf } from './layout.js';

const TENS: bigint[] = [];

function tenTo(exponent: number): bigint {
  TENS[exponent] ??= 10n ** BigInt(exponent);
  return TENS[exponent];
}

/** A number times ten to the column's scale; undefined when the column does not hold it exactly. */
export function unscaledOf(
  bytes: Uint8Array,
  type: number,
  value: number,
  { precision, scale }: Leaf,
): bigint | undefined {
  let whole: bigint;
  let shift = scale;
  if (type === Type.DECIMAL128) {
    const parts = decimalParts(readDecimalWords(bytes, value));
    if (typeof parts === 'number') return undefined;
    if (parts.digits === '') return 0n;
    whole = parts.negative ? -BigInt(parts.digits) : BigInt(parts.digits);
    shift += parts.exponent;
  } else {
    whole = type === Type.INT32 ? BigInt(readInt32(bytes, value)) : readBigInt64(bytes, value);
  }
  if (shift < 0 && whole % tenTo(-shift) !== 0n) return undefined;
  const unscaled = shift < 0 ? whole / tenTo(-shift) : whole * tenTo(shift);
  return (unscaled < 0n ? -unscaled : unscaled) < tenTo(precision) ? unscaled : undefined;
}
