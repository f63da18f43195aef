import type { Format } from '../../../core/json/print/formats/format.js';
import { printFraction } from '../../../core/json/print/fraction.js';
import { printHex, printInt64, printInteger } from '../../../core/json/print/scalars.js';
import { styleOf } from '../../../core/json/print/style.js';
import type { UUIDOrder } from '../../../core/values/uuid.js';
import { valueStart } from '../../../core/wire/elements.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { readDouble, readInt32 } from '../../../core/wire/numbers.js';
import { LENGTH_SIZE, OBJECT_ID_SIZE, WORD_SIZE } from '../../../core/wire/sizes.js';
import * as Char from '../../../core/wire/text/chars.js';
import * as Type from '../../../core/wire/type-codes.js';
import { Writer } from '../../../core/wire/writer.js';
import { UUID, variantOf } from '../shape/variants.js';
import { ValuePrinter } from '../value-printer.js';
import type { Words } from '../words.js';
import { type Guarded, isFormula } from './formula.js';

/** How to write the cells of a table. */
export interface CellOptions {
  readonly format: 'csv' | 'tsv';
  readonly uuid?: UUIDOrder;
  /** Leave text that a spreadsheet would run as a formula as it is. */
  readonly rawCells?: boolean;
}

const EACH_BYTE = 0x0101_0101;
const HIGH_BITS = 0x8080_8080 | 0;

/** Sets the high bit of a byte that is `byte`, and maybe of later ones. */
function markEqual(word: number, byte: number): number {
  const difference = word ^ (byte * EACH_BYTE);
  return (difference - EACH_BYTE) & ~difference;
}

/** Whether a word has a quote, a comma, a semicolon, or a control byte up to a return. */
function mayNeedQuotes(word: number): boolean {
  const controls = (word - (Char.CARRIAGE_RETURN + 1) * EACH_BYTE) & ~word;
  const separators = markEqual(word, Char.COMMA) | markEqual(word, Char.SEMICOLON);
  return ((controls | separators | markEqual(word, Char.QUOTE)) & HIGH_BITS) !== 0;
}

/** The same digits as `plain` has, with no string for most. */
function withQuickDoubles(plain: Format): Format {
  return {
    ...plain,
    double(text, bytes, value): void {
      if (!printEverydayDouble(text.out, readDouble(bytes, value)))
        plain.double(text, bytes, value);
    },
  };
}

function printEverydayDouble(out: Writer, number: number): boolean {
  if (!Number.isSafeInteger(number)) return printFraction(out, number);
  printInteger(out, number);
  return true;
}

/** Writes values as cells, by RFC 4180. They read as in the `plain` format. */
export class CellWriter {
  /** How many cells were kept from being formulas. */
  guarded: Guarded = { cells: 0, hasUuid: false };
  private readonly out: Writer;
  private readonly guards: boolean;
  /** 1 for each byte that puts its cell in quotes. */
  private readonly needsQuotes = new Uint8Array(256);
  private readonly scratch = new Writer(FORMAT_MAX_SIZE);
  private readonly json: ValuePrinter;

  constructor({ format, uuid, rawCells }: CellOptions, out: Writer) {
    const style = styleOf({ format: 'plain', uuid });
    this.out = out;
    this.guards = !rawCells;
    this.json = new ValuePrinter(this.scratch, {
      ...style,
      format: withQuickDoubles(style.format),
    });
    // Where the list separator is a semicolon, a spreadsheet would start a cell after a bare one.
    for (const special of format === 'csv' ? '",;\t\r\n' : '"\t\r\n') {
      this.needsQuotes[special.charCodeAt(0)] = 1;
    }
  }

  heading(text: string): void {
    const { scratch } = this;
    scratch.position = 0;
    scratch.text(text);
    this.text(scratch, 0, scratch.position, this.guards);
  }

