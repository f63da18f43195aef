import { Cursor, countElements } from './cursor.js';
import { documentLimit, valueEnd } from './elements.js';
import { BSONError, type ErrorPlace, quote } from './errors/bson-error.js';
import { MAX_DEPTH, TOO_DEEP } from './limits.js';
import { findField, NOT_FOUND, valueAfter } from './lookup.js';
import { encodeName, isIndex } from './path.js';
import { LENGTH_SIZE } from './sizes.js';
import * as Type from './type-codes.js';
import { isContainerType, typeName } from './types.js';
import type { Writer } from './writer.js';

/** The most nulls that one edit may add to an array, which is the server's limit too. */
const MAX_PADDING = 1_500_000;
const EMPTY_DOCUMENT = /* @__PURE__ */ Uint8Array.of(5, 0, 0, 0, 0);

/** Adds nulls to an array of `length` items, until the next item is the one at `index`. */
export function padWithNulls(out: Writer, length: number, index: number, place?: ErrorPlace): void {
  if (index - length > MAX_PADDING) {
    throw new BSONError(
      'too-large',
      `An array cannot be padded with more than ${MAX_PADDING} nulls`,
      place,
    );
  }
  for (let next = length; next < index; next++) out.setType(out.item(next), Type.NULL);
}

/**
 * Writes a copy of a document with one path changed. The bytes before and after that path are
 * copied as they are.
 */
export class Splice {
  private readonly out: Writer;
  private readonly names: readonly string[];
  /** Writes the new value and returns its type; with none, the field is removed. */
  private readonly write: (() => number) | undefined;

  constructor(out: Writer, names: readonly string[], write?: () => number) {
    if (names.length > MAX_DEPTH) {
      throw new BSONError('too-deep', TOO_DEEP, { path: names.join('.') });
    }
    this.out = out;
    this.names = names;
    this.write = write;
  }

  /** Copies the container at `offset`, in which the name at `step` is looked for. */
  copy(bytes: Uint8Array, type: number, offset: number, step: number): number {
    const { out } = this;
    const name = encodeName(this.names[step]);
    const limit = documentLimit(bytes, offset);
    const at = findField(bytes, offset, name);
    const start = out.open();
    out.copy(bytes, offset + LENGTH_SIZE, at === NOT_FOUND ? limit : at);
    if (at === NOT_FOUND) {
      if (this.write !== undefined) {
        this.append(type === Type.ARRAY ? countElements(bytes, offset) : undefined, step);
      }
    } else {
      const value = valueAfter(at, name);
      const end = valueEnd(bytes, at, value, limit);
      const isRemoved = this.write === undefined && step === this.names.length - 1;
      if (!isRemoved) this.replace(bytes, at, value, end, step);
      if (isRemoved && type === Type.ARRAY) this.renumber(bytes, offset, at);
      else out.copy(bytes, end, limit);
    }
    out.close(start);
    return type;
  }

  private replace(bytes: Uint8Array, at: number, value: number, end: number, step: number): void {
    const { out, write } = this;
    const type = bytes[at];
    const typeAt = out.position;
    out.copy(bytes, at, value);
    if (write !== undefined && step === this.names.length - 1) out.setType(typeAt, write());
    else if (isContainerType(type)) this.copy(bytes, type, value, step + 1);
    else if (write === undefined) out.copy(bytes, value, end);
    else throw this.error(`Cannot set a field inside a value of type ${typeName(type)}`, step);
  }

  /** Adds the missing field; in an array of `length` items, after the nulls that it needs. */
  private append(length: number | undefined, step: number): void {
    const { out, write } = this;
    const name = this.names[step];
    if (length !== undefined) {
      if (!isIndex(name)) {
        throw this.error(`An array has no field ${quote(name)}`, step);
      }
      padWithNulls(out, length, Number(name), { path: this.names.slice(0, step + 1).join('.') });
    }
    const isLast = write !== undefined && step === this.names.length - 1;
    out.setType(
      out.field(name),
      isLast ? write() : this.copy(EMPTY_DOCUMENT, Type.DOCUMENT, 0, step + 1),
    );
  }

  /** Copies the items after the one at `removed`, each under an index one lower. */
  private renumber(bytes: Uint8Array, offset: number, removed: number): void {
    for (let item = new Cursor(bytes, offset), index = 0; item.next(); index++) {
      if (item.at <= removed) continue;
      this.out.setType(this.out.item(index - 1), item.type);
      this.out.copy(bytes, item.value, item.end);
    }
  }

  private error(reason: string, step: number): BSONError {
    return new BSONError('invalid-path', reason, { path: this.names.slice(0, step + 1).join('.') });
  }
}
