import type { JSONFormat } from '../../json/print/formats/by-name.js';
import type { WriteOptions } from '../../node/encode-documents.js';

export type TableFormat = 'csv' | 'tsv';

/** How documents are written. */
export interface Form extends Omit<WriteOptions, 'format'> {
  readonly format: NonNullable<WriteOptions['format']> | TableFormat;
  /** The paths of a table's columns, when they are known before its documents. */
  readonly columns?: string[];
  readonly hasRawCells?: boolean;
  /** Read each document back, and write it in the first of these that keeps it as it is. */
  readonly exactIn?: JSONFormat[];
}

export function isTable(format: string): format is TableFormat {
  return format === 'csv' || format === 'tsv';
}
