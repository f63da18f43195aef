import { printAsString, printElements, printInto } from '../../kernel/print.js';
import { dataViewOf } from '../../wire/bytes.js';
import {
  documentLimit,
  readBoolean,
  scopeStart,
  stringLimit,
  valueEnd,
  valueStart,
} from '../../wire/elements.js';
import { locate } from '../../wire/errors/locate.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { readInt32 } from '../../wire/numbers.js';
import { RUN_SIZE } from '../../wire/run.js';
import { allocateOwn, decodeUtf8 } from '../../wire/runtime.js';
import { LENGTH_SIZE } from '../../wire/sizes.js';
import * as Char from '../../wire/text/chars.js';
import * as Type from '../../wire/type-codes.js';
import { checkDepth } from '../../wire/validate.js';
import { MAX_REUSED_CAPACITY, type Writer } from '../../wire/writer.js';
import { borrowWriter, returnWriter } from '../../wire/writer-pool.js';
import type { Format } from './formats/format.js';
import { Indentation } from './indentation.js';
import { printLongString, printPlainName, printQuoted, printString } from './string.js';
import { kernelFormatOf, type Style } from './style.js';

/** With the kernel's own depth, this keeps a run within the limits on nesting and on indentation. */
const MAX_RUN_DEPTH = 50;
const MAX_SPARE_ROOM = 0x400_0000;

/**
 * Prints one value as text. It keeps its own stack instead of recursing, so it can stop after any
 * element and go on later: strings, chunks and tokens all come from this one walk.
 */
export class Printer {
  private readonly text: Indentation;
  private readonly format: Format;
  private readonly bytes: Uint8Array;
  private readonly words: DataView;
  /** The type and limit of each container around the current one. */
  private readonly outer: number[] = [];
  private container: number = Type.EOO;
  private limit = 0;
  private at = 0;
  private isFirst = true;
  private readonly kernelFormat: number;
  /** From here on, elements are offered to the kernel in runs. */
  private runsFrom: number;

  /** @param level How far in the first line of pretty text is. */
  constructor(out: Writer, bytes: Uint8Array, style: Style, level = 0) {
    out.replaceInvalid = style.replace ?? false;
    this.text = new Indentation(out, style.pretty ?? false, level);
    this.format = style.format;
    this.kernelFormat = style.kernelFormat ?? 0;
    this.runsFrom = style.kernelFormat === undefined ? bytes.length : 0;
    this.bytes = bytes;
    this.words = dataViewOf(bytes);
  }

  /** Prints a scalar, or the opening of a container, whose contents are left to `resume`. */
  begin(type: number, value: number): void {
    const { text, format, bytes } = this;
    // biome-ignore format: a table
    switch (type) {
      case Type.STRING: printString(text.out, bytes, value); break;
      case Type.DOCUMENT:
      case Type.ARRAY: this.enter(type, value); break;
      case Type.BOOLEAN: text.out.ascii(readBoolean(bytes, value) ? 'true' : 'false'); break;
      case Type.NULL: text.out.ascii('null'); break;
      case Type.INT32: format.int32(text, bytes, value); break;
      case Type.INT64: format.int64(text, bytes, value); break;
      case Type.DOUBLE: format.double(text, bytes, value); break;
      case Type.DECIMAL128: format.decimal128(text, bytes, value); break;
      case Type.OBJECT_ID: format.objectId(text, bytes, value); break;
      case Type.DATE: format.date(text, bytes, value); break;
      case Type.TIMESTAMP: format.timestamp(text, bytes, value); break;
      case Type.BINARY: format.binary(text, bytes, value); break;
      case Type.REGEX: format.regex(text, bytes, value); break;
      case Type.DB_POINTER: format.dbPointer(text, bytes, value); break;
      case Type.CODE: format.code(text, bytes, value); break;
      case Type.SYMBOL: format.symbol(text, bytes, value); break;
      case Type.UNDEFINED: format.undefined(text, bytes, value); break;
      case Type.MIN_KEY: format.minKey(text, bytes, value); break;
      case Type.MAX_KEY: format.maxKey(text, bytes, value); break;
      default: this.enterScope(value);
    }
  }

  /** Prints until the writer holds `size` bytes. Returns true when the value is complete. */
  resume(size: number): boolean {
    const { text, bytes, words } = this;
    const { out, pretty } = text;
    while (this.container !== Type.EOO) {
      if (out.position >= size) return false;
      const { at, limit } = this;
      if (at >= limit) {
        this.leave();
        continue;
      }
      if (!this.isFirst) out.byte(Char.COMMA);
      if (at >= this.runsFrom && this.printRun()) continue;
      if (pretty) text.newLine(this.isFirst ? 1 : 0);
      this.isFirst = false;
      const isItem = this.container === Type.ARRAY;
      const afterName = isItem ? 0 : printPlainName(out, bytes, at, words, limit);
      const value = afterName || valueStart(bytes, at);
      this.at = valueEnd(bytes, at, value, limit);
      if (!isItem && afterName === 0) {
        printQuoted(out, bytes, at + 1, value - 1, words, limit);
        out.byte(Char.COLON);
      }
      if (pretty && !isItem) out.byte(Char.SPACE);
      if (bytes[at] !== Type.STRING) this.begin(bytes[at], value);
      else if (this.at - value > RUN_SIZE) printLongString(out, bytes, value);
      else printQuoted(out, bytes, value + LENGTH_SIZE, stringLimit(bytes, value), words, limit);
    }
    return true;
  }

