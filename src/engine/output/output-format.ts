import type { JSONFormat } from '../../json/print/formats/by-name.js';
import type { Columns } from '../../table/csv/columns.js';
import type { ParquetSchema } from '../../table/parquet/schema.js';
import type { Purpose } from '../../table/shape/summary.js';
import type { WriteOptions } from './write-documents.js';

/** How documents are written, as data that a thread can be sent. */
export interface OutputFormat extends Pick<WriteOptions, 'pretty' | 'array' | 'uuid' | 'rawCells'> {
  /** With `'none'` only their shape is taken. */
  readonly format: NonNullable<WriteOptions['format']> | 'none';
  /** Also take their shape. */
  readonly shape?: Purpose;
  /** For CSV and TSV, once they are known. */
  readonly columns?: Columns;
  /** For Parquet, once it is known. */
  readonly schema?: ParquetSchema;
  /** Read each document back, and write it in the first of these that keeps it as it is. */
  readonly exactIn?: JSONFormat[];
}

export function hasCells(format: string): format is 'csv' | 'tsv' {
  return format === 'csv' || format === 'tsv';
}
