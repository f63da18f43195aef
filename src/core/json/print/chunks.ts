import { printInto } from '../../kernel/print.js';
import { copyOf } from '../../wire/bytes.js';
import { expected } from '../../wire/errors/bson-error.js';
import { locate } from '../../wire/errors/locate.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { bytesOf, OFFSET, type RawDocument } from '../../wire/raw.js';
import { isContinuation } from '../../wire/text/utf8.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import { borrowWriter, returnWriter } from '../../wire/writer-pool.js';
import { Scanner } from '../parse/scanner.js';
import { TextPlace } from '../parse/source.js';
import { tokensOf } from '../tokens/lexer.js';
import type { JSONToken } from '../tokens/token.js';
import { Printer } from './printer.js';
import { type PrintOptions, type Style, styleOf } from './style.js';

// A document's text a piece at a time: as chunks, or as tokens.

/** Options for `writeJSON`. */
export interface WriteJSONOptions extends PrintOptions {
  /** The most bytes in one chunk. Default: 65,536. */
  chunkSize?: number;
}

/** Takes a chunk of UTF-8, which is its to keep and never ends inside a character. */
export type Sink = (chunk: Uint8Array) => unknown;

const DEFAULT_CHUNK_SIZE = 65_536;
const LONGEST_CHARACTER = 4;

/**
 * Prints a document to `sink` in chunks, so that large output never has to be one string.
 *
 * @example
 * writeJSON(doc, (chunk) => process.stdout.write(chunk), { pretty: true });
 */
export function writeJSON(doc: RawDocument, sink: Sink, options?: WriteJSONOptions): void {
  writeValue(bytesOf(doc), Type.DOCUMENT, doc[OFFSET], styleOf(options), sink, options?.chunkSize);
}

export function writeValue(
  bytes: Uint8Array,
  type: number,
  value: number,
  style: Style,
  sink: Sink,
  chunkSize: number = DEFAULT_CHUNK_SIZE,
): void {
  if (!Number.isInteger(chunkSize) || chunkSize < LONGEST_CHARACTER) {
    throw expected('invalid-argument', `a chunkSize of at least ${LONGEST_CHARACTER}`, chunkSize);
  }
  for (const { bytes: text, position } of pieces(bytes, type, value, style, chunkSize)) {
    for (let start = 0, end = 0; start < position; start = end) {
      end = Math.min(start + chunkSize, position);
      while (end < position && isContinuation(text[end])) end--;
      sink(copyOf(text, start, end));
    }
  }
}

/**
 * The tokens that `lexJSON` would find in the document's text, positions included. The text is
 * printed only as far as the tokens are taken. Damage throws when it is reached.
 */
export function jsonTokens(doc: RawDocument, options?: PrintOptions): IterableIterator<JSONToken> {
  const style = { ...styleOf(options), kernelFormat: undefined };
  return tokensIn(pieces(bytesOf(doc), Type.DOCUMENT, doc[OFFSET], style, 1));
}

function* tokensIn(texts: Iterable<Writer>): IterableIterator<JSONToken> {
  const place = new TextPlace(true);
  for (const { bytes, view, position } of texts) {
    yield* tokensOf(new Scanner(bytes, 0, position, true, view), place);
    place.moveTo(bytes, position).at = 0;
  }
}

/** The text, in pieces of whole elements of at least `size` bytes. Each overwrites the last. */
function* pieces(
  bytes: Uint8Array,
  type: number,
  value: number,
  style: Style,
  size: number,
): IterableIterator<Writer> {
  const out = borrowWriter(FORMAT_MAX_SIZE);
  try {
    if (type === Type.DOCUMENT && printInto(out, bytes, value, style.kernelFormat)) {
      yield out;
      return;
    }
    const printer = new Printer(out, bytes, style);
    printer.begin(type, value);
    for (let isDone = false; !isDone; out.position = 0) {
      isDone = printer.resume(size);
      yield out;
    }
  } catch (error) {
    throw locate(error, bytes, value);
  } finally {
    returnWriter(out);
  }
}
