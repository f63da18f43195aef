import { isUtf8 } from 'node:buffer';
import { type Document, derive } from '../../../core/document/document.js';
import { Cursor } from '../../../core/wire/cursor.js';
import { scopeStart, stringLimit } from '../../../core/wire/elements.js';
import { unlessFault } from '../../../core/wire/errors/fault.js';
import { LENGTH_SIZE, OBJECT_ID_SIZE } from '../../../core/wire/sizes.js';
import { readText } from '../../../core/wire/text/read-text.js';
import { FIRST_NON_ASCII, isContinuation } from '../../../core/wire/text/utf8.js';
import * as Type from '../../../core/wire/type-codes.js';
import { checkDepth } from '../../../core/wire/validate.js';
import type { Writer } from '../../../core/wire/writer.js';
import { withHead } from '../../../stream/chunks.js';
import { HEAD_SIZE, isUtf8Text } from '../../../stream/detect.js';
import { isSoundStart } from '../../../stream/recovery/lost-start.js';

// Putting U+FFFD where UTF-8 is invalid. `onPlace` is called for each string, or line of a text, that changes.

/** A valid document; none when something else is wrong with this one too. */
export function mendDocument(doc: Document, onPlace: () => void): Document | undefined {
  let places = 0;
  const mend = (out: Writer, bytes: Uint8Array, offset: number): void =>
    copyFields(out, bytes, offset, 1, (start, end) => {
      if (!isUtf8(bytes.subarray(start, end))) places++;
      return readText(bytes, start, end, true);
    });
  const mended = unlessFault(() => derive(doc, mend));
  if (!mended?.valid()) return undefined;
  for (; places > 0; places--) onPlace();
  return mended;
}

function copyFields(
  out: Writer,
  bytes: Uint8Array,
  offset: number,
  depth: number,
  textOf: (start: number, end: number) => string,
): void {
  const string = (value: number): void =>
    out.string(textOf(value + LENGTH_SIZE, stringLimit(bytes, value)));
  const inner = (value: number): void => {
    const start = out.open();
    copyFields(out, bytes, value, depth + 1, textOf);
    out.close(start);
  };
  checkDepth(bytes, offset, depth);
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    const { type, at, value, end } = field;
    out.setType(out.field(textOf(at + 1, value - 1)), type);
    if (type === Type.STRING || type === Type.CODE || type === Type.SYMBOL) string(value);
    else if (type === Type.DOCUMENT || type === Type.ARRAY) inner(value);
    else if (type === Type.DB_POINTER) {
      string(value);
      out.copy(bytes, end - OBJECT_ID_SIZE, end);
    } else if (type === Type.REGEX) {
      const patternEnd = bytes.indexOf(0, value);
      out.cstring(textOf(value, patternEnd));
      out.cstring(textOf(patternEnd + 1, end - 1));
    } else if (type === Type.CODE_WITH_SCOPE) {
      const whole = out.open();
      string(value + LENGTH_SIZE);
      inner(scopeStart(bytes, value));
      out.setLength(whole);
    } else out.copy(bytes, value, end);
  }
}

/** The same chunks, mended if they are text that is read as UTF-8. */
export async function* mendText(
  chunks: AsyncIterable<Uint8Array>,
  onPlace: () => void,
): AsyncIterableIterator<Uint8Array> {
  let held: Uint8Array = new Uint8Array(0);
  for await (const [head, chunk] of withHead(chunks, HEAD_SIZE)) {
    // What starts with a line of text may go on as BSON.
    if (!isUtf8Text(head) || !isSoundStart(head)) {
      yield chunk;
      continue;
    }
    const text = Buffer.concat([held, chunk]);
    // The last sequence may go on in the next chunk.
    let end = text.length;
    while (end > 0 && end > text.length - 3 && isContinuation(text[end - 1])) end--;
    end =
      text[end - 1] >= FIRST_NON_ASCII && !isContinuation(text[end - 1]) ? end - 1 : text.length;
    held = text.subarray(end);
    yield mendLines(text.subarray(0, end), onPlace);
  }
  yield mendLines(Buffer.from(held), onPlace);
}

function mendLines(text: Buffer, onPlace: () => void): Uint8Array {
  if (isUtf8(text)) return text;
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = text.indexOf('\n', start) + 1 || text.length;
    if (!isUtf8(text.subarray(start, end))) onPlace();
  }
  return Buffer.from(text.toString());
}
