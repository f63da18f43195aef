import type { Document } from '../../document/document.js';
import { endKey } from '../../node/sort/records.js';
import { writeKeyValue } from '../../order/key-encoding.js';
import { ValueRows } from '../../query/value-rows.js';
import { valueEnd } from '../../wire/elements.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { NOT_FOUND } from '../../wire/lookup.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { asBuffer } from '../../wire/runtime.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import { DocumentError, type Extras } from './job.js';

/** Paths in different arrays give every pair of their items, which for one document could be without end. */
const MAX_ROWS = 100_000;
/** A record ends in its count and the zero that closes its document. */
const COUNT_FROM_END = 9;

/** Counts the rows of some paths, as records of `{ value, count }` whose keys are equal when the values are. */
export class ValueTally {
  private readonly paths: string[];
  private readonly rows: ValueRows;
  private readonly out: Writer;
  /** Where the count of each key is, in `out`. */
  private readonly counts = new Map<string, number>();
  private bytes: Uint8Array = new Uint8Array(0);
  private rowsLeft = 0;
  /** Of a document that filled the writer, and is given again. */
  private rowsDone = 0;

  constructor(paths: string[], out: Writer) {
    this.paths = paths;
    this.rows = new ValueRows(paths);
    this.out = out;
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
        this.rows.forEach(this.bytes, doc[OFFSET], addRow);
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

  private addRow(): void {
    const { out, bytes, paths } = this;
    const { cells } = this.rows;
    this.rowsDone++;
    const start = out.open();
    for (const { at, value } of cells)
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
    if (paths.length === 1) this.writeValue('value', 0);
    else {
      out.setType(out.field('value'), Type.DOCUMENT);
      const values = out.open();
      for (const [index, path] of paths.entries()) this.writeValue(path, index);
      out.close(values);
    }
    out.setType(out.field('count'), Type.DOUBLE);
    out.double(1);
    out.close(doc);
    this.counts.set(key, out.position - COUNT_FROM_END);
  }

  private writeValue(name: string, index: number): void {
    const { at, value } = this.rows.cells[index];
    const { out, bytes } = this;
    out.setType(out.field(name), at === NOT_FOUND ? Type.NULL : bytes[at]);
    if (at !== NOT_FOUND) out.copy(bytes, value, valueEnd(bytes, at, value, bytes.length));
  }
}

function tooManyRows(): BSONError {
  const reason = `The paths to count by lie in different arrays, whose items make more than ${MAX_ROWS} pairs`;
  return new BSONError('too-large', reason);
}
