import { compareNumbers, nearestDouble } from '../../core/order/numbers.js';
import { writeDecimal } from '../../core/values/decimal128.js';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { isInt64, readBigInt64, readInt32 } from '../../core/wire/numbers.js';
import * as Type from '../../core/wire/type-codes.js';
import { isNumberType } from '../../core/wire/types.js';
import type { Writer } from '../../core/wire/writer.js';
import { isNaNAt } from '../filter/compare.js';
import { invalid, type Operand, partsOf } from '../specification.js';
import type { Item } from '../value-set.js';
import { addDecimals, decimalAt, multiplyDecimals } from './decimal-arithmetic.js';
import { copied, mustBe } from './field-changes.js';
import type { Modifier } from './tree.js';

// `$inc`, `$mul` and `$bit`. The result has the wider of the two types: int32, int64, double, Decimal128.

const ZERO: Item = { bytes: new Uint8Array(4), type: Type.INT32, value: 0, end: 4 };

export function arithmetic(operator: '$inc' | '$mul', operand: Operand): Modifier {
  if (!isNumberType(operand.type)) throw invalid(operand, `${operator} needs a number`);
  const isSum = operator === '$inc';
  const y = nearestDouble(operand.bytes, operand.type, operand.value);
  return {
    apply(out, found): number {
      if (found.type === Type.EOO && isSum) return copied(out, operand);
      const old = found.type === Type.EOO ? ZERO : found;
      if (!isNumberType(old.type)) throw mustBe(operator, 'a number', old);
      const start = out.position;
      if (old.type === Type.DECIMAL128 || operand.type === Type.DECIMAL128) {
        const combine = isSum ? addDecimals : multiplyDecimals;
        return keptIfEqual(
          out,
          start,
          writeDecimal(out, combine(decimalAt(old), decimalAt(operand))),
          old,
        );
      }
      const x = nearestDouble(old.bytes, old.type, old.value);
      const result = isSum ? x + y : x * y;
      if (old.type === Type.DOUBLE || operand.type === Type.DOUBLE) {
        out.double(result);
        return keptIfEqual(out, start, Type.DOUBLE, old);
      }
      if (old.type === Type.INT32 && operand.type === Type.INT32 && (result | 0) === result) {
        out.int32(result);
        return Type.INT32;
      }
      const exact = isSum
        ? integerOf(old) + integerOf(operand)
        : integerOf(old) * integerOf(operand);
      if (!isInt64(exact))
        throw new BSONError(
          'out-of-range',
          `${operator} gives ${exact}, which does not fit an int64`,
        );
      out.bigInt64(exact);
      return Type.INT64;
    },
  };
}

/** The server changes nothing when the result has the old type and value, as `19.9900` has for `19.99`. */
function keptIfEqual(out: Writer, start: number, type: number, old: Item): number {
  const isSame =
    type === old.type &&
    !isNaNAt(old.bytes, type, old.value) &&
    compareNumbers(out.bytes, type, start, old.bytes, type, old.value) === 0;
  if (!isSame) return type;
  out.position = start;
  return copied(out, old);
}

function isInteger({ type }: Item): boolean {
  return type === Type.INT32 || type === Type.INT64;
}

function integerOf({ bytes, type, value }: Item): bigint {
  return type === Type.INT32 ? BigInt(readInt32(bytes, value)) : readBigInt64(bytes, value);
}

const BITWISE: Readonly<Record<string, (a: bigint, b: bigint) => bigint>> = {
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

export function bitwise(operand: Operand): Modifier {
  const steps = operand.type === Type.DOCUMENT ? partsOf(operand) : [];
  if (
    steps.length === 0 ||
    !steps.every((step) => Object.hasOwn(BITWISE, step.name) && isInteger(step))
  ) {
    throw invalid(operand, '$bit needs { and, or, xor }, each with an int32 or an int64');
  }
  return {
    apply(out, found): number {
      const old = found.type === Type.EOO ? ZERO : found;
      if (!isInteger(old)) throw mustBe('$bit', 'an int32 or an int64', old);
      const result = steps.reduce(
        (bits, step) => BITWISE[step.name](bits, integerOf(step)),
        integerOf(old),
      );
      const isWide = old.type === Type.INT64 || steps.some(({ type }) => type === Type.INT64);
      if (isWide) out.bigInt64(result);
      else out.int32(Number(result));
      return isWide ? Type.INT64 : Type.INT32;
    },
  };
}
