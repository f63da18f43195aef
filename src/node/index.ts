export { openDocuments } from '../dump/open-documents.js';
export { type WriteOptions, writeDocuments } from '../engine/output/write-documents.js';
export { type DiskSortOptions, sortOnDisk } from './sort/sort-on-disk.js';
export type { ByteStream } from './write-stream.js';
