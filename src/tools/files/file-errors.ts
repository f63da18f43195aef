import { BSONError, movedTo } from '../../core/wire/errors/bson-error.js';

/** Whether it is the failure of a call to the operating system. */
export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return typeof error === 'object' && error !== null && 'syscall' in error;
}

export function hasCode(error: unknown, code: string): boolean {
  return typeof error === 'object' && error !== null && 'code' in error && error.code === code;
}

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
