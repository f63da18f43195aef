import { BAD_DATA, BAD_USAGE, CommandError } from '../cli/arguments.js';
import { BSONError } from '../wire/errors/bson-error.js';

export const STANDARD_INPUT = '-';

export function nameOf(file: string): string {
  return file === STANDARD_INPUT ? 'standard input' : file;
}

/** An error about a file, in the command's own terms. */
export function errorIn(file: string, error: unknown, hint = ''): unknown {
  if (error instanceof BSONError) {
    const message = error.message
      .replace('the encoding option', '--encoding')
      .replace('{ truncateDates: true }', '--truncate-dates')
      .replace('(maxSize)', '(--max-size)');
    return new CommandError(
      `${nameOf(file)}: ${message}${hint}`,
      error.code === 'invalid-argument' ? BAD_USAGE : BAD_DATA,
    );
  }
  if (!(error instanceof Error) || !('syscall' in error)) return error;
  // "ENOENT: no such file or directory, open 'x'" says the name twice and the cause in code.
  const cause = error.message.replace(
    /^\w+: (.)(.*?), \w+( '.*)?$/s,
    (_, first, rest) => first.toUpperCase() + rest,
  );
  const isUsage = ['access', 'open', 'stat', 'scandir', 'mkdtemp'].includes(String(error.syscall));
  const path = 'path' in error && typeof error.path === 'string' ? error.path : file;
  return new CommandError(`${nameOf(path)}: ${cause}`, isUsage ? BAD_USAGE : BAD_DATA);
}
