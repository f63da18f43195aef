import type { Document } from '../../document/document.js';
import { printToString } from '../../json/print/printer.js';
import { type Style, styleOf } from '../../json/print/style.js';
import { valueStart } from '../../wire/elements.js';
import { NOT_FOUND } from '../../wire/lookup.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { readString } from '../../wire/text/read-text.js';
import * as Type from '../../wire/type-codes.js';
import { isNumberType } from '../../wire/types.js';
import type { Writer } from '../../wire/writer.js';
import type { Cell, Columns } from './columns.js';
import type { Form } from './form.js';

/** What a spreadsheet may run as a formula; some trim a cell first, and some fold full-width signs. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

/** Writes documents as rows, by RFC 4180. */
export class TableWriter {
  private readonly columns: Columns;
  private readonly out: Writer;
  private readonly style: Style;
  private readonly separator: string;
  private readonly needsQuotes: RegExp;
  private readonly guards: boolean;
  private guarded = 0;

  constructor({ format, uuid, hasRawCells }: Form, columns: Columns, out: Writer) {
    this.columns = columns;
    this.out = out;
    this.style = styleOf({ format: 'plain', uuid });
    this.separator = format === 'csv' ? ',' : '\t';
    // Where the list separator is a semicolon, a spreadsheet would start a cell after a bare one.
    this.needsQuotes = format === 'csv' ? /^$|[",;\t\r\n]/ : /^$|["\t\r\n]/;
    this.guards = !hasRawCells;
  }

  addHeadings(): void {
    const { headings } = this.columns;
    if (headings.length > 0) this.addRow(headings.map((heading) => this.textCell(heading)));
  }

  add(docs: Document[]): void {
    for (const { [BYTES]: bytes, [OFFSET]: offset } of docs) {
      this.addRow(this.columns.cellsOf(bytes, offset).map((cell) => this.cell(bytes, cell)));
    }
  }

  /** How many cells were kept from being formulas since the last call. */
  reset(): number {
    const { guarded } = this;
    this.guarded = 0;
    return guarded;
  }

  private addRow(cells: string[]): void {
    // Readers pass over an empty line.
    this.out.text(`${cells.join(this.separator) || '""'}\r\n`);
  }

  private cell(bytes: Uint8Array, cell: Cell): string {
    const json = (at: number): string =>
      printToString(bytes, bytes[at], valueStart(bytes, at), this.style);
    if (Array.isArray(cell)) return this.quoted(`[${cell.map(json).join(',')}]`);
    if (cell === NOT_FOUND) return '';
    if (bytes[cell] === Type.STRING)
      return this.textCell(readString(bytes, valueStart(bytes, cell)));
    const printed = json(cell);
    if (printed === 'null') return '';
    const text: string = printed.startsWith('"') ? JSON.parse(printed) : printed;
    return isNumberType(bytes[cell]) ? this.quoted(text) : this.textCell(text);
  }

  private textCell(text: string): string {
    if (!this.guards || !FORMULA.test(text)) return this.quoted(text);
    this.guarded++;
    return this.quoted(`'${text}`);
  }

  private quoted(text: string): string {
    return this.needsQuotes.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }
}
