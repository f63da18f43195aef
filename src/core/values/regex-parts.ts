import { cstringEnd } from '../wire/elements.js';
import { BSONError } from '../wire/errors/bson-error.js';
import { readText } from '../wire/text/read-text.js';
import type { Writer } from '../wire/writer.js';

/** A BSON regex, whose flags are called options. */
export interface RegexParts {
  readonly pattern: string;
  readonly options: string;
}

/** The flags that mean the same to JavaScript and to the server. */
const SHARED_FLAGS = /^i?m?s?u?$/;

/** A longer pattern is not compiled for its reader, since that can take 3 kB of memory a character. */
const MAX_COMPILED_LENGTH = 4096;

/** BSON keeps flags in alphabetical order. */
export function sortFlags(flags: string): string {
  return flags.length < 2 ? flags : [...flags].sort().join('');
}

/** The flags less `g` and `d`, which change what a search reports but not whether it finds. */
export function filterFlags(flags: string): string {
  return flags.replace(/[dg]/g, '');
}

export function checkRegex(pattern: string, flags: string): void {
  if (pattern.includes('\0') || flags.includes('\0')) {
    throw new BSONError('invalid-value', 'A regex cannot hold a zero byte');
  }
}

export function writeRegex(out: Writer, pattern: string, flags: string): void {
  checkRegex(pattern, flags);
  out.cstring(pattern);
  out.cstring(sortFlags(flags));
}

export function writeRegExp(out: Writer, source: string, flags: string): void {
  if (!SHARED_FLAGS.test(flags)) {
    const extra = flags.replace(/[imsu]/g, '');
    throw new BSONError('invalid-value', `BSON has no regex flag for JavaScript's "${extra}"`);
  }
  writeRegex(out, source, flags);
}

export function readRegex(bytes: Uint8Array, value: number, replace = false): RegexParts {
  const flags = cstringEnd(bytes, value);
  return {
    pattern: readText(bytes, value, flags - 1, replace),
    options: sortFlags(readText(bytes, flags, cstringEnd(bytes, flags) - 1, replace)),
  };
}

/** A `RegExp` of the same text and flags, but for escapes that a literal needs, if there is one. */
export function toRegExp({ pattern, options }: RegexParts): RegExp | undefined {
  if (!SHARED_FLAGS.test(options) || pattern.length > MAX_COMPILED_LENGTH) return undefined;
  try {
    return new RegExp(pattern, options);
  } catch {
    return undefined;
  }
}

/** A `RegExp` that would be written as the same bytes again, if there is one. */
export function toExactRegExp(parts: RegexParts): RegExp | undefined {
  const regex = toRegExp(parts);
  return regex?.source === parts.pattern ? regex : undefined;
}
