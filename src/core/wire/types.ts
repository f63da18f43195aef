import * as Type from './type-codes.js';

/**
 * The type bytes, under the names that the server's `$type` operator uses. `eoo` is the type of a
 * missing element.
 */
export const BSONType = Object.freeze({
  eoo: Type.EOO,
  double: Type.DOUBLE,
  string: Type.STRING,
  object: Type.DOCUMENT,
  array: Type.ARRAY,
  binData: Type.BINARY,
  undefined: Type.UNDEFINED,
  objectId: Type.OBJECT_ID,
  bool: Type.BOOLEAN,
  date: Type.DATE,
  null: Type.NULL,
  regex: Type.REGEX,
  dbPointer: Type.DB_POINTER,
  javascript: Type.CODE,
  symbol: Type.SYMBOL,
  javascriptWithScope: Type.CODE_WITH_SCOPE,
  int: Type.INT32,
  timestamp: Type.TIMESTAMP,
  long: Type.INT64,
  decimal: Type.DECIMAL128,
  maxKey: Type.MAX_KEY,
  minKey: Type.MIN_KEY,
});

/** One of the {@link BSONType} constants. */
export type BSONType = (typeof BSONType)[keyof typeof BSONType];

/** The server's name for a type byte, or undefined when no type has that byte. */
export function typeName(type: number): string | undefined {
  return Object.entries(BSONType).find(([, code]) => code === type)?.[0];
}

export function isNumberType(type: number): boolean {
  return (
    type === Type.INT32 || type === Type.DOUBLE || type === Type.INT64 || type === Type.DECIMAL128
  );
}

export function isContainerType(type: number): boolean {
  return type === Type.DOCUMENT || type === Type.ARRAY;
}

export function isTextType(type: number): boolean {
  return type === Type.STRING || type === Type.SYMBOL;
}

export function isBSONType(type: number): type is BSONType {
  return type <= Type.DECIMAL128 || type === Type.MAX_KEY || type === Type.MIN_KEY;
}
