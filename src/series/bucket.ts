import type { Document } from '../core/document/document.js';
import { Cursor } from '../core/wire/cursor.js';
import { BSONError, quote } from '../core/wire/errors/bson-error.js';
import { readInt32 } from '../core/wire/numbers.js';
import { BYTES, OFFSET } from '../core/wire/raw.js';
import { copyElementValue, type RawElement } from '../core/wire/raw-element.js';
import { WORD_SIZE } from '../core/wire/sizes.js';
import * as Type from '../core/wire/type-codes.js';
import type { Writer } from '../core/wire/writer.js';
import { withWriter } from '../core/wire/writer-pool.js';
import { type Column, CompressedColumn, type Place, PlainColumn } from './columns.js';
import { damaged } from './stream.js';

// A bucket is { _id, control: { version, ... }, meta?, data }, and `data` has a column for each top-level field.
// A measurement is one row: its time, the bucket's meta, and then the other columns in their order.

/** A hundred times what a server puts in a bucket by default. A few bytes can claim far more. */
const MAX_ROWS = 100_000;
const [PLAIN_VERSION, LAST_VERSION] = [1, 3];

/** The names that a time series was made with. They are its option `timeseries`, and are not in its buckets. */
export interface SeriesOptions {
  readonly timeField: string;
  readonly metaField?: string;
}

interface Field {
  readonly name: string;
  /** Its type byte and its name, as whole words, which are faster to write than bytes. */
  readonly head: number[];
  readonly headSize: number;
  readonly column: Column;
}

/** Writes the measurements of one bucket. It checks the columns, but not the values that they hold. */
export class Bucket {
  /** The column that is being read, for an error to name. */
  columnName: string | undefined = undefined;
  private readonly doc: Document;
  private readonly names: SeriesOptions;
  private times: Field | undefined = undefined;
  private others: Field[] = [];
  /** The element that is in every measurement. */
  private meta: Uint8Array | undefined = undefined;

  constructor(doc: Document, names: SeriesOptions) {
    this.doc = doc;
    this.names = names;
  }

  /** Goes to before the first row. */
  begin(): void {
    const { doc, names } = this;
    const version = doc.getNumber('control.version');
    const data = doc.getDocument('data');
    if (!Number.isInteger(version) || version < PLAIN_VERSION || version > LAST_VERSION)
      throw new BSONError('invalid-value', `Its version is ${version}, which is not known`);
    if (doc.getNumber('control.count', 0) > MAX_ROWS) throw tooManyRows();

    const meta = doc.getField('meta');
    this.meta = meta.eoo() ? undefined : named(meta, names.metaField);

    const places: [string, Place][] = [];
    for (const each = new Cursor(data[BYTES], data[OFFSET]); each.next(); )
      places.push([each.name(), { ...each }]);
    const time = places.find(([name]) => name === names.timeField);
    if (time === undefined && places.length > 0)
      throw new BSONError('missing-field', `It has no column ${quote(names.timeField)} of times`);
    const open = ([name, place]: [string, Place], times?: Column): Field => {
      this.columnName = name;
      const column =
        version === PLAIN_VERSION ? new PlainColumn(place, times) : new CompressedColumn(place);
      const { bytes, at, value } = place;
      const head: number[] = [];
      for (let word = at; word < value; word += WORD_SIZE) head.push(readInt32(bytes, word));
      return { name, head, headSize: value - at, column };
    };
    this.times = time && open(time);
    this.others = places
      .filter((each) => each !== time)
      .map((each) => open(each, this.times?.column));
  }

  /** Refuses too many rows, at the cost of reading only the times. It leaves the bucket at its end. */
  checkRows(): void {
    this.begin();
    this.columnName = this.times?.name;
    for (let rows = 1; this.times?.column.next(); rows++) if (rows > MAX_ROWS) throw tooManyRows();
  }

  /** Writes the next measurement, or returns false after the last. */
  write(out: Writer): boolean {
    const { times, others, meta } = this;
    if (times === undefined) return false;
    this.columnName = times.name;
    if (!times.column.next()) return this.end();
    const start = out.open();
    if (!writeField(out, times)) throw damaged('A row has no time');
    if (meta !== undefined) out.copy(meta, 0, meta.length);
    for (const field of others) {
      this.columnName = field.name;
      if (!field.column.next())
        throw new BSONError('truncated', 'It has fewer rows than the column of times');
      writeField(out, field);
    }
    out.close(start);
    return true;
  }

  private end(): false {
    for (const { name, column } of this.others) {
      this.columnName = name;
      if (column.hasMore()) throw damaged('It has a row that has no time');
    }
    this.times = undefined;
    this.columnName = undefined;
    return false;
  }
}

function named(meta: RawElement, name: string | undefined): Uint8Array {
  if (name === undefined)
    throw new BSONError('invalid-value', 'It has meta, but the series has no metaField');
  return withWriter((out) => {
    out.setType(out.field(name), copyElementValue(out, meta));
    return out.result();
  });
}

function writeField(out: Writer, { head, headSize, column }: Field): boolean {
  const at = out.position;
  out.reserve(headSize + WORD_SIZE);
  for (let i = 0; i < head.length; i++) out.view.setInt32(at + WORD_SIZE * i, head[i], true);
  out.position = at + headSize;
  const type = column.write(out);
  if (type === Type.EOO) out.position = at;
  else out.setType(at, type);
  return type !== Type.EOO;
}

function tooManyRows(): BSONError {
  return new BSONError('too-large', `It claims more than the limit of ${MAX_ROWS} measurements`);
}
