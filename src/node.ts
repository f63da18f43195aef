export type { ReplayOptions } from './tools/dump/arguments.js';
export {
  type DiffCollectionsOptions,
  type DocumentDifference,
  diffCollections,
} from './tools/dump/compare/diff-collections.js';
export { type CollectionInfo, listCollections } from './tools/dump/list-collections.js';
export { type OpenOptions, openDocuments } from './tools/dump/open-documents.js';
export { parquetSchemaOf } from './tools/dump/parquet-schema-of.js';
export { type WriteOptions, writeDocuments } from './tools/dump/write-documents.js';
export { type DumpOptions, writeDump } from './tools/dump/write-dump.js';
export { type DiskSortOptions, sortOnDisk } from './tools/files/sort/sort-on-disk.js';
export type { ByteStream } from './tools/files/write-stream.js';
export type { ParquetColumn, ParquetSchema } from './tools/table/pinned/schema.js';