  /** Has the kernel print the next run of elements. Of those longer than a run, it takes only a binary. */
  private printRun(): boolean {
    const { text, bytes, at, limit } = this;
    const firstEnd = valueEnd(bytes, at, valueStart(bytes, at), limit);
    if (firstEnd - at > RUN_SIZE && bytes[at] !== Type.BINARY) return false;
    const end = Math.max(Math.min(at + RUN_SIZE, limit), firstEnd);
    const isArray = this.container === Type.ARRAY;
    const level = text.level - Number(text.pretty && !this.isFirst);
    if (this.outer.length <= 2 * MAX_RUN_DEPTH)
      this.at = printElements(text.out, bytes, at, end, isArray, this.kernelFormat, level);
    if (this.at === at) {
      this.runsFrom = end;
      return false;
    }
    if (text.pretty) text.level = level + 1;
    this.isFirst = false;
    return true;
  }

  private enter(type: number, offset: number): void {
    this.outer.push(this.container, this.limit);
    checkDepth(this.bytes, offset, this.outer.length >> 1);
    this.container = type;
    this.limit = documentLimit(this.bytes, offset);
    this.at = offset + LENGTH_SIZE;
    // A small container has been offered to the kernel whole, if it was worth offering.
    if (this.limit - offset <= RUN_SIZE) this.runsFrom = Math.max(this.runsFrom, this.limit);
    this.isFirst = true;
    this.text.out.byte(type === Type.ARRAY ? Char.OPEN_BRACKET : Char.OPEN_BRACE);
  }

  private enterScope(value: number): void {
    const scope = scopeStart(this.bytes, value);
    this.format.beforeScope(this.text, this.bytes, value + LENGTH_SIZE);
    this.enter(Type.CODE_WITH_SCOPE, scope);
  }

  private leave(): void {
    const { text, container } = this;
    if (text.pretty && !this.isFirst) text.newLine(-1);
    text.out.byte(container === Type.ARRAY ? Char.CLOSE_BRACKET : Char.CLOSE_BRACE);
    if (container === Type.CODE_WITH_SCOPE) text.syntax(this.format.afterScope);
    this.at = this.limit + 1;
    this.limit = this.outer.pop() ?? 0;
    this.container = this.outer.pop() ?? Type.EOO;
    this.isFirst = false;
  }
}

/** Adds the text of the document at `offset` to `out`. */
export function printDocument(out: Writer, bytes: Uint8Array, offset: number, style: Style): void {
  if (!printInto(out, bytes, offset, style.kernelFormat))
    printValue(out, bytes, Type.DOCUMENT, offset, style);
}

export function printValue(
  out: Writer,
  bytes: Uint8Array,
  type: number,
  offset: number,
  style: Style,
  level = 0,
): void {
  try {
    const printer = new Printer(out, bytes, style, level);
    printer.begin(type, offset);
    printer.resume(Number.POSITIVE_INFINITY);
  } catch (error) {
    throw locate(error, bytes, offset);
  }
}

/** The text of one value. A document goes to the kernel first. */
export function printToString(
  bytes: Uint8Array,
  type: number,
  offset: number,
  style: Style,
): string {
  if (type !== Type.DOCUMENT) return printSlowly(bytes, type, offset, style);
  const code = style.kernelFormat ?? kernelFormatOf(style.format, style.pretty);
  const quick = code === undefined ? undefined : printAsString(bytes, offset, code);
  return quick ?? printSlowly(bytes, type, offset, style);
}

function printSlowly(bytes: Uint8Array, type: number, offset: number, style: Style): string {
  const out = borrowWriter(FORMAT_MAX_SIZE);
  try {
    if (type === Type.DOCUMENT) makeRoom(out, Math.min(readInt32(bytes, offset), bytes.length));
    printValue(out, bytes, type, offset, style);
    return decodeUtf8(out.bytes, 0, out.position);
  } finally {
    returnWriter(out);
  }
}

/**
 * Gives an empty writer room for the text of `size` bytes of BSON. Growing step by step takes as long as
 * printing, while memory that is never touched costs nothing.
 */
export function makeRoom(out: Writer, size: number): void {
  if (size <= MAX_REUSED_CAPACITY) return;
  const { buffer } = allocateOwn(size + Math.min(size, MAX_SPARE_ROOM));
  out.restart(new Uint8Array(buffer));
}
