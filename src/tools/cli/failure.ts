import { BSONError } from '../../core/wire/errors/bson-error.js';
import { isSystemError } from '../files/file-errors.js';

// The words and the exit status for whatever was thrown.

export const BAD_DATA = 1;
export const BAD_USAGE = 2;

/** These calls fail for a name that is wrong, not for what is under it. */
const NAME_CALLS = ['access', 'open', 'stat', 'scandir', 'mkdir', 'mkdtemp'];

const SPELLINGS: Readonly<Record<string, string | undefined>> = {
  folder: '--out FOLDER/',
  uuid: '--uuid standard',
};

const TEMP_VARIABLE = process.platform === 'win32' ? 'TEMP' : 'TMPDIR';

/** Bad usage, with a message that is ready to be shown. */
export class UsageError extends Error {}

export function messageOf(error: unknown): string {
  if (error instanceof BSONError) return withFlags(error);
  if (!isSystemError(error)) return error instanceof Error ? error.message : String(error);
  // "ENOENT: no such file or directory, open 'x'" says the name twice and the cause in code.
  const cause = error.message.replace(
    /^\w+: (.)(.*?), \w+( '.*)?$/s,
    (_, first, rest) => first.toUpperCase() + rest,
  );
  const remedy =
    'isTemporary' in error ? `; set ${TEMP_VARIABLE} to another folder for temporary files` : '';
  if ('draft' in error) return `${cause}, so the finished output stays at ${error.draft}`;
  return error.path === undefined ? cause : `${error.path}: ${cause}${remedy}`;
}

export function flagOf(option: string): string {
  return SPELLINGS[option] ?? `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

/** Names and values from the data may have an option's words too, so only those of its own sentence count. */
function withFlags({ message, mentions = [] }: BSONError): string {
  return mentions.reduce((text, { option, words, sentence }) => {
    const at = sentence.lastIndexOf(words);
    const flagged = sentence.slice(0, at) + flagOf(option) + sentence.slice(at + words.length);
    return text.replace(sentence, () => flagged);
  }, message);
}

export function statusOf(error: unknown): number {
  const isUsage =
    error instanceof UsageError ||
    (error instanceof BSONError && error.code === 'invalid-argument') ||
    (isSystemError(error) && NAME_CALLS.includes(error.syscall ?? ''));
  return isUsage ? BAD_USAGE : BAD_DATA;
}
