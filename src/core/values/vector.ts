import { BSONError, expected } from '../wire/errors/bson-error.js';
import { checkInteger, checkNumber } from './arguments.js';

// The data of a binary of subtype 9: a byte for the item type, a byte of padding, then the items.

/** The type of a vector's items. With `packedBit`, each item is a byte that holds eight bits. */
export type VectorType = 'int8' | 'float32' | 'packedBit';

/** A decoded vector. `padding` counts the unused low bits in the last byte of packed bits. */
export type Vector =
  | { type: 'int8'; values: Int8Array; padding: number }
  | { type: 'float32'; values: Float32Array; padding: number }
  | { type: 'packedBit'; values: Uint8Array; padding: number };

const HEADER_SIZE = 2;
const FLOAT_SIZE = 4;
const INT8 = 0x03;
const PACKED_BIT = 0x10;
const FLOAT32 = 0x27;

export function encodeVector(
  type: VectorType,
  values: ArrayLike<number>,
  padding: number,
): Uint8Array {
  const data = new Uint8Array(HEADER_SIZE + values.length * (type === 'float32' ? FLOAT_SIZE : 1));
  data[1] = checkInteger(padding, 0, 7);
  if (type === 'float32') {
    data[0] = FLOAT32;
    const view = new DataView(data.buffer, HEADER_SIZE);
    for (let i = 0; i < values.length; i++) view.setFloat32(i * FLOAT_SIZE, float(values[i]), true);
  } else if (type === 'int8' || type === 'packedBit') {
    data[0] = type === 'int8' ? INT8 : PACKED_BIT;
    const min = type === 'int8' ? -128 : 0;
    for (let i = 0; i < values.length; i++) {
      data[HEADER_SIZE + i] = checkInteger(values[i], min, min + 255);
    }
  } else {
    throw expected('invalid-argument', "'int8', 'float32' or 'packedBit'", type);
  }
  checkPadding(data);
  return data;
}

function float(value: number): number {
  if (Number.isFinite(checkNumber(value)) && !Number.isFinite(Math.fround(value))) {
    throw expected('out-of-range', 'a number that fits a float32', value);
  }
  return value;
}

export function decodeVector(data: Uint8Array): Vector {
  if (data.length < HEADER_SIZE) throw invalid('A vector needs two bytes of header');
  checkPadding(data);
  const items = new Uint8Array(data.subarray(HEADER_SIZE));
  const padding = data[1];
  if (data[0] === PACKED_BIT) return { type: 'packedBit', values: items, padding };
  if (data[0] === INT8) return { type: 'int8', values: new Int8Array(items.buffer), padding };
  if (data[0] !== FLOAT32) throw invalid(`Unknown vector type 0x${data[0].toString(16)}`);
  if (items.length % FLOAT_SIZE !== 0) throw invalid('A float32 vector needs four bytes an item');
  const view = new DataView(items.buffer);
  const values = new Float32Array(items.length / FLOAT_SIZE);
  for (let i = 0; i < values.length; i++) values[i] = view.getFloat32(i * FLOAT_SIZE, true);
  return { type: 'float32', values, padding };
}

function checkPadding(data: Uint8Array): void {
  const padding = data[1];
  if (padding === 0) return;
  if (data[0] !== PACKED_BIT || data.length === HEADER_SIZE || padding > 7) {
    throw invalid('Only a non-empty vector of packed bits has padding, of at most 7 bits');
  }
  if (data[data.length - 1] & ((1 << padding) - 1)) throw invalid('Padding bits must be zero');
}

function invalid(reason: string): BSONError {
  return new BSONError('invalid-value', reason);
}
