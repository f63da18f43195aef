import type { Probe } from '../../core/kernel/paths.js';
import { RANK } from '../../core/order/rank.js';
import * as Type from '../../core/wire/type-codes.js';
import { type Operand, partsOf } from '../specification.js';
import { isOperator } from './compile.js';

/** Two values of one of these types are equal just when their bytes are. */
const BY_BYTES: readonly number[] = [
  Type.STRING,
  Type.OBJECT_ID,
  Type.INT32,
  Type.INT64,
  Type.DATE,
];
const TYPE_BITS = 32;

/**
 * The filter's first condition, if it is an equality that the kernel can test. No later one will do: a
 * document that it rejects might have been an error for an earlier one.
 */
export function probeOf([first]: Operand[]): Probe | undefined {
  if (first === undefined || isOperator(first)) return undefined;
  const parts = first.type === Type.DOCUMENT ? partsOf(first) : [];
  const { bytes, type, value, end, rules } =
    parts.length === 1 && parts[0].name === '$eq' ? parts[0] : first;
  if (!BY_BYTES.includes(type) || (type === Type.STRING && rules.collator)) return undefined;
  let kin = 0;
  for (let other = 0; other < TYPE_BITS; other++) if (RANK[other] === RANK[type]) kin |= 1 << other;
  return { type, kin, value: bytes.subarray(value, end) };
}
