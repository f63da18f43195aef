import { documentLimit, valueEnd, valueStart } from './elements.js';
import { BSONError } from './errors/bson-error.js';
import { NOT_FOUND } from './lookup.js';
import { type Path, pathText } from './path.js';
import type { Writer } from './writer.js';

export const PLACE = '_place';

/** Where an element lies. */
export interface RawPlace {
  readonly bytes: Uint8Array;
  /** The document that the element was found from, which errors count from. */
  readonly root: number;
  readonly at: number;
  /** What was asked for, to name in the error when it is missing. */
  readonly path: Path;
}

/** An `Element`, as the layers below `document/` know it. */
export interface RawElement {
  readonly [PLACE]: RawPlace;
}

/** Unlike `instanceof`, this holds for another copy of the package too. */
export function isRawElement(value: unknown): value is RawElement {
  if (typeof value !== 'object' || value === null) return false;
  return PLACE in value && Symbol.toStringTag in value && value[Symbol.toStringTag] === 'Element';
}

export function missingField(path: Path): BSONError {
  return new BSONError('missing-field', 'The field is missing', { path: pathText(path) });
}

/** Copies an element's value and returns its type. A missing one is an error. */
export function copyElementValue(out: Writer, element: RawElement): number {
  const { bytes, root, at, path } = element[PLACE];
  if (at === NOT_FOUND) throw missingField(path);
  return copyValue(out, bytes, root, at);
}

/** Copies the value of the element at `at` of the document at `root`, and returns its type. */
export function copyValue(out: Writer, bytes: Uint8Array, root: number, at: number): number {
  const value = valueStart(bytes, at);
  out.copy(bytes, value, valueEnd(bytes, at, value, documentLimit(bytes, root)));
  return bytes[at];
}
