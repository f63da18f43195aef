/** The columns of Parquet files, pinned so that files which are written apart read as one table. It is plain JSON. */
export interface ParquetSchema {
  version: 1;
  /** By collection. The table `""` is of documents that came from no dump. */
  tables: Record<string, ParquetColumn[]>;
}

/** A column, or a field of a struct. `field` is its name in the documents, where that is not `name`. */
export type ParquetColumn = { name: string; field?: string } & ColumnType;

export type ColumnType =
  | { type: (typeof SIMPLE_TYPES)[number] }
  | { type: 'decimal'; scale: number }
  | { type: 'struct'; fields: ParquetColumn[] }
  | { type: 'list' | 'map'; item: ColumnType };

export const SIMPLE_TYPES = [
  'string',
  'boolean',
  'int64',
  'double',
  'timestamp',
  'objectId',
  'uuid',
  'bytes',
  'json',
] as const;

/** As JSON with a line for each column, which is easy to edit and to compare. */
export function schemaText({ version, tables }: ParquetSchema): string {
  const lines = (items: string[], indent: string): string =>
    items.map((item) => `\n${indent}  ${item}`).join(',') + (items.length > 0 ? `\n${indent}` : '');
  const textOf = (value: unknown, indent: string): string => {
    if (Array.isArray(value))
      return `[${lines(
        value.map((each) => textOf(each, `${indent}  `)),
        indent,
      )}]`;
    if (typeof value !== 'object' || value === null) return JSON.stringify(value);
    return `{ ${membersOf(value, indent).join(', ')} }`;
  };
  const membersOf = (object: object, indent: string): string[] =>
    Object.entries(object).map(
      ([key, value]) => `${JSON.stringify(key)}: ${textOf(value, indent)}`,
    );
  return `{\n  "version": ${version},\n  "tables": {${lines(membersOf(tables, '    '), '  ')}}\n}`;
}

/** The names that a collection's table may have: its whole name first, and then that without the database. */
export function tableNamesOf(collection: string): string[] {
  return [collection, collection.replace(/^[^.]*\./, '')];
}
