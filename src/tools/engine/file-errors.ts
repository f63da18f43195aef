import { BSONError, movedTo } from '../../core/wire/errors/bson-error.js';
import { isSystemError } from '../files/system-error.js';

/** The same error, with a file's name before it and advice after it. The name may be empty. */
export function inFile(name: string, error: BSONError, advice = ''): BSONError {
  const prefix = name === '' || error.file === name ? '' : `${name}: `;
  const named = movedTo(error, { file: name || error.file }, prefix + error.reason);
  named.message += advice;
  return named;
}

/** `inFile` for whatever was thrown. An error of the system stays as it is, and gets a `path` if it has none. */
export function errorIn(name: string, error: unknown): unknown {
  if (error instanceof BSONError) return inFile(name, error);
  if (isSystemError(error) && name !== '') error.path ??= name;
  return error;
}
