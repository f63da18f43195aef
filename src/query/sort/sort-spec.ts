import { read } from '../../document/document.js';
import { findNamed } from '../../document/dotted.js';
import { Element } from '../../document/element.js';
import type { QueryPath } from '../../document/reach.js';
import { type Collator, compareValues, PLAIN_RULES, type Rules } from '../../order/compare.js';
import { invertKey, writeKeyValue } from '../../order/key-encoding.js';
import { nearestDouble } from '../../order/numbers.js';
import { Cursor } from '../../wire/cursor.js';
import { BSONError, expected, quote } from '../../wire/errors/bson-error.js';
import { locate } from '../../wire/errors/locate.js';
import { NOT_FOUND, valueAfter } from '../../wire/lookup.js';
import { BYTES, bytesOf, OFFSET, type RawDocument } from '../../wire/raw.js';
import * as Type from '../../wire/type-codes.js';
import { isNumberType } from '../../wire/types.js';
import type { Writer } from '../../wire/writer.js';
import { FieldFinder } from '../field-finder.js';
import { checkPlainPath, compileSpec, invalid, type Operand, queryPath } from '../specification.js';

interface SortField extends QueryPath {
  readonly path: string;
  readonly descending: boolean;
}

/** A document's sort key, still in its bytes: a type and a position for each field in turn. */
export type Key = number[];

/** A field whose walk has stopped at an array, after `step` of its names. */
interface Pending {
  readonly index: number;
  readonly step: number;
}

/** A sort specification, which finds the values that the server's `sort()` would go by. */
export class SortSpec {
  readonly hasCollator: boolean;
  private readonly fields: SortField[];
  private readonly rules: Rules;
  private readonly finder = new FieldFinder();

  constructor(spec: object, collator?: Collator) {
    if (collator !== undefined && typeof collator?.compare !== 'function') {
      throw expected('invalid-argument', 'an Intl.Collator', collator);
    }
    this.fields = compileSpec(spec, (fields) => fields.map(sortField));
    if (this.fields.length === 0) throw new BSONError('invalid-query', 'A sort needs a field');
    this.rules = collator === undefined ? PLAIN_RULES : { ...PLAIN_RULES, collator };
    this.hasCollator = collator !== undefined;
    for (const { names } of this.fields) this.finder.add(names);
  }

  /** Fills `key` with the document's key, and returns it. */
  find(doc: RawDocument, key: Key): Key {
    const bytes = bytesOf(doc);
    this.finder.begin();
    try {
      let pending: Pending[] | undefined;
      for (let index = 0; index < this.fields.length; index++) {
        const step = this.descend(bytes, doc[OFFSET], index, 0, key);
        if (key[2 * index] === Type.ARRAY) {
          pending ??= [];
          pending.push({ index, step });
        }
      }
      if (pending !== undefined) this.chooseItem(bytes, pending, key);
      return key;
    } catch (error) {
      throw isParallelArrays(error) ? withId(error, doc) : locate(error, bytes, doc[OFFSET]);
    }
  }

  compare(a: RawDocument, aKey: Key, b: RawDocument, bKey: Key): number {
    try {
      return this.compareKeys(a[BYTES], aKey, b[BYTES], bKey);
    } catch (error) {
      throw locate(locate(error, a[BYTES], a[OFFSET]), b[BYTES], b[OFFSET]);
    }
  }

  /** Writes a key as bytes whose plain order is that of `compare` with no collator. */
  write(out: Writer, doc: RawDocument, key: Key): void {
    try {
      for (let index = 0; index < this.fields.length; index++) {
        const start = out.position;
        writeKeyValue(out, doc[BYTES], key[2 * index], key[2 * index + 1]);
        if (this.fields[index].descending) invertKey(out, start);
      }
    } catch (error) {
      throw locate(error, doc[BYTES], doc[OFFSET]);
    }
  }

  private compareKeys(a: Uint8Array, aKey: Key, b: Uint8Array, bKey: Key): number {
    for (let index = 0; index < this.fields.length; index++) {
      const order = this.compareField(index, a, aKey, b, bKey);
      if (order !== 0) return order;
    }
    return 0;
  }

