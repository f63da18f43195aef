import { BoundedCache } from './cache.js';
import { expected } from './errors/bson-error.js';
import { encodeCodePoint, isSurrogate } from './text/utf8.js';

/** A dotted string such as `'items.0.sku'`, or an array of names for names that hold a dot. */
export type Path = string | readonly (string | number)[];

/** A name's UTF-8 bytes, then `END_OF_NAME`. */
export type EncodedName = readonly number[];

/** No byte has this value, so a comparison of names stops here without checking the length. */
const END_OF_NAME = -1;
const MAX_CACHED_LENGTH = 256;
const scratch = /* @__PURE__ */ new Uint8Array(4);

const names = /* @__PURE__ */ new BoundedCache(encodeNewName, MAX_CACHED_LENGTH);
const paths = /* @__PURE__ */ new BoundedCache(encodeNewPath, MAX_CACHED_LENGTH);

/** One name as bytes. It is not split at dots. */
export function encodeName(name: string): EncodedName {
  if (typeof name !== 'string') throw expected('invalid-path', 'a name', name);
  return names.get(name);
}

function encodeNewName(name: string): EncodedName {
  const encoded: number[] = [];

  for (const character of name) {
    const code = character.codePointAt(0) ?? 0;
    // No stored name holds a zero or half a surrogate pair, so such a name must match nothing.
    if (code === 0 || isSurrogate(code)) return [END_OF_NAME, END_OF_NAME];
    const length = encodeCodePoint(code, scratch, 0);
    for (let i = 0; i < length; i++) encoded.push(scratch[i]);
  }
  encoded.push(END_OF_NAME);
  return encoded;
}

export function pathNames(path: Path): string[] {
  if (typeof path === 'string') return path.split('.');
  if (!Array.isArray(path) || path.length === 0) {
    throw expected('invalid-path', 'a dotted string or a non-empty array of names', path);
  }
  return Array.from(path, (name: unknown) => {
    if (typeof name === 'string' || typeof name === 'number') return String(name);
    throw expected('invalid-path', 'a name', name);
  });
}

export function pathText(path: Path): string {
  return typeof path === 'string' ? path : path.join('.');
}

/** A path's names as bytes. A dotted string is split and encoded only the first time. */
export function encodePath(path: Path): readonly EncodedName[] {
  return typeof path === 'string' ? paths.get(path) : encodeNewPath(path);
}

function encodeNewPath(path: Path): EncodedName[] {
  return pathNames(path).map(encodeName);
}

/** Whether a name is an array index as BSON writes it: digits, with no leading zero. */
export function isIndex(name: string): boolean {
  return /^(?:0|[1-9]\d*)$/.test(name);
}
