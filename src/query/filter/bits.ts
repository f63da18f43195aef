import type { Test } from '../../core/document/reach.js';
import { binaryData } from '../../core/wire/elements.js';
import * as Type from '../../core/wire/type-codes.js';
import { invalid, type Operand, partsOf, wholeNumberAt } from '../specification.js';

// `$bitsAllSet`, `$bitsAllClear`, `$bitsAnySet` and `$bitsAnyClear`. Bit 0 is the lowest of a number,
// and the lowest of a binary's first byte. A number's sign goes on for ever, and a binary's zeros.

const MAX_POSITION = 0x7fff_ffffn;
const SIGN_POSITION = 63;

export function hasBits(operand: Operand): Test {
  const positions = positionsIn(operand);
  const wanted = operand.name.endsWith('Set') ? 1 : 0;
  const needsAll = operand.name.startsWith('$bitsAll');
  const holds = (bitAt: (position: number) => number): boolean => {
    const passes = (position: number): boolean => bitAt(position) === wanted;
    return needsAll ? positions.every(passes) : positions.some(passes);
  };
  return (bytes, type, value) => {
    if (type === Type.BINARY) {
      const data = binaryData(bytes, value);
      return holds((position) =>
        position >> 3 < data.length ? (data[position >> 3] >> (position & 7)) & 1 : 0,
      );
    }
    const number = wholeNumberAt(bytes, type, value);
    return (
      number !== undefined &&
      holds((position) => Number((number >> BigInt(Math.min(position, SIGN_POSITION))) & 1n))
    );
  };
}

function positionsIn(operand: Operand): number[] {
  const { bytes, type, value } = operand;
  if (type === Type.ARRAY) {
    return partsOf(operand).map((item) => {
      const position = wholeNumberAt(item.bytes, item.type, item.value);
      if (position !== undefined && position >= 0n && position <= MAX_POSITION)
        return Number(position);
      throw invalid(item, 'The position of a bit is a whole number from 0 to 2147483647');
    });
  }
  if (type === Type.BINARY) return setBitsIn(binaryData(bytes, value));
  const mask = wholeNumberAt(bytes, type, value);
  if (mask === undefined || mask < 0n) {
    throw invalid(
      operand,
      `${operand.name} needs an array of positions, a binary, or a whole number of 0 or more`,
    );
  }
  return setBitsIn(
    Array.from({ length: 8 }, (_, index) => Number((mask >> BigInt(8 * index)) & 0xffn)),
  );
}

function setBitsIn(data: ArrayLike<number>): number[] {
  const positions: number[] = [];
  for (let position = 0; position < 8 * data.length; position++) {
    if ((data[position >> 3] >> (position & 7)) & 1) positions.push(position);
  }
  return positions;
}
