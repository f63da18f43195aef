import { Cursor } from '../../wire/cursor.js';
import {
  binaryEnd,
  binaryStart,
  binarySubtype,
  scopeStart,
  stringLimit,
} from '../../wire/elements.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { MAX_DEPTH } from '../../wire/limits.js';
import { encodeBytes } from '../../wire/runtime.js';
import { LENGTH_SIZE } from '../../wire/sizes.js';
import { readText } from '../../wire/text/read-text.js';
import { isContinuation } from '../../wire/text/utf8.js';
import * as Type from '../../wire/type-codes.js';
import { isContainerType } from '../../wire/types.js';
import { SHELL } from './formats/shell.js';
import { printToString } from './printer.js';

// One line for a log: shell syntax with bare names, truncated, and never an error.

const MAX_TEXT = 150;
const MAX_BINARY = 48;
const MAX_SUMMARY = 2000;
/** Even the full text stops here, well below the longest string that an engine can make. */
const MAX_FULL_SUMMARY = 0x800_0000;

class Summary {
  text = '';
  private readonly bytes: Uint8Array;
  private readonly full: boolean;

  constructor(bytes: Uint8Array, full: boolean) {
    this.bytes = bytes;
    this.full = full;
  }

  add(type: number, value: number, depth: number): void {
    if (isContainerType(type)) {
      this.addContainer(type === Type.ARRAY, value, depth);
    } else if (type === Type.CODE_WITH_SCOPE) {
      const scope = scopeStart(this.bytes, value);
      this.text += `Code(${this.string(value + LENGTH_SIZE)}, `;
      this.addContainer(false, scope, depth);
      this.text += ')';
    } else {
      this.text += this.scalar(type, value);
    }
  }

  addName(start: number, end: number): void {
    const name = this.quoted(start, end);
    this.text += `${/^"[\w$]+"$/.test(name) ? name.slice(1, -1) : name}: `;
  }

  private addContainer(isArray: boolean, offset: number, depth: number): void {
    let separator = ' ';
    this.text += isArray ? '[' : '{';
    for (const field = new Cursor(this.bytes, offset); field.next(); ) {
      this.text += separator;
      separator = ', ';
      if (depth > MAX_DEPTH || this.text.length > (this.full ? MAX_FULL_SUMMARY : MAX_SUMMARY)) {
        this.text += '...';
        break;
      }
      if (!isArray) this.addName(field.at + 1, field.value - 1);
      this.add(field.type, field.value, depth + 1);
    }
    this.text += (separator === ' ' ? '' : ' ') + (isArray ? ']' : '}');
  }

  private scalar(type: number, value: number): string {
    const { bytes } = this;
    if (type === Type.STRING) return this.string(value);
    if (type === Type.CODE) return `Code(${this.string(value)})`;
    if (type === Type.SYMBOL) return `BSONSymbol(${this.string(value)})`;
    if (type === Type.REGEX && !this.full && bytes.indexOf(0, value) > value + 2 * MAX_TEXT) {
      return `BSONRegExp(${this.quoted(value, value + 2 * MAX_TEXT)})`;
    }
    if (type === Type.BINARY && !this.full) {
      const start = binaryStart(bytes, value);
      if (binaryEnd(bytes, value) - start > MAX_BINARY) {
        const shown = encodeBytes(bytes, start, start + MAX_BINARY, 'base64');
        return `BinData(${binarySubtype(bytes, value)}, "${shown}"...)`;
      }
    }
    const text = printToString(bytes, type, value, { format: SHELL });
    return this.full || text.length <= 2 * MAX_TEXT ? text : `${text.slice(0, MAX_TEXT)}...`;
  }

  private string(value: number): string {
    return this.quoted(value + LENGTH_SIZE, stringLimit(this.bytes, value));
  }

  private quoted(start: number, end: number): string {
    let cut = Math.min(end, start + (this.full ? MAX_FULL_SUMMARY / 4 : MAX_TEXT));
    while (cut < end && cut > start && isContinuation(this.bytes[cut])) cut--;
    return JSON.stringify(readText(this.bytes, start, cut, true)) + (cut < end ? '...' : '');
  }
}

/** A value, after its name when `at` is given. Damage ends the text with a note. */
export function summarize(
  bytes: Uint8Array,
  type: number,
  value: number,
  full: boolean,
  at?: number,
): string {
  const summary = new Summary(bytes, full);
  try {
    if (at !== undefined) summary.addName(at + 1, value - 1);
    summary.add(type, value, 1);
    return summary.text;
  } catch (error) {
    if (!(error instanceof BSONError)) throw error;
    return `${summary.text}<damaged: ${error.reason}>`;
  }
}
