import { parseOne } from '../../kernel/parse.js';
import { type Bytes, toUint8Array } from '../../wire/bytes.js';
import { FORMAT_MAX_SIZE, maxSizeOf } from '../../wire/limits.js';
import * as Char from '../../wire/text/chars.js';
import { checkParsedNames } from '../../wire/unique-names.js';
import type { Writer } from '../../wire/writer.js';
import { borrowWriter, returnWriter } from '../../wire/writer-pool.js';
import { type ParseOptions, Parser } from './parser.js';
import { Scanner } from './scanner.js';
import { TextPlace, textStart, writeSource } from './source.js';

/** The BSON of a text that is exactly one document. */
export function parseDocument(text: string | Bytes, options: ParseOptions | undefined): Uint8Array {
  const maxSize = maxSizeOf(options);
  const quick = options?.useDecimal128
    ? undefined
    : parseOne(typeof text === 'string' ? text : toUint8Array(text), maxSize);
  const parse = (scanner: Scanner, out: Writer): void => {
    if (scanner.peek() === Char.OPEN_BRACKET)
      throw scanner.error('Expected a document, "{", found "["; BSONArray.fromJSON reads an array');
    new Parser(scanner, out, options).document(0);
  };
  const bytes = quick ?? parseWhole(text, options, parse);
  checkParsedNames(bytes, options);
  return bytes;
}

/** The BSON of a text that is exactly one array. */
export function parseArray(text: string | Bytes, options: ParseOptions | undefined): Uint8Array {
  const bytes = parseWhole(text, options, (scanner, out) => {
    if (scanner.peek() !== Char.OPEN_BRACKET) throw scanner.unexpected('an array, "["');
    new Parser(scanner, out, options).value(0);
  });
  checkParsedNames(bytes, options);
  return bytes;
}

/** What `parse` writes from a text, which it must read to the end. Errors get a line and column. */
export function parseWhole(
  text: string | Bytes,
  options: ParseOptions | undefined,
  parse: (scanner: Scanner, out: Writer) => void,
): Uint8Array {
  const isString = typeof text === 'string';
  const out = borrowWriter(maxSizeOf(options));
  const source = borrowWriter(FORMAT_MAX_SIZE);
  if (isString) writeSource(source, text);
  const bytes = isString ? source.bytes : toUint8Array(text);
  const end = isString ? source.position : bytes.length;
  const start = textStart(bytes, end);
  const scanner = new Scanner(
    bytes,
    start,
    end,
    options?.lenient === true,
    isString ? source.view : undefined,
  );
  try {
    parse(scanner, out);
    scanner.skipSemicolon();
    if (scanner.peek() !== Char.END) throw scanner.unexpected('the end of the text');
    return out.result();
  } catch (error) {
    throw new TextPlace(isString, start).locate(error, bytes, scanner.start);
  } finally {
    returnWriter(source);
    returnWriter(out);
  }
}
