export { openDocuments } from './open-documents.js';
export { type DiskSortOptions, sortOnDisk } from './sort/sort-on-disk.js';
export { type ByteStream, type WriteOptions, writeDocuments } from './write-documents.js';
