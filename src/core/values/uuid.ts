import { expected } from '../wire/errors/bson-error.js';
import { decodeHex, encodeBytes } from '../wire/runtime.js';
import { checkString } from './arguments.js';

/** How a UUID is stored: as subtype 4, or as subtype 3 in the byte order of one of the old drivers. */
export type UUIDOrder = 'standard' | 'java' | 'csharp' | 'python';

export const UUID_SUBTYPE = 4;
export const LEGACY_UUID_SUBTYPE = 3;
export const UUID_SIZE = 16;
const UUID_TEXT = /^(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{32})$/i;

/** The lengths of the leading groups of bytes that each order stores back to front. */
const REVERSED_GROUPS: Readonly<Record<UUIDOrder, number[]>> = {
  standard: [],
  java: [8, 8],
  csharp: [4, 2, 2],
  python: [],
};

export function checkUUIDOrder(order: UUIDOrder): UUIDOrder {
  if (Object.hasOwn(REVERSED_GROUPS, order)) return order;
  throw expected('invalid-argument', "'standard', 'java', 'csharp' or 'python'", order);
}

/** Turns the order of the text into the stored one, or back, in place. */
function reorder(bytes: Uint8Array, order: UUIDOrder): Uint8Array {
  let start = 0;
  for (const length of REVERSED_GROUPS[checkUUIDOrder(order)]) {
    bytes.subarray(start, start + length).reverse();
    start += length;
  }
  return bytes;
}

export function uuidBytes(text: string, order: UUIDOrder): Uint8Array {
  if (!UUID_TEXT.test(checkString(text))) throw expected('invalid-value', 'a UUID', text);
  return reorder(decodeHex(text.replaceAll('-', '')), order);
}

/** The hyphenated text of a binary's data; undefined when it is no UUID, or its order is unknown. */
export function uuidText(data: Uint8Array, subtype: number, order: UUIDOrder): string | undefined {
  const isLegacy = subtype === LEGACY_UUID_SUBTYPE && order !== 'standard';
  if (data.length !== UUID_SIZE || !(isLegacy || subtype === UUID_SUBTYPE)) return undefined;
  const bytes = isLegacy ? reorder(new Uint8Array(data), order) : data;
  return encodeBytes(bytes, 0, UUID_SIZE, 'hex').replace(
    /^(.{8})(.{4})(.{4})(.{4})/,
    '$1-$2-$3-$4-',
  );
}