  value(source: Words, type: number, value: number): void {
    const { out } = this;
    const { bytes } = source;
    switch (type) {
      case Type.STRING:
      case Type.SYMBOL:
      case Type.CODE: {
        const start = value + LENGTH_SIZE;
        this.text(source, start, start + readInt32(bytes, value) - 1, this.guards);
        break;
      }
      case Type.INT32:
        printInteger(out, readInt32(bytes, value));
        break;
      case Type.INT64:
        printInt64(out, bytes, value);
        break;
      case Type.DOUBLE:
        if (!printEverydayDouble(out, readDouble(bytes, value))) this.printed(bytes, type, value);
        break;
      case Type.OBJECT_ID:
        printHex(out, bytes, value, value + OBJECT_ID_SIZE);
        break;
      case Type.BOOLEAN:
        out.ascii(bytes[value] === 0 ? 'false' : 'true');
        break;
      case Type.NULL:
      case Type.UNDEFINED:
        break;
      default:
        this.printed(bytes, type, value);
    }
  }

  /** A JSON array of the elements at those positions, with a null for each negative one. */
  list(bytes: Uint8Array, elements: readonly number[]): void {
    const { scratch } = this;
    scratch.position = 0;
    for (const at of elements) {
      scratch.byte(scratch.position === 0 ? Char.OPEN_BRACKET : Char.COMMA);
      if (at < 0) scratch.ascii('null');
      else this.json.print(bytes, bytes[at], valueStart(bytes, at));
    }
    scratch.byte(Char.CLOSE_BRACKET);
    this.text(scratch, 0, scratch.position, false);
  }

  private printed(bytes: Uint8Array, type: number, value: number): void {
    const { scratch } = this;
    scratch.position = 0;
    this.json.print(bytes, type, value);
    // A date, a decimal or a binary is a JSON string with no escapes.
    const quotes = Number(scratch.bytes[0] === Char.QUOTE);
    const isNumber = type === Type.DOUBLE || type === Type.DECIMAL128;
    const { cells } = this.guarded;
    this.text(scratch, quotes, scratch.position - quotes, this.guards && !isNumber);
    if (this.guarded.cells > cells) this.guarded.hasUuid ||= variantOf(bytes, type, value) === UUID;
  }

  private text(source: Words, start: number, end: number, guards: boolean): void {
    const { out, needsQuotes } = this;
    const isGuarded = guards && start < end && isFormula(source.bytes, start, end);
    out.reserve(end - start + 1);
    const cell = out.position;
    const { bytes, view } = source;
    const { bytes: text, view: words } = out;
    let to = cell;
    let at = start;
    if (isGuarded) {
      this.guarded.cells++;
      text[to++] = Char.APOSTROPHE;
    }
    while (at < end) {
      for (; at + WORD_SIZE <= end; at += WORD_SIZE, to += WORD_SIZE) {
        const word = view.getInt32(at, true);
        if (mayNeedQuotes(word)) break;
        words.setInt32(to, word, true);
      }
      const stop = Math.min(at + WORD_SIZE, end);
      while (at < stop && needsQuotes[bytes[at]] === 0) text[to++] = bytes[at++];
      if (at < stop) break;
    }
    if (at < end || start === end) this.quoted(source, start, end, isGuarded);
    else out.position = to;
  }

  private quoted({ bytes, view }: Words, start: number, end: number, isGuarded: boolean): void {
    const { out } = this;
    out.reserve(2 * (end - start) + 3);
    const { bytes: text, view: words } = out;
    let to = out.position;
    text[to++] = Char.QUOTE;
    if (isGuarded) text[to++] = Char.APOSTROPHE;
    for (let at = start; at < end; ) {
      for (; at + WORD_SIZE <= end; at += WORD_SIZE, to += WORD_SIZE) {
        const word = view.getInt32(at, true);
        if ((markEqual(word, Char.QUOTE) & HIGH_BITS) !== 0) break;
        words.setInt32(to, word, true);
      }
      for (const stop = Math.min(at + WORD_SIZE, end); at < stop; at++) {
        if (bytes[at] === Char.QUOTE) text[to++] = Char.QUOTE;
        text[to++] = bytes[at];
      }
    }
    text[to++] = Char.QUOTE;
    out.position = to;
  }
}
