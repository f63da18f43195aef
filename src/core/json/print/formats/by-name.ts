import { expected } from '../../../wire/errors/bson-error.js';
import { CANONICAL, RELAXED } from './extended.js';
import type { Format } from './format.js';
import { JS, STRICT } from './legacy.js';
import { PLAIN } from './plain.js';
import { SHELL } from './shell.js';

/**
 * A way to print a document.
 *
 * - `relaxed`, `canonical`: Extended JSON v2
 * - `strict`: Extended JSON v1
 * - `shell`: `ObjectId("…")` and its kin
 * - `js`: `strict` with JavaScript's dates, regexes and `undefined`
 * - `plain`: what a web API sends, with ids and dates as strings
 */
export type JSONFormat = 'relaxed' | 'canonical' | 'strict' | 'shell' | 'js' | 'plain';

export const FORMATS: Readonly<Record<JSONFormat, Format>> = {
  relaxed: RELAXED,
  canonical: CANONICAL,
  strict: STRICT,
  shell: SHELL,
  js: JS,
  plain: PLAIN,
};

export function isJSONFormat(name: string): name is JSONFormat {
  return Object.hasOwn(FORMATS, name);
}

export function formatNamed(name: JSONFormat = 'relaxed'): Format {
  if (isJSONFormat(name)) return FORMATS[name];
  throw expected('invalid-argument', `a format (${Object.keys(FORMATS).join(', ')})`, name);
}
