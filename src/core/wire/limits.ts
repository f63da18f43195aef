import { BSONError, describe } from './errors/bson-error.js';

/** Levels of nesting, the outermost document included. */
export const MAX_DEPTH = 1000;
export const DEFAULT_MAX_SIZE = 268_435_456; // 256 MiB
/** What an int32 length can hold. */
export const FORMAT_MAX_SIZE = 0x7fff_ffff;
export const SERVER_MAX_SIZE = 16_777_216; // 16 MiB
/** The server allows its own documents 16 KiB more than a user's. */
export const SERVER_INTERNAL_MAX_SIZE = 16_793_600;
/** Characters in the text of one number. */
const MAX_NUMBER_LENGTH = 100_000;

export const TOO_DEEP = `Nesting is deeper than the limit of ${MAX_DEPTH} levels`;

/** The option shared by everything that builds, parses or streams documents. */
export interface SizeOptions {
  /** The largest document to accept, in bytes: 256 MiB by default, and at most 2 GiB. */
  maxSize?: number;
}

export function maxSizeOf(options: SizeOptions | undefined): number {
  const maxSize = options?.maxSize;
  if (maxSize === undefined) return DEFAULT_MAX_SIZE;
  if (!Number.isInteger(maxSize) || maxSize < 5 || maxSize > FORMAT_MAX_SIZE + 1) {
    throw new BSONError(
      'invalid-argument',
      `maxSize must be a number of bytes from 5 to 2 GiB, found ${describe(maxSize)}`,
    );
  }
  return Math.min(maxSize, FORMAT_MAX_SIZE);
}

export function tooLarge(maxSize: number): BSONError {
  const reason = `The document is larger than the limit of ${maxSize} bytes (maxSize)`;
  const mentions = [{ option: 'maxSize', words: 'maxSize', sentence: reason }];
  return new BSONError('too-large', reason, { mentions });
}

export function checkNumberLength(length: number): void {
  if (length > MAX_NUMBER_LENGTH) {
    throw new BSONError('too-large', `A number is longer than ${MAX_NUMBER_LENGTH} characters`);
  }
}
