import { BSONError, type BSONErrorCode } from './bson-error.js';

// Hot loops know only a position in a buffer, and keeping a path as they go would slow them. They
// throw a fault; the function that knows where the document starts turns it into a placed error
// with `locate`.

const buffers = new WeakMap<BSONError, Uint8Array>();

/** An error about the byte at `at`, whose path is not known yet. */
export function fault(
  bytes: Uint8Array,
  at: number,
  reason: string,
  code: BSONErrorCode = 'invalid-bson',
  flaw?: BSONError['flaw'],
): BSONError {
  const error = new BSONError(code, reason, { offset: at, flaw });
  buffers.set(error, bytes);
  return error;
}

export function isFaultIn(
  error: unknown,
  bytes: Uint8Array,
): error is BSONError & { offset: number } {
  return error instanceof BSONError && buffers.get(error) === bytes;
}

/** What `work` gives, or undefined when it meets bad data. Any other error is a bug, and is thrown. */
export function unlessFault<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof BSONError) return undefined;
    throw error;
  }
}
