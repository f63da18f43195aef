import { isJSONFormat, type JSONFormat } from '../../../core/json/print/formats/by-name.js';
import type { PrintOptions } from '../../../core/json/print/style.js';
import type { TableFormat } from '../../files/file-names.js';
import type { CellOptions } from '../../table/csv/cell-writer.js';
import type { Columns } from '../../table/csv/columns.js';
import type { PinnedTable } from './pinned.js';

/** How documents are written, as data that a thread can be sent. */
export interface OutputFormat extends Omit<PrintOptions, 'format'> {
  readonly format: JSONFormat | TableFormat | 'bson';
  readonly array?: boolean;
  readonly rawCells?: boolean;
  /** For CSV and TSV, when they are named and need not be learned. */
  readonly columns?: Columns;
  /** For Parquet, when they come from a schema. No thread is sent this. */
  readonly pinned?: PinnedTable;
  /** Read each document back, and write it in the first of these that keeps it as it is. */
  readonly exactIn?: JSONFormat[];
}

/** Options that do not go with a format, or with each other. */
export type Misfit = 'layout' | 'rawCells' | 'table' | 'schema';

/** The one check of what is asked for beside a format. The library and the command each have their own words. */
export function misfitOf(
  { format, pretty, array, rawCells }: OutputFormat,
  { schema, table }: { schema?: unknown; table?: unknown },
): Misfit | undefined {
  if ((pretty || array) && !isJSONFormat(format)) return 'layout';
  if (rawCells && !hasCells(format)) return 'rawCells';
  if (schema === undefined) return table === undefined ? undefined : 'table';
  return format === 'parquet' ? undefined : 'schema';
}

export function hasCells(format: string): format is 'csv' | 'tsv' {
  return format === 'csv' || format === 'tsv';
}

export function cellOptionsOf(form: OutputFormat): CellOptions {
  return { ...form, format: form.format === 'tsv' ? 'tsv' : 'csv' };
}
