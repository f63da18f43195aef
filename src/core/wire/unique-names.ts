import { Cursor } from './cursor.js';
import { scopeStart } from './elements.js';
import { BSONError, movedTo, quote } from './errors/bson-error.js';
import { fault } from './errors/fault.js';
import { locate } from './errors/locate.js';
import { readText } from './text/read-text.js';
import * as Type from './type-codes.js';
import { isContainerType } from './types.js';
import { checkDepth } from './validate.js';

/** The option of everything that checks or reads a whole document. */
export interface NameOptions {
  /** Make a name that one document has twice an error, at any depth. Default: false. */
  uniqueNames?: boolean;
}

/** Drawn once, so that no one can choose names that all have one hash. */
const SEED = /* @__PURE__ */ Math.floor(/* @__PURE__ */ Math.random() * 0x4000_0000);
const MIXER = 0x9e37_79b1 | 0;

/** Throws, with the path, for a repeated name in the value at `value`, if the options ask for that. */
export function checkNames(
  bytes: Uint8Array,
  value: number,
  options: NameOptions | undefined,
  type: number = Type.DOCUMENT,
): void {
  if (!options?.uniqueNames) return;
  try {
    checkInside(bytes, type, value, 1);
  } catch (error) {
    throw locate(error, bytes, value);
  }
}

/** `checkNames` for bytes that were made of a text, where an offset in them would mislead. */
export function checkParsedNames(
  bytes: Uint8Array,
  options: NameOptions | undefined,
  type?: number,
): void {
  try {
    checkNames(bytes, 0, options, type);
  } catch (error) {
    throw error instanceof BSONError ? movedTo(error, { offset: undefined }) : error;
  }
}

/** An array's names count too, since a path finds an item by its name. */
function checkInside(bytes: Uint8Array, type: number, value: number, depth: number): void {
  if (!isContainerType(type) && type !== Type.CODE_WITH_SCOPE) return;
  const offset = isContainerType(type) ? value : scopeStart(bytes, value);
  checkDepth(bytes, offset, depth);
  /** Each element so far, at its name's hash or the next free number. */
  const seen = new Map<number, number>();
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    const { at } = field;
    let slot = hashOf(bytes, at + 1, field.value);
    for (let other = seen.get(slot); other !== undefined; other = seen.get(++slot)) {
      if (!haveOneName(bytes, at, other)) continue;
      const name = readText(bytes, at + 1, field.value - 1, true);
      throw fault(bytes, at, `The name ${quote(name)} is there twice`, 'invalid-name');
    }
    seen.set(slot, at);
    checkInside(bytes, field.type, field.value, depth + 1);
  }
}

function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = SEED;
  for (let at = start; at < end; at++) {
    hash = Math.imul(hash ^ bytes[at], MIXER);
    hash ^= hash >>> 15;
  }
  return hash >> 2;
}

function haveOneName(bytes: Uint8Array, a: number, b: number): boolean {
  let same = 1;
  while (bytes[a + same] === bytes[b + same] && bytes[a + same] !== 0) same++;
  return bytes[a + same] === bytes[b + same];
}
