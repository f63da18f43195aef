import { BSONError, expected } from '../wire/errors/bson-error.js';

// Checks on what callers pass to constructors, for those who call without TypeScript.

export function checkString(value: unknown): string {
  if (typeof value !== 'string') throw expected('invalid-value', 'a string', value);
  return value;
}

/** For an argument that `bson` takes and we cannot honour, which must not pass unnoticed. */
export function refuseArgument(value: unknown, reason: string): void {
  if (value === true) throw new BSONError('invalid-argument', reason);
}

/** One of the encodings that `bson`'s `toString` methods take. */
export function checkEncoding(encoding: unknown): 'hex' | 'base64' | 'utf8' {
  if (encoding === 'hex' || encoding === 'base64') return encoding;
  if (encoding === 'utf8' || encoding === 'utf-8') return 'utf8';
  throw expected('invalid-argument', "'hex', 'base64' or 'utf8'", encoding);
}

export function checkNumber(value: unknown): number {
  if (typeof value !== 'number') throw expected('invalid-value', 'a number', value);
  return value;
}

export function checkInteger(value: unknown, min: number, max: number): number {
  const number = checkNumber(value);
  if (!Number.isInteger(number) || number < min || number > max) {
    throw expected('out-of-range', `an integer from ${min} to ${max}`, value);
  }
  return number;
}

export function checkInt32(value: unknown): number {
  return checkInteger(value, -0x8000_0000, 0x7fff_ffff) | 0;
}

export function checkUint32(value: unknown): number {
  return checkInteger(value, 0, 0xffff_ffff);
}
