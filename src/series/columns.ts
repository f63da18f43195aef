import { compareBytes } from '../core/wire/bytes.js';
import { Cursor } from '../core/wire/cursor.js';
import { binarySubtype } from '../core/wire/elements.js';
import { BINARY_HEADER_SIZE } from '../core/wire/sizes.js';
import * as Type from '../core/wire/type-codes.js';
import type { Writer } from '../core/wire/writer.js';
import { withWriter } from '../core/wire/writer-pool.js';
import { isSection, Section } from './section.js';
import { damaged, END, type Items, isWords, Stream } from './stream.js';

const COLUMN_SUBTYPE = 7;

/** Where an element of a bucket's `data` lies. */
export type Place = Pick<Cursor, 'bytes' | 'type' | 'at' | 'value' | 'end'>;

/** The values of one field of a bucket, a row at a time. */
export interface Column {
  /** Moves to the next row, or returns false when the column has ended. */
  next(): boolean;
  /** Writes the row's value and gives its type, or gives EOO for a row that has none. */
  write(out: Writer): number;
  /** Whether anything lies after the current row. Only for the last one. */
  hasMore(): boolean;
}

/** In version 1, a column is a document whose names are the numbers of the rows that have a value. */
export class PlainColumn implements Column {
  private readonly entry: Cursor;
  /** The time column's entry, whose name is the row's number. None for that column itself. */
  private readonly row: Cursor | undefined;
  private hasEntry = true;
  private isOfRow = true;

  constructor({ bytes, type, value }: Place, times?: Column) {
    if (type !== Type.DOCUMENT) throw damaged('It is not a document');
    this.entry = new Cursor(bytes, value);
    this.row = times instanceof PlainColumn ? times.entry : undefined;
  }

  next(): boolean {
    const { entry, row = entry } = this;
    const { bytes } = entry;
    if (this.isOfRow) this.hasEntry = entry.next();
    this.isOfRow =
      this.hasEntry &&
      compareBytes(bytes, entry.at + 1, entry.value, bytes, row.at + 1, row.value) === 0;
    return this.hasEntry || row !== entry;
  }

  write(out: Writer): number {
    if (!this.isOfRow) return Type.EOO;
    const { bytes, type, value, end } = this.entry;
    out.copy(bytes, value, end);
    return type;
  }

  hasMore(): boolean {
    return this.isOfRow ? this.entry.next() : this.hasEntry;
  }
}

/** In versions 2 and 3, a column is a binary that gives a value or a skip for every row. */
export class CompressedColumn implements Column {
  private readonly items: Items;
  private stream: Stream;
  private section: Section | undefined = undefined;

  constructor({ bytes, type, value, end }: Place) {
    if (type !== Type.BINARY || binarySubtype(bytes, value) !== COLUMN_SUBTYPE)
      throw damaged(`It is not a binary of subtype ${COLUMN_SUBTYPE}`);
    this.items = { bytes, at: value + BINARY_HEADER_SIZE, limit: end - 1 };
    if (this.items.at === end || bytes[end - 1] !== END)
      throw damaged('It does not end with a zero byte');
    this.stream = new Stream(this.items);
  }

  next(): boolean {
    const { items } = this;
    while (this.section !== undefined || this.stream.isUsedUp()) {
      if (this.section?.next()) return true;
      if (this.section !== undefined) this.leave(this.section);
      const control = items.bytes[items.at];
      if (control === END && items.at < items.limit) throw damaged('It ends early');
      if (control === END) return false;
      if (!isSection(control)) break;
      this.section = new Section(items);
    }
    this.stream.next();
    return true;
  }

  /** A fresh stream follows a section. Its last value is the section's last row, which only words can ask for. */
  private leave(section: Section): void {
    const { items } = this;
    this.section = undefined;
    this.stream = new Stream(items);
    if (!isWords(items.bytes[items.at])) return;
    const row = withWriter((out) => section.write(out) && out.result());
    if (row) this.stream.last.setLiteral(section.type, row, 0, row.length);
  }

  write(out: Writer): number {
    const { section, stream } = this;
    if (section !== undefined) return section.write(out) ? section.type : Type.EOO;
    if (!stream.hasValue) return Type.EOO;
    stream.last.write(out);
    return stream.last.type;
  }

  hasMore(): boolean {
    return this.next();
  }
}
