import type { Document } from '../document/document.js';
import { ArrayPrinter } from '../json/print/array-printer.js';
import type { JSONFormat } from '../json/print/formats/by-name.js';
import { makeRoom, printDocument } from '../json/print/printer.js';
import { bareStyleOf, type PrintOptions, type Style, styleOf } from '../json/print/style.js';
import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import { BYTES, isRawDocument, OFFSET } from '../wire/raw.js';
import { asBuffer } from '../wire/runtime.js';
import { withWriter } from '../wire/writer-pool.js';
import { batchesOf, checkDocuments, type Documents } from './document-stream.js';

/** A `Uint8Array` that `Response` takes, in a spelling that every version of TypeScript knows. */
type Body = ReturnType<Uint8Array['slice']>;

/**
 * The JSON of a document, or of many as one array, as UTF-8. No string is made on the way. In Node the
 * result is a `Buffer`, and a small one shares its `ArrayBuffer` with others.
 *
 * @example
 * response.end(jsonBytes(docs, { format: 'plain', longs: 'string' }));
 */
export function jsonBytes(
  docs: Document | Iterable<Document>,
  options?: JSONFormat | PrintOptions,
): Body;
/**
 * The same for documents that arrive, which are printed as they come and never kept.
 *
 * @example
 * response.end(await jsonBytes(readDocuments(cursor), 'plain'));
 */
export function jsonBytes(
  docs: AsyncIterable<Document>,
  options?: JSONFormat | PrintOptions,
): Promise<Body>;
export function jsonBytes(
  docs: Document | Documents,
  options: JSONFormat | PrintOptions = 'relaxed',
): Uint8Array | Promise<Uint8Array> {
  const style = typeof options === 'string' ? bareStyleOf(options) : styleOf(options);
  if (isRawDocument(docs)) {
    return withWriter((out) => {
      makeRoom(out, docs.objsize());
      printDocument(out, docs[BYTES], docs[OFFSET], style);
      return asBuffer(out.result());
    }, FORMAT_MAX_SIZE);
  }
  checkDocuments(docs);
  return Symbol.iterator in docs ? printAll(docs, style) : printArriving(docs, style);
}

function printAll(docs: Iterable<Document>, style: Style): Uint8Array {
  const printer = new ArrayPrinter(style);
  for (const doc of docs) printer.add(doc);
  return asBuffer(printer.end());
}

async function printArriving(docs: Documents, style: Style): Promise<Uint8Array> {
  const printer = new ArrayPrinter(style);
  for await (const batch of batchesOf(docs)) for (const doc of batch) printer.add(doc);
  return asBuffer(printer.end());
}
