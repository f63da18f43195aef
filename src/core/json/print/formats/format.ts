import type { Indentation } from '../indentation.js';

/** Prints the value at `value`, whose bounds are checked. */
type PrintValue = (text: Indentation, bytes: Uint8Array, value: number) => void;

/** How one format spells each type. Strings, booleans, null and containers are the same in all. */
export interface Format {
  int32: PrintValue;
  int64: PrintValue;
  double: PrintValue;
  decimal128: PrintValue;
  objectId: PrintValue;
  date: PrintValue;
  timestamp: PrintValue;
  binary: PrintValue;
  regex: PrintValue;
  dbPointer: PrintValue;
  code: PrintValue;
  symbol: PrintValue;
  undefined: PrintValue;
  minKey: PrintValue;
  maxKey: PrintValue;
  /** Given the code of code with scope, prints all that comes before the scope. */
  beforeScope: PrintValue;
  /** What comes after the scope. */
  afterScope: string;
}

/** The first moments of the years 0 and 10000, between which ISO 8601 needs no extension. */
export const YEAR_0 = -62_167_219_200_000;
export const YEAR_10000 = 253_402_300_800_000;
