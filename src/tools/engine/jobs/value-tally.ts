import type { Document } from '../../../core/document/document.js';
import { KernelPlan, placePlainEnds } from '../../../core/kernel/paths.js';
import { writeKeyValue } from '../../../core/order/key-encoding.js';
import { valueEnd } from '../../../core/wire/elements.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { BYTES, OFFSET } from '../../../core/wire/raw.js';
import * as Type from '../../../core/wire/type-codes.js';
import type { Writer } from '../../../core/wire/writer.js';
import { ValueRows } from '../../../query/value-rows.js';
import { runsIn } from '../../../stream/blocks.js';
import { endKey } from '../../files/sort/records.js';
import { type Words, wordsOf } from '../../table/words.js';
import { CountedRecords } from './counted-records.js';
import { DocumentError, type Extras } from './job.js';

/** Paths in different arrays give every pair of their items, which for one document could be without end. */
const MAX_ROWS = 100_000;
const TYPE_BITS = 8;

/** Counts the rows of some paths, as records of `{ value, count }` whose keys are equal when the values are. */
export class ValueTally {
  private readonly paths: string[];
  private readonly rows: ValueRows;
  private readonly out: Writer;
  private readonly onKernel: KernelPlan;
  private readonly records: CountedRecords;
  private source: Words = wordsOf(new Uint8Array(0));
  /** Of a document that filled the writer, and is given again. */
  private rowsDone = 0;

  constructor(paths: string[], out: Writer) {
    this.paths = paths;
    this.rows = new ValueRows(paths);
    this.onKernel = new KernelPlan(this.rows.plan);
    this.out = out;
    this.records = new CountedRecords(out);
  }

  add(docs: Document[], room: number): number {
    for (let index = 0; index < docs.length; index++) {
      const doc = docs[index];
      if (doc[BYTES] !== this.source.bytes) this.source = wordsOf(doc[BYTES]);
      try {
        if (!this.addRows(doc[OFFSET], room)) return index;
      } catch (error) {
        throw error instanceof BSONError ? new DocumentError(error, doc) : error;
      }
    }
    return docs.length;
  }

  /** The same with no `Document`, for a run of valid documents. */
  addRun(block: Uint8Array, room: number): boolean {
    const { plan } = this.rows;
    this.source = wordsOf(block);
    for (const run of runsIn(block)) {
      const { starts } = run;
      const hits = this.onKernel.find(run, false);
      for (let index = 0; index < starts.length; index++) {
        if (hits && placePlainEnds(hits, index, plan.ends)) this.addRow();
        else if (!this.addRows(starts[index], room)) return false;
      }
    }
    return this.out.position < room;
  }

  reset(): Extras {
    this.records.clear();
    return {};
  }

  /** False when the writer filled before the document's last row. */
  private addRows(offset: number, room: number): boolean {
    const { bytes } = this.source;
    const most = MAX_ROWS + readInt32(bytes, offset);
    let row = 0;
    this.rows.forEach(bytes, offset, () => {
      if (row === most) throw tooManyRows();
      if (row++ !== this.rowsDone || this.out.position >= room) return;
      this.addRow();
      this.rowsDone++;
    });
    if (this.rowsDone < row) return false;
    this.rowsDone = 0;
    return true;
  }

  /** A row is known by its bytes as they lie, which costs far less than its key. */
  private addRow(): void {
    const { source, records } = this;
    const { bytes } = source;
    const { cells } = this.rows;
    let member = NOT_FOUND;
    for (let i = 0; i < cells.length; i++) {
      const { at, value } = cells[i];
      const type = at === NOT_FOUND ? Type.NULL : bytes[at];
      const size = at === NOT_FOUND ? 0 : valueEnd(bytes, at, value, bytes.length) - value;
      member = records.known.add((member << TYPE_BITS) | type, source, value, size);
    }
    if (records.count(member, 1)) return;
    this.writeRecord();
    records.noteWritten(member);
  }

  private writeRecord(): void {
    const { out, paths } = this;
    const { bytes } = this.source;
    const start = out.open();
    for (const { at, value } of this.rows.cells)
      writeKeyValue(out, bytes, at === NOT_FOUND ? Type.NULL : bytes[at], value);
    endKey(out, start);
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
  }

  private writeValue(name: string, index: number): void {
    const { at, value } = this.rows.cells[index];
    const { out } = this;
    const { bytes } = this.source;
    out.setType(out.field(name), at === NOT_FOUND ? Type.NULL : bytes[at]);
    if (at !== NOT_FOUND) out.copy(bytes, value, valueEnd(bytes, at, value, bytes.length));
  }
}

function tooManyRows(): BSONError {
  const reason = `The paths to count by lie in different arrays, whose items make more than ${MAX_ROWS} pairs`;
  return new BSONError('too-large', reason);
}
