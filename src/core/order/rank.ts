import * as Type from '../wire/type-codes.js';

/** The types in the server's order, lowest first. Types in one group compare by value. */
const GROUPS: number[][] = [
  [Type.MIN_KEY],
  [Type.UNDEFINED, Type.EOO],
  [Type.NULL],
  [Type.INT32, Type.INT64, Type.DOUBLE, Type.DECIMAL128],
  [Type.STRING, Type.SYMBOL],
  [Type.DOCUMENT],
  [Type.ARRAY],
  [Type.BINARY],
  [Type.OBJECT_ID],
  [Type.BOOLEAN],
  [Type.DATE],
  [Type.TIMESTAMP],
  [Type.REGEX],
  [Type.DB_POINTER],
  [Type.CODE],
  [Type.CODE_WITH_SCOPE],
  [Type.MAX_KEY],
];

/** Each type byte's rank, from 1. Sort keys store these numbers, so they must never change. */
export const RANK: Uint8Array = /* @__PURE__ */ ranks();

function ranks(): Uint8Array {
  const table = new Uint8Array(256);
  GROUPS.forEach((group, index) => {
    for (const type of group) table[type] = index + 1;
  });
  return table;
}
