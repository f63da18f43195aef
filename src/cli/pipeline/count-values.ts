import type { Document } from '../../document/document.js';
import { endKey } from '../../node/sort/records.js';
import { writeKeyValue } from '../../order/key-encoding.js';
import { Cursor } from '../../wire/cursor.js';
import { valueEnd } from '../../wire/elements.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { findField, NOT_FOUND, valueAfter } from '../../wire/lookup.js';
import { type EncodedName, encodeName, isIndex } from '../../wire/path.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { asBuffer } from '../../wire/runtime.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import { DocumentError, type Extras } from './maker.js';

/** Paths in different arrays give every pair of their items, which for one document could be without end. */
const MAX_ROWS = 100_000;
/** A record ends in its count and the zero that closes its document. */
const COUNT_FROM_END = 9;

/** A name in the tree of the paths. */
class Branch {
  readonly name: EncodedName;
  readonly inner = new Map<string, Branch>();
  /** Of those, the ones that an array takes as an index, and the ones that go into each of its items. */
  readonly indexes: Branch[] = [];
  readonly names: Branch[] = [];
  all: Branch[] = [];
  isEnd = false;
  /** The element that it is at in the current row. */
  at = NOT_FOUND;
  value = 0;

  readonly parent: Branch | undefined;

  constructor(name: string, parent?: Branch) {
    this.name = encodeName(name);
    this.parent = parent;
  }

  child(name: string): Branch {
    const child = this.inner.get(name) ?? new Branch(name, this);
    if (!this.inner.has(name)) (isIndex(name) ? this.indexes : this.names).push(child);
    this.inner.set(name, child);
    this.all = [...this.inner.values()];
    return child;
  }
}

/**
 * Counts the values on some paths, as records of `{ value, count }` whose keys are equal when the values
 * are. Each item of an array is a row by itself, and paths under one array take their values from the same item.
 */
export class ValueTally {
  private readonly root = new Branch('');
  private readonly ends: [path: string, branch: Branch][];
  private readonly out: Writer;
  /** Where the count of each key is, in `out`. */
  private readonly counts = new Map<string, number>();
  private bytes: Uint8Array = new Uint8Array(0);
  private rowsLeft = 0;
  /** Of a document that filled the writer, and is given again. */
  private rowsDone = 0;

  constructor(paths: string[], out: Writer) {
    this.out = out;
    this.ends = paths.map((path) => [
      path,
      path.split('.').reduce((branch, name) => branch.child(name), this.root),
    ]);
    for (const [, branch] of this.ends) branch.isEnd = true;
  }

  add(docs: Document[], room: number): number {
    let row = 0;
    const addRow = (): void => {
      if (this.rowsLeft-- === 0) throw tooManyRows();
      if (row++ === this.rowsDone && this.out.position < room) this.addRow();
    };
    for (const [index, doc] of docs.entries()) {
      this.bytes = doc[BYTES];
      this.rowsLeft = MAX_ROWS + doc.objsize();
      row = 0;
      try {
        this.enter(this.root.all, 0, doc[OFFSET], addRow);
      } catch (error) {
        throw error instanceof BSONError ? new DocumentError(error, doc) : error;
      }
      if (this.rowsDone < row) return index;
      this.rowsDone = 0;
    }
    return docs.length;
  }

  reset(): Extras {
    this.counts.clear();
    return {};
  }

  /** Calls `next` for each way to place `branches`, from `first` on, in a container or in none. */
  private enter(branches: Branch[], first: number, container: number, next: () => void): void {
    if (first === branches.length) {
      next();
      return;
    }
    const { bytes } = this;
    const branch = branches[first];
    const rest = (): void => this.enter(branches, first + 1, container, next);
    const at = container === NOT_FOUND ? NOT_FOUND : findField(bytes, container, branch.name);
    const value = valueAfter(at, branch.name);
    if (at === NOT_FOUND || bytes[at] !== Type.ARRAY) {
      this.place(branch, branch.all, at, value, rest);
      return;
    }
    // As for a filter and a sort, an array that a last index reaches is one value.
    const isItem = branches === branch.parent?.indexes;
    const whole = (): void => {
      if (isItem) [branch.at, branch.value] = [at, value];
      rest();
    };
    const fansOut = (branch.isEnd && !isItem) || branch.names.length > 0;
    this.enter(
      branch.indexes,
      0,
      value,
      fansOut ? () => this.eachItem(branch, value, whole) : whole,
    );
  }

  private eachItem(branch: Branch, array: number, next: () => void): void {
    const item = new Cursor(this.bytes, array);
    if (!item.next()) this.place(branch, branch.names, NOT_FOUND, 0, next);
    else
      do this.place(branch, branch.names, item.at, item.value, next);
      while (item.next());
  }

  private place(
    branch: Branch,
    inner: Branch[],
    at: number,
    value: number,
    next: () => void,
  ): void {
    branch.at = at;
    branch.value = value;
    this.enter(inner, 0, this.bytes[at] === Type.DOCUMENT ? value : NOT_FOUND, next);
  }

  private addRow(): void {
    const { out, bytes, ends } = this;
    this.rowsDone++;
    const start = out.open();
    for (const [, { at, value }] of ends)
      writeKeyValue(out, bytes, at === NOT_FOUND ? Type.NULL : bytes[at], value);
    endKey(out, start);
    const key = asBuffer(out.bytes).toString('latin1', start, out.position);
    const known = this.counts.get(key);
    if (known !== undefined) {
      out.position = start;
      out.view.setFloat64(known, out.view.getFloat64(known, true) + 1, true);
      return;
    }
    const doc = out.open();
    if (ends.length === 1) this.writeValue('value', ends[0][1]);
    else {
      out.setType(out.field('value'), Type.DOCUMENT);
      const values = out.open();
      for (const [path, branch] of ends) this.writeValue(path, branch);
      out.close(values);
    }
    out.setType(out.field('count'), Type.DOUBLE);
    out.double(1);
    out.close(doc);
    this.counts.set(key, out.position - COUNT_FROM_END);
  }

  private writeValue(name: string, { at, value }: Branch): void {
    const { out, bytes } = this;
    out.setType(out.field(name), at === NOT_FOUND ? Type.NULL : bytes[at]);
    if (at !== NOT_FOUND) out.copy(bytes, value, valueEnd(bytes, at, value, bytes.length));
  }
}

function tooManyRows(): BSONError {
  const reason = `--by: The paths lie in different arrays, whose items make more than ${MAX_ROWS} pairs`;
  return new BSONError('too-large', reason);
}
