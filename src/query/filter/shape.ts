import type { Test } from '../../core/document/reach.js';
import { nearestDouble } from '../../core/order/numbers.js';
import { countElements } from '../../core/wire/cursor.js';
import { readString } from '../../core/wire/text/read-text.js';
import * as Type from '../../core/wire/type-codes.js';
import { BSONType, isNumberType } from '../../core/wire/types.js';
import { invalid, type Operand, partsOf, wholeNumberAt } from '../specification.js';

// `$type`, `$size` and `$mod`.

/** MinKey's number in `$type` is its type byte read as signed. */
const MIN_KEY_NUMBER = -1;

export function numberOf({ bytes, type, value }: Operand): number {
  return isNumberType(type) ? nearestDouble(bytes, type, value) : Number.NaN;
}

export function hasType(operand: Operand): Test {
  const wanted = operand.type === Type.ARRAY ? partsOf(operand) : [operand];
  if (wanted.length === 0) throw invalid(operand, '$type needs at least one type');
  const types = new Set(wanted.flatMap(typesNamedBy));
  return (_, type) => types.has(type);
}

function typesNamedBy(operand: Operand): number[] {
  const alias = operand.type === Type.STRING ? readString(operand.bytes, operand.value) : undefined;
  const number = numberOf(operand) === MIN_KEY_NUMBER ? Type.MIN_KEY : numberOf(operand);
  const types = Object.entries(BSONType)
    .filter(
      ([name, type]) =>
        name === alias || type === number || (alias === 'number' && isNumberType(type)),
    )
    .map(([, type]) => type);
  if (types.length === 0 || types[0] === Type.EOO) {
    throw invalid(operand, `$type knows no type ${alias ?? number}`);
  }
  return types;
}

export function hasSize(operand: Operand): Test {
  const size = numberOf(operand);
  if (!Number.isInteger(size) || size < 0) {
    throw invalid(operand, '$size needs a whole number, 0 or more');
  }
  return (bytes, type, value) => type === Type.ARRAY && countElements(bytes, value) === size;
}

export function hasRemainder(operand: Operand): Test {
  const parts = operand.type === Type.ARRAY ? partsOf(operand) : [];
  const [divisor, remainder] = parts.map(({ bytes, type, value }) =>
    wholeNumberAt(bytes, type, value, true),
  );
  if (parts.length !== 2 || !divisor || remainder === undefined) {
    throw invalid(
      operand,
      '$mod needs [divisor, remainder]: numbers that fit 64 bits, the first not 0',
    );
  }
  const [smallDivisor, smallRemainder] = [Number(divisor), Number(remainder)];
  return (bytes, type, value) => {
    if (type === Type.INT32) {
      return nearestDouble(bytes, type, value) % smallDivisor === smallRemainder;
    }
    const number = wholeNumberAt(bytes, type, value, true);
    return number !== undefined && number % divisor === remainder;
  };
}
