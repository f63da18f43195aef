export type { WriteOptions } from './encode-documents.js';
export { openDocuments } from './open-documents.js';
export { type DiskSortOptions, sortOnDisk } from './sort/sort-on-disk.js';
export { writeDocuments } from './write-documents.js';