  private compareField(index: number, a: Uint8Array, aKey: Key, b: Uint8Array, bKey: Key): number {
    const i = 2 * index;
    const order = compareValues(a, aKey[i], aKey[i + 1], b, bKey[i], bKey[i + 1], this.rules);
    return this.fields[index].descending ? 0 - order : order;
  }

  /** Follows a field from a document to its end, or to an array that it does not enter by index. */
  private descend(
    bytes: Uint8Array,
    offset: number,
    index: number,
    from: number,
    key: Key,
  ): number {
    const { names, isIndex } = this.fields[index];
    let type: number = Type.DOCUMENT;
    let value = offset;
    let step = from;
    for (; step < names.length; step++) {
      const canEnter = type === Type.DOCUMENT || (type === Type.ARRAY && isIndex[step]);
      const at = canEnter ? this.finder.find(bytes, value, names[step]) : NOT_FOUND;
      if (at === NOT_FOUND) {
        if (type !== Type.ARRAY) type = Type.NULL;
        break;
      }
      type = bytes[at];
      value = valueAfter(at, names[step]);
    }
    key[2 * index] = type;
    key[2 * index + 1] = value;
    return step;
  }

  /** Fields under one array take their values from the same item: the one that sorts first. */
  private chooseItem(bytes: Uint8Array, pending: Pending[], key: Key): void {
    const array = key[2 * pending[0].index + 1];
    const stray = pending.find(({ index }) => key[2 * index + 1] !== array);
    if (stray !== undefined) {
      throw parallelArrays(this.fields[pending[0].index], this.fields[stray.index]);
    }
    // These stand when the array is empty, which at the end of a path sorts below null.
    for (const { index, step } of pending) {
      key[2 * index] = step === this.fields[index].names.length ? Type.UNDEFINED : Type.NULL;
    }
    // Only the pending fields differ from item to item; the others may be long, or many.
    const candidate: Key = [];
    for (let item = new Cursor(bytes, array), order = -1; item.next(); order = 0) {
      this.takeFromItem(item, pending, candidate);
      for (let i = 0; order === 0 && i < pending.length; i++) {
        order = this.compareField(pending[i].index, bytes, candidate, bytes, key);
      }
      if (order >= 0) continue;
      for (const { index } of pending) {
        key[2 * index] = candidate[2 * index];
        key[2 * index + 1] = candidate[2 * index + 1];
      }
    }
  }

  private takeFromItem({ bytes, type, value }: Cursor, pending: Pending[], key: Key): void {
    let inner: Pending[] | undefined;
    for (const { index, step } of pending) {
      const isAtEnd = step === this.fields[index].names.length;
      if (isAtEnd || type !== Type.DOCUMENT) {
        key[2 * index] = isAtEnd ? type : Type.NULL;
        key[2 * index + 1] = value;
      } else {
        const reached = this.descend(bytes, value, index, step, key);
        if (key[2 * index] === Type.ARRAY) {
          inner ??= [];
          inner.push({ index, step: reached });
        }
      }
    }
    if (inner !== undefined) this.chooseItem(bytes, inner, key);
  }
}

function sortField(field: Operand): SortField {
  const direction = isNumberType(field.type) && nearestDouble(field.bytes, field.type, field.value);
  if (direction !== 1 && direction !== -1) throw invalid(field, 'A sort direction must be 1 or -1');
  checkPlainPath(field);
  const { names, isIndex } = queryPath(field);
  return { names, isIndex, path: field.name, descending: direction < 0 };
}

function parallelArrays(a: SortField, b: SortField): BSONError {
  const reason = `Cannot sort by ${quote(a.path)} and ${quote(b.path)}, which lie in two unrelated arrays`;
  return new BSONError('invalid-query', reason, { path: b.path });
}

function isParallelArrays(error: unknown): error is BSONError {
  return error instanceof BSONError && error.code === 'invalid-query';
}

/** Among many documents, its `_id` is what tells a user which one is meant. */
function withId(error: BSONError, doc: RawDocument): BSONError {
  const id = read(
    doc,
    (bytes, offset) => new Element(bytes, offset, findNamed(bytes, offset, '_id')),
  );
  return id.eoo()
    ? error
    : new BSONError(error.code, `${error.reason} in the document with ${id}`, error);
}
