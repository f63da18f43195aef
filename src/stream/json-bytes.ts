import type { BSONArray } from '../core/document/bson-array.js';
import type { Document } from '../core/document/document.js';
import { checkSelection, projected } from '../core/document/selector.js';
import { ArrayPrinter } from '../core/json/print/array-printer.js';
import type { JSONFormat } from '../core/json/print/formats/by-name.js';
import { makeRoom, printDocument, printValue } from '../core/json/print/printer.js';
import { bareStyleOf, type PrintOptions, styleOf } from '../core/json/print/style.js';
import { expected } from '../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../core/wire/limits.js';
import { AS_DOCUMENT, BYTES, isRawArray, isRawDocument, OFFSET } from '../core/wire/raw.js';
import { asBuffer } from '../core/wire/runtime.js';
import * as Type from '../core/wire/type-codes.js';
import { withWriter } from '../core/wire/writer-pool.js';
import { batchesOf, checkDocuments, type Documents } from './document-stream.js';
import { ProjectingPrinter } from './projecting-printer.js';

/** A `Uint8Array` that `Response` takes, in a spelling that every version of TypeScript knows. */
type Body = ReturnType<Uint8Array['slice']>;

/** Options for `jsonBytes`. */
export interface JSONBytesOptions extends PrintOptions {
  /** Prints its result in place of each document. One from `compileProjection` runs on many at a time. */
  project?: (doc: Document) => Document;
}

/**
 * The JSON of a document or an array, or of many documents as one array, as UTF-8. No string is made on the way. In Node the
 * result is a `Buffer`, and a small one shares its `ArrayBuffer` with others.
 *
 * @example
 * response.end(jsonBytes(docs, { format: 'plain', longs: 'string' }));
 */
export function jsonBytes(
  docs: Document | BSONArray | Iterable<Document>,
  options?: JSONFormat | JSONBytesOptions,
): Body;
/**
 * The same for documents that arrive, which are printed as they come and never kept.
 *
 * @example
 * response.end(await jsonBytes(readDocuments(cursor), 'plain'));
 */
export function jsonBytes(
  docs: AsyncIterable<Document>,
  options?: JSONFormat | JSONBytesOptions,
): Promise<Body>;
export function jsonBytes(
  docs: Document | BSONArray | Documents,
  options: JSONFormat | JSONBytesOptions = 'relaxed',
): Uint8Array | Promise<Uint8Array> {
  const style = typeof options === 'string' ? bareStyleOf(options) : styleOf(options);
  const project = typeof options === 'string' ? undefined : options?.project;
  checkSelection({ project });
  if (isRawArray(docs)) {
    if (project) throw expected('invalid-argument', 'documents for project', docs);
    const { [BYTES]: bytes, [OFFSET]: offset } = docs[AS_DOCUMENT];
    return withWriter((out) => {
      printValue(out, bytes, Type.ARRAY, offset, style);
      return asBuffer(out.result());
    }, FORMAT_MAX_SIZE);
  }
  if (isRawDocument(docs)) {
    const doc = project ? projected(project, docs) : docs;
    return withWriter((out) => {
      makeRoom(out, doc.objsize());
      printDocument(out, doc[BYTES], doc[OFFSET], style);
      return asBuffer(out.result());
    }, FORMAT_MAX_SIZE);
  }
  checkDocuments(docs);
  const printer = project ? new ProjectingPrinter(style, project) : new ArrayPrinter(style);
  return Symbol.iterator in docs ? printAll(docs, printer) : printArriving(docs, printer);
}

type Printer = ArrayPrinter | ProjectingPrinter;

function printAll(docs: Iterable<Document>, printer: Printer): Uint8Array {
  printer.addAll(docs);
  return asBuffer(printer.end());
}

async function printArriving(docs: Documents, printer: Printer): Promise<Uint8Array> {
  for await (const batch of batchesOf(docs)) printer.addAll(batch);
  return asBuffer(printer.end());
}
