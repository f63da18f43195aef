import type { JSONFormat } from '../../../core/json/print/formats/by-name.js';
import type { PrintOptions } from '../../../core/json/print/style.js';
import type { TableFormat } from '../../files/file-names.js';
import type { CellOptions } from '../../table/csv/cell-writer.js';
import type { Columns } from '../../table/csv/columns.js';
import type { Choice } from './pinned.js';

/** How documents are written, as data that a thread can be sent. */
export interface OutputFormat extends Omit<PrintOptions, 'format'> {
  readonly format: JSONFormat | TableFormat | 'bson';
  readonly array?: boolean;
  readonly rawCells?: boolean;
  /** For CSV and TSV, when they are named and need not be learned. */
  readonly columns?: Columns;
  /** For Parquet, when they come from a schema. No thread is sent this. */
  readonly pinned?: Choice;
  /** Read each document back, and write it in the first of these that keeps it as it is. */
  readonly exactIn?: JSONFormat[];
}

export function hasCells(format: string): format is 'csv' | 'tsv' {
  return format === 'csv' || format === 'tsv';
}

export function cellOptionsOf(form: OutputFormat): CellOptions {
  return { ...form, format: form.format === 'tsv' ? 'tsv' : 'csv' };
}
