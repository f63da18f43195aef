import { writeRegex } from '../../values/regex-parts.js';
import { Cursor } from '../../wire/cursor.js';
import { decodeBase64 } from '../../wire/runtime.js';
import { readString } from '../../wire/text/read-text.js';
import * as Type from '../../wire/type-codes.js';
import { subtypeFromHex, type ValueSource } from './value-source.js';

/**
 * Two wrappers of Extended JSON v1 use names that query operators use too, so they can be told only
 * from the whole object. This looks at the document just written at `start`, and replaces it when it
 * is one of them. Otherwise it returns `EOO`.
 */
export function rewriteLegacyWrapper(
  { scanner, out }: ValueSource,
  start: number,
  brace: number,
  legacyRegex: boolean,
): number {
  const strings = new Map<string, number>();
  let count = 0;
  for (const field = new Cursor(out.bytes, start); field.next(); count++) {
    if (field.type === Type.STRING) strings.set(field.name(), field.value);
  }
  const only = (...names: string[]): string[] | undefined =>
    count === names.length && names.every((name) => strings.has(name))
      ? names.map((name) => readString(out.bytes, strings.get(name) ?? 0))
      : undefined;

  if (strings.has('$binary')) {
    const binary = only('$binary', '$type') ?? only('$binary');
    if (!binary) throw scanner.error('Expected "$binary" and "$type", and nothing else', brace);
    out.position = start;
    out.binary(decodeBase64(binary[0]), subtypeFromHex(binary[1] ?? '0'));
    return Type.BINARY;
  }
  const regex = legacyRegex && only('$regex', '$options');
  if (!regex) return Type.EOO;
  out.position = start;
  writeRegex(out, regex[0], regex[1]);
  return Type.REGEX;
}
