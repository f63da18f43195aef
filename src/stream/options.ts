import type { Document } from '../core/document/document.js';
import type { ParseOptions } from '../core/json/parse/parser.js';
import type { BSONError } from '../core/wire/errors/bson-error.js';
import type { Listed } from './archive-labels.js';
import type { Choice } from './chooser.js';

/** How documents lie in a stream. `'json'` is any text: lines, an array, or one after another. */
export type InputFormat = 'bson' | 'archive' | 'json';

/** How a value of a text can lose digits. */
export type Inexact = 'rounded number' | 'truncated date';

/** Options for `readDocuments`. */
export interface ReadOptions<T = unknown> extends ParseOptions {
  /** By default it is told from the content. */
  format?: InputFormat;
  /** The encoding of text, such as `'windows-1252'`. UTF-8 and UTF-16 need none. */
  encoding?: string;
  /** Also read shell syntax and Extended JSON v1. Default: true. */
  lenient?: boolean;
  /** The one collection to take from an archive or a dump folder, as `db.name`. By default all are taken. */
  collection?: string;
  /** Called with the name of each collection that an archive or a dump folder lists. */
  onCollection?: (name: string) => void;
  /** Gives only the documents that pass. Without `onError` the others are not validated, which is much faster. One from `compileFilter` runs on many documents at a time. */
  filter?: (doc: Document<T>, collection: string | undefined) => boolean;
  /** Gives its result in place of each document that passes. One from `compileProjection` runs on many at a time. */
  project?: (doc: Document<T>) => Document;
  /** Check each BSON document in full before giving it, and an archive's checksums. Default: true. */
  validate?: boolean;
  /** Called for damage, instead of throwing. Reading goes on at the next document; `error.skipped` says how far that is. */
  onError?: (error: BSONError) => void;
}

/** What the tools can ask of a reader besides. */
export interface ReaderOptions extends ReadOptions, Omit<Choice, 'collection'> {
  /** Called for each document that is given, with its number in the input. */
  onDocument?: (doc: Document, collection: string | undefined, number: number) => void;
  onHeader?: (header: Document) => void;
  onListed?: (collection: Listed) => void;
  /** No one will read an error's line and column, so lines need not be counted. */
  isPlaceless?: boolean;
  /** The source never keeps a reader waiting, so a doubtful document may wait for the bytes after it. */
  neverStalls?: boolean;
  /** Validates before the filter, which then sees what `mend` gives and never the damage. */
  validatesFirst?: boolean;
  /** Gives a valid document to stand for a BSON one that has invalid UTF-8, if that is all it has. */
  mend?: (doc: Document) => Document | undefined;
  /** Counts the values of a text that are not kept as they were written. */
  inexact?: { add(kind: Inexact, count: number): void };
}
