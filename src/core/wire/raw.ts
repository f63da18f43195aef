import { type Bytes, toUint8Array } from './bytes.js';
import { documentLimit } from './elements.js';
import { BSONError, expected, movedTo } from './errors/bson-error.js';
import { isFaultIn } from './errors/fault.js';
import { locate } from './errors/locate.js';

// Registered symbols, so that one copy of the package knows another's documents.
export const BYTES: unique symbol = Symbol.for('bsonobj.bytes');
export const OFFSET: unique symbol = Symbol.for('bsonobj.offset');

/** A `Document`, as the layers below `document/` know it. */
export interface RawDocument {
  readonly [BYTES]: Uint8Array;
  readonly [OFFSET]: number;
}

export function isRawDocument(value: unknown): value is RawDocument {
  return typeof value === 'object' && value !== null && BYTES in value;
}

export const AS_DOCUMENT: unique symbol = Symbol.for('bsonobj.array');

/** A `BSONArray`, as the layers below `document/` know it. */
export interface RawArray {
  readonly [AS_DOCUMENT]: RawDocument;
}

export function isRawArray(value: unknown): value is RawArray {
  return typeof value === 'object' && value !== null && AS_DOCUMENT in value;
}

/** The buffer of an argument that must be a document. */
export function bytesOf(doc: RawDocument): Uint8Array {
  const bytes = doc?.[BYTES];
  if (bytes === undefined) throw expected('invalid-argument', 'a Document', doc);
  return bytes;
}

/** The end of the document at `offset` of a caller's buffer. Errors count from the buffer's start. */
export function checkedEnd(bytes: Uint8Array, offset: number): number {
  try {
    return documentLimit(bytes, offset) + 1;
  } catch (error) {
    throw isFaultIn(error, bytes) ? movedTo(error, { path: '' }) : error;
  }
}

/** A caller's bytes, which must be exactly one document. */
export function wholeDocument(source: Bytes): Uint8Array {
  const bytes = toUint8Array(source);
  const end = checkedEnd(bytes, 0);
  if (end !== bytes.length) throw trailingBytes(end, bytes.length);
  return bytes;
}

function trailingBytes(end: number, length: number): BSONError {
  const reason = `A document's length is ${end}, but there are ${length} bytes; wrapAt and documentsIn read documents inside a larger buffer`;
  return new BSONError('invalid-bson', reason, { path: '', offset: end });
}

export function checkOffset(offset: number, bytes: Uint8Array): void {
  if (!Number.isInteger(offset) || offset < 0 || offset > bytes.length) {
    throw expected('invalid-argument', `an offset from 0 to ${bytes.length}`, offset);
  }
}

/** Copies a document into a caller's buffer, all or nothing, and returns the position after it. */
export function copyInto(document: Uint8Array, target: Bytes, offset: number): number {
  const bytes = toUint8Array(target);
  checkOffset(offset, bytes);
  const room = bytes.length - offset;
  if (document.length > room) {
    const reason = `The document needs ${document.length} bytes, but the buffer has ${room} left`;
    throw new BSONError('too-large', reason, { path: '' });
  }
  bytes.set(document, offset);
  return offset + document.length;
}

/** Runs `use` on a document's bytes, and gives its faults their path. */
export function read<T>(doc: RawDocument, use: (bytes: Uint8Array, offset: number) => T): T {
  const bytes = bytesOf(doc);
  try {
    return use(bytes, doc[OFFSET]);
  } catch (error) {
    throw locate(error, bytes, doc[OFFSET]);
  }
}
