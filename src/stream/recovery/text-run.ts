import type { Parser } from '../../core/json/parse/parser.js';
import { isQuote, isWordByte } from '../../core/json/parse/scanner.js';
import { unlessFault } from '../../core/wire/errors/fault.js';
import { SERVER_MAX_SIZE } from '../../core/wire/limits.js';
import { EMPTY_DOCUMENT_SIZE } from '../../core/wire/sizes.js';
import * as Char from '../../core/wire/text/chars.js';
import type { TextBuffer } from '../text-buffer.js';
import type { Waiting } from './probe.js';

// Reading ahead from a `{` after damage, to see what comes of it. Every place is an offset in the stream.

/** What stops objects that have commas between them. */
type Ending =
  /** A bracket or a field of something around them. */
  | 'nested'
  /** The `]` of the outermost array, or more text than a stored document holds. */
  | 'array'
  /** Another document, with no comma before it. */
  | 'document'
  /** The end of the text. */
  | 'end'
  /** More damage. */
  | 'damage';

export interface Run {
  readonly count: number;
  /** The end of the last object. */
  readonly end: number;
  /** The first token after that. */
  readonly next: number;
  readonly ending: Ending;
}

/** Follows objects from `start`. `onObject` is called while each one's BSON is in the buffer's `out`. */
export function* runFrom(
  buffer: TextBuffer,
  start: number,
  onObject: (at: number) => void,
): Waiting<Run> {
  const byteAt = (at: number): number => byteIn(buffer, at);
  let [count, end, next] = [0, start, start];
  const ended = (ending: Ending): Run => ({ count, end, next, ending });
  for (let at = start; end - start < SERVER_MAX_SIZE; ) {
    const objectEnd = yield* objectFrom(buffer, at);
    if (objectEnd === undefined) return ended('damage');
    onObject(at);
    [count, end] = [count + 1, objectEnd];
    next = yield* tokenFrom(buffer, end);
    const hasComma = byteAt(next) === Char.COMMA;
    at = hasComma ? yield* tokenFrom(buffer, next + 1) : next;
    const byte = byteAt(at);
    if (byte === Char.END) return ended('end');
    if (byte === Char.CLOSE_BRACKET) return ended(afterArray(yield* byteFrom(buffer, at + 1)));
    if (!hasComma && byte === Char.OPEN_BRACE)
      return ended((yield* isDocumentAt(buffer, at)) ? 'document' : 'damage');
    if (byte !== Char.OPEN_BRACE) {
      const isNested = hasComma
        ? count === 1 && (isQuote(byte) || isWordByte(byte))
        : isCloser(byte);
      return ended(isNested ? 'nested' : 'damage');
    }
  }
  return ended('array');
}

function afterArray(byte: number): Ending {
  if (byte === Char.COMMA || isCloser(byte)) return 'nested';
  const isOutermost = byte === Char.END || byte === Char.OPEN_BRACKET || byte === Char.SEMICOLON;
  return isOutermost ? 'array' : 'damage';
}

function isCloser(byte: number): boolean {
  return byte === Char.CLOSE_BRACE || byte === Char.CLOSE_BRACKET || byte === Char.CLOSE_PAREN;
}

function* isDocumentAt(buffer: TextBuffer, at: number): Waiting<boolean> {
  const end = yield* objectFrom(buffer, at);
  // One changed byte before a document's last `}` makes an empty object, so that is no sign.
  if (end === undefined || buffer.out.position === EMPTY_DOCUMENT_SIZE) return false;
  const byte = yield* byteFrom(buffer, end);
  return byte === Char.OPEN_BRACE || byte === Char.END;
}

export function byteIn({ text, base }: TextBuffer, at: number): number {
  return at - base < text.position ? text.bytes[at - base] : Char.END;
}

function* byteFrom(buffer: TextBuffer, at: number): Waiting<number> {
  return byteIn(buffer, yield* tokenFrom(buffer, at));
}

/** The first byte from `at` that is neither white space nor in a comment. */
function* tokenFrom(buffer: TextBuffer, at: number): Waiting<number> {
  return (yield* attempt(buffer, at, ({ scanner }) => scanner.peek())) ?? at;
}

function objectFrom(buffer: TextBuffer, at: number): Waiting<number | undefined> {
  return attempt(buffer, at, (parser) => buffer.parse(parser));
}

/** Where `read` stops, once more text cannot change that; none when it fails. */
function* attempt(
  buffer: TextBuffer,
  at: number,
  read: (parser: Parser) => unknown,
): Waiting<number | undefined> {
  for (;;) {
    const start = at - buffer.base;
    const parser = buffer.parserFrom(start);
    const { scanner } = parser;
    const hasFailed = unlessFault(() => read(parser) ?? true) === undefined;
    if (!buffer.mayBeCut(scanner) || scanner.position - start > buffer.maxText()) {
      if (hasFailed) buffer.noteFailure(start, scanner);
      return hasFailed ? undefined : buffer.base + scanner.position;
    }
    yield;
  }
}
