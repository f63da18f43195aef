export type { ReplayOptions } from '../dump/arguments.js';
export {
  type DiffCollectionsOptions,
  type DocumentDifference,
  diffCollections,
} from '../dump/compare/diff-collections.js';
export { type CollectionInfo, listCollections } from '../dump/list-collections.js';
export { type OpenOptions, openDocuments } from '../dump/open-documents.js';
export { type DumpOptions, writeDump } from '../dump/write-dump.js';
export { parquetSchemaOf } from '../engine/output/parquet-schema-of.js';
export { type WriteOptions, writeDocuments } from '../engine/output/write-documents.js';
export type { ParquetColumn, ParquetSchema } from '../table/pinned/schema.js';
export { type DiskSortOptions, sortOnDisk } from './sort/sort-on-disk.js';
export type { ByteStream } from './write-stream.js';
