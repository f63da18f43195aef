import type { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import type { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import type { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
import type { writeMetadata } from 'hyparquet-writer/src/metadata.js';

/** What is taken from other packages: Thrift, run lengths, and Snappy. */
export interface ParquetLibrary {
  readonly ByteWriter: typeof ByteWriter;
  readonly writePageHeader: typeof writePageHeader;
  readonly writeRleBitPackedHybrid: typeof writeRleBitPackedHybrid;
  readonly writeMetadata: typeof writeMetadata;
  /** The result is in memory of its own. */
  readonly compress: (bytes: Uint8Array) => Uint8Array;
}

type FileMetadata = Parameters<typeof writeMetadata>[1];
export type SchemaElement = FileMetadata['schema'][number];
export type RowGroup = FileMetadata['row_groups'][number];
export type ColumnMetadata = NonNullable<RowGroup['columns'][number]['meta_data']>;

/** Loads the packages, which nothing else imports. Each thread that writes Parquet calls it. */
export async function loadParquet(): Promise<ParquetLibrary> {
  const [
    { ByteWriter },
    { writePageHeader },
    { writeRleBitPackedHybrid },
    { writeMetadata },
    compress,
  ] = await Promise.all([
    import('hyparquet-writer/src/bytewriter.js'),
    import('hyparquet-writer/src/datapage.js'),
    import('hyparquet-writer/src/encoding.js'),
    import('hyparquet-writer/src/metadata.js'),
    loadSnappy(),
  ]);
  return { ByteWriter, writePageHeader, writeRleBitPackedHybrid, writeMetadata, compress };
}

async function loadSnappy(): Promise<ParquetLibrary['compress']> {
  if ('WebAssembly' in globalThis) return (await import('hysnappy')).snappyCompressor();
  return (await import('hyparquet-writer/src/snappy.js')).snappyCompress;
}
