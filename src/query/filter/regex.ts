import type { Test } from '../../core/document/reach.js';
import {
  filterFlags,
  type RegexParts,
  readRegex,
  sortFlags,
} from '../../core/values/regex-parts.js';
import { fault } from '../../core/wire/errors/fault.js';
import { readString } from '../../core/wire/text/read-text.js';
import * as Type from '../../core/wire/type-codes.js';
import { isTextType } from '../../core/wire/types.js';
import { type Translation, translatePattern } from '../regex/translate.js';
import { invalid, type Operand } from '../specification.js';

/** Matches strings and symbols, or an identical stored regex. */
export function matchesRegex(operand: Operand, options?: Operand): Test {
  const wanted = regexOf(operand, options);
  let translation: Translation;
  try {
    translation = translatePattern(wanted.pattern, filterFlags(wanted.options));
    // An engine may put off compiling, and the errors of that, until the first use.
    translation.regex.test('');
  } catch (error) {
    // The engine's message repeats the whole pattern before the cause.
    const cause = String(error).replace(/^\w+: (?:Invalid regular expression.*: )?/s, '');
    throw invalid(operand, `Cannot run this $regex: ${cause}`);
  }
  return (bytes, type, value) => {
    if (isTextType(type)) return search(translation, bytes, value);
    if (type !== Type.REGEX) return false;
    const stored = readRegex(bytes, value);
    return stored.pattern === wanted.pattern && stored.options === wanted.options;
  };
}

function search({ regex, doubtful }: Translation, bytes: Uint8Array, value: number): boolean {
  const text = readString(bytes, value);
  const doubt = doubtful?.exec(text);
  if (doubt) {
    const code = doubt[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    const reason = `Cannot run this $regex on text with U+${code}: the server's answer may differ`;
    throw fault(bytes, value, reason, 'invalid-query');
  }
  try {
    return regex.test(text);
  } catch {
    throw fault(bytes, value, 'The regex engine ran out of stack on this text', 'too-large');
  }
}

export function regexOf(operand: Operand, options: Operand | undefined): RegexParts {
  if (options !== undefined && options.type !== Type.STRING) {
    throw invalid(options, '$options needs a string');
  }
  const flags = options === undefined ? '' : sortFlags(readString(options.bytes, options.value));
  if (operand.type === Type.STRING) {
    return { pattern: readString(operand.bytes, operand.value), options: flags };
  }
  if (operand.type !== Type.REGEX) throw invalid(operand, '$regex needs a string or a regex');
  const parts = readRegex(operand.bytes, operand.value);
  if (flags !== '' && parts.options !== '') {
    throw invalid(operand, 'Flags are given in both $regex and $options');
  }
  return { pattern: parts.pattern, options: flags || parts.options };
}
