import { BSONError, quote } from '../../core/wire/errors/bson-error.js';

// What a file's name promises about its contents.

const OTHER_FORMATS =
  /\.(xls[xmb]?|ods|avro|orc|arrow|feather|xml|html?|ya?ml|toml|sql|sqlite3?|db|duckdb|pdf|msgpack|cbor|archive|agz|wt)(?:\.gz)?$/i;
const OTHER_PACKING = /\.(zip|tar|tgz|zstd?|bz2|xz|7z|rar|lz4|br|snappy)(?:\.gz)?$/i;

/** The formats that have a column for each path. */
export type TableFormat = 'csv' | 'tsv' | 'parquet';

export function isTableFormat(format: unknown): format is TableFormat {
  return format === 'csv' || format === 'tsv' || format === 'parquet';
}

export function isGzipName(path: string): boolean {
  return /\.gz$/i.test(path);
}

/**
 * The format to write under a name: the one that was `chosen`, or else the one that the name implies,
 * if any. A name that promises what we do not write is an error.
 */
export function formatFor<F>(
  path: string,
  chosen: F | undefined,
): F | TableFormat | 'bson' | 'relaxed' | undefined {
  const ending = /\.(\w+?)(?:\.gz)?$/i.exec(path)?.[1].toLowerCase() ?? '';
  const other =
    OTHER_PACKING.exec(path) ?? (chosen === undefined ? OTHER_FORMATS.exec(path) : null);
  if (other !== null) {
    const reason = `Cannot write a ${quote(`.${other[1]}`)} file; use a name that ends in .bson, .json, .csv, .tsv or .parquet, and add .gz to gzip it`;
    throw new BSONError('invalid-argument', reason);
  }
  if (chosen !== undefined) return chosen;
  if (ending === 'bson' || isTableFormat(ending)) return ending;
  return ['json', 'jsonl', 'ndjson'].includes(ending) ? 'relaxed' : undefined;
}
