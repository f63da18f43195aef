import { BSONError } from '../core/wire/errors/bson-error.js';
import { isNumberType, typeName } from '../core/wire/types.js';
import type { Writer } from '../core/wire/writer.js';

// Every mapping goes through BSON. JSON is printed from those bytes, or parsed into them first, so
// each type has one writer and one reader.

/** A class, whatever its constructor takes. */
export type Class<T = unknown> = abstract new (...parts: never[]) => T;

/** What writing and reading both need to know. */
interface Context {
  /** Whether the bytes stand for JSON, in which dates, ids and binary data are strings. */
  readonly isJSON: boolean;
  /** In JSON, the digits of numbers that the double at that position may not hold. */
  readonly digits: Map<number, string>;
  /** Mappers that take over for instances of a class, wherever no schema says otherwise. */
  readonly custom: readonly { type: Class; mapper: Mapper }[];
}

export interface Writing extends Context {
  readonly out: Writer;
  readonly wholeNumbersAsInt64: boolean;
}

export interface Reading extends Context {
  readonly bytes: Uint8Array;
  readonly refuseUnknown: boolean;
}

/** How one type is stored. `depth` is that of the document which holds the value. */
export interface Mapper {
  /** Writes a value and returns its type byte, or `EOO` when it is left out. */
  write(writing: Writing, value: unknown, depth: number): number;
  read(reading: Reading, type: number, value: number, depth: number): unknown;
}

export function wrongType(wanted: string, type: number, { isJSON }: Reading): BSONError {
  if (wanted === 'number' && isNumberType(type)) {
    return new BSONError(
      'type-mismatch',
      'Expected number, found digits that a number cannot hold',
    );
  }
  const found = isJSON && isNumberType(type) ? 'number' : typeName(type);
  return new BSONError('type-mismatch', `Expected ${wanted}, found ${found}`);
}

export function missing(wanted: string): BSONError {
  return new BSONError('missing-field', `Expected ${wanted}, but the field is missing`);
}
