import { copyBytes, dataViewOf, pooledCopyOf, toUint8Array } from './bytes.js';
import { BSONError } from './errors/bson-error.js';
import { DEFAULT_MAX_SIZE, tooLarge } from './limits.js';
import { checkInt64, TWO_TO_32 } from './numbers.js';
import { lostHalfPair } from './runtime.js';
import { LENGTH_SIZE, OLD_BINARY_SUBTYPE } from './sizes.js';
import { encodeCodePoint, FIRST_NON_ASCII, isSurrogate } from './text/utf8.js';
import { encodeUtf8, utf8Room } from './text/write-text.js';

const INITIAL_CAPACITY = 4096;
/** Past this length, a call into the runtime's encoder pays for itself. */
const SHORT_TEXT = 32;
const NOT_SHORT_ASCII = -1;
const QUIET_NAN = 0x7ff8_0000_0000_0000n;
/** A buffer past this size is never kept for reuse. */
export const MAX_REUSED_CAPACITY = 0x10_0000;

/**
 * A growable buffer that knows how to put down each part of BSON. `bytes` and `view` are replaced when it
 * grows, so read them after `reserve`.
 */
export class Writer {
  bytes: Uint8Array = new Uint8Array(INITIAL_CAPACITY);
  view: DataView = new DataView(this.bytes.buffer);
  position = 0;
  maxSize: number;
  /** Where the bytes that count toward `maxSize` start. */
  origin = 0;
  /** Write U+FFFD for half a surrogate pair, instead of refusing it. */
  replaceInvalid = false;
  /** Doubles the size limit while the writer holds hex or base64 text, which shrinks when decoded. */
  isStaging = false;

  constructor(maxSize: number = DEFAULT_MAX_SIZE) {
    this.maxSize = maxSize;
  }

  /** Makes room for `count` more bytes. The size limit is held exactly only by `checkSize`. */
  reserve(count: number): void {
    if (this.position + count > this.bytes.length) this.grow(count);
  }

  private grow(count: number): void {
    const needed = this.position + count;
    // Callers reserve for the worst case, so a request somewhat past the limit may still fit it.
    const limit = this.origin + (this.isStaging ? 2 * this.maxSize : this.maxSize);
    const ceiling = limit + 4 * MAX_REUSED_CAPACITY;
    if (this.position > limit || needed > ceiling) throw tooLarge(this.maxSize);
    const capacity = Math.max(needed + INITIAL_CAPACITY, Math.min(this.bytes.length * 2, ceiling));
    const grown = new Uint8Array(capacity);
    grown.set(this.written());
    this.use(grown);
  }

  private use(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.view = dataViewOf(bytes);
  }

  /** Leaves what was written where it is, and goes on at the start of other memory. */
  restart(bytes: Uint8Array): void {
    this.use(bytes);
    this.position = 0;
  }

  checkSize(): void {
    if (this.position - this.origin > this.maxSize) throw tooLarge(this.maxSize);
  }

  /** Skips `count` bytes that the caller will fill, and returns where they start. */
  claim(count: number): number {
    this.reserve(count);
    const start = this.position;
    this.position = start + count;
    return start;
  }

  byte(value: number): void {
    if (this.position >= this.bytes.length) this.grow(1);
    this.bytes[this.position++] = value;
  }

  int32(value: number): void {
    const at = this.claim(4);
    this.view.setInt32(at, value, true);
  }

  int32BigEndian(value: number): void {
    const at = this.claim(4);
    this.view.setInt32(at, value);
  }

  double(value: number): void {
    const at = this.claim(8);
    // A NaN's other bits depend on the engine and on how it was computed.
    if (Number.isNaN(value)) this.view.setBigInt64(at, QUIET_NAN, true);
    else this.view.setFloat64(at, value, true);
  }

  /** An int64 from a whole number that fits one. */
  int64(value: number): void {
    this.int32(value | 0);
    this.int32(Math.floor(value / TWO_TO_32));
  }

  bigInt64(value: bigint): void {
    checkInt64(value);
    const at = this.claim(8);
    this.view.setBigInt64(at, value, true);
  }

  copy(source: Uint8Array, start: number, end: number): void {
    const at = this.claim(end - start);
    copyBytes(source, start, end, this.bytes, at);
  }

  /** Text known to be ASCII. */
  ascii(text: string): void {
    const at = this.claim(text.length);
    const { bytes } = this;
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
  }

  /** Any text, as UTF-8. */
  text(text: string): void {
    const end = this.putShortAscii(text, 0);
    if (end === NOT_SHORT_ASCII) this.longText(text);
    else this.position = end;
  }

  /**
   * Puts text that is short, ASCII and free of zeros `gap` bytes past the position, with a zero after
   * it, and returns where it ends. One check for room then serves a whole name or string.
   */
  private putShortAscii(text: string, gap: number): number {
    const { length } = text;
    if (length > SHORT_TEXT) return NOT_SHORT_ASCII;
    this.reserve(LENGTH_SIZE + SHORT_TEXT + 1);
    const { bytes } = this;
    const start = this.position + gap;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code >= FIRST_NON_ASCII || code === 0) return NOT_SHORT_ASCII;
      bytes[start + i] = code;
    }
    bytes[start + length] = 0;
    return start + length;
  }

  /** Writes short text that has no surrogate, in less time than a call into the runtime takes. */
  private shortWideText(text: string): boolean {
    if (text.length > SHORT_TEXT) return false;
    this.reserve(3 * SHORT_TEXT);
    const { bytes } = this;
    let end = this.position;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (isSurrogate(code)) return false;
      end = encodeCodePoint(code, bytes, end);
    }
    this.position = end;
    return true;
  }

  private longText(text: string): void {
    if (this.shortWideText(text)) return;
    if (this.position + text.length * 3 > this.bytes.length) this.reserve(utf8Room(text));
    const written = encodeUtf8(text, this.bytes, this.position);
    if (!this.replaceInvalid && lostHalfPair(text, this.bytes, this.position, written)) {
      throw new BSONError(
        'invalid-utf8',
        'The text holds a lone surrogate (half a surrogate pair)',
      );
    }
    this.position += written;
  }

  /** Text ended by a zero, as in names and regexes. */
  cstring(text: string): void {
    if (text.includes('\0')) {
      throw new BSONError('invalid-name', 'A field name cannot hold a zero byte');
    }
    this.text(text);
    this.byte(0);
  }

  string(text: string): void {
    const start = this.position;
    const end = this.putShortAscii(text, LENGTH_SIZE);
    if (end === NOT_SHORT_ASCII) {
      this.longString(text);
    } else {
      this.view.setInt32(start, text.length + 1, true);
      this.position = end + 1;
    }
  }

  private longString(text: string): void {
    const start = this.claim(LENGTH_SIZE);
    this.longText(text);
    this.closeString(start);
  }

  /** Ends a string whose length was claimed at `start`. */
  closeString(start: number): void {
    this.byte(0);
    this.view.setInt32(start, this.position - start - LENGTH_SIZE, true);
  }

  binary(source: Uint8Array, subtype: number): void {
    const data = toUint8Array(source);
    const isOld = subtype === OLD_BINARY_SUBTYPE;
    this.int32(isOld ? data.length + LENGTH_SIZE : data.length);
    this.byte(subtype);
    if (isOld) this.int32(data.length);
    this.copy(data, 0, data.length);
  }

  /** Starts an element and returns its position, for `setType` once the value is written. */
  field(name: string): number {
    const at = this.position;
    const end = this.putShortAscii(name, 1);
    if (end === NOT_SHORT_ASCII) this.longField(name);
    else this.position = end + 1;
    return at;
  }

  private longField(name: string): void {
    this.claim(1);
    this.cstring(name);
  }

  /** Like `field`, for an item of an array. */
  item(index: number): number {
    const at = this.claim(1);
    this.digits(index);
    this.byte(0);
    return at;
  }

  setType(at: number, type: number): void {
    this.bytes[at] = type;
  }

  /** A whole number from 0 to 2^31, in decimal. */
  digits(value: number): void {
    let count = 1;
    for (let bound = 10; bound <= value; bound *= 10) count++;
    const start = this.claim(count);
    const { bytes } = this;
    for (let at = start + count - 1, rest = value >>> 0; at >= start; at--) {
      const tens = (rest / 10) >>> 0;
      bytes[at] = 0x30 + rest - tens * 10;
      rest = tens;
    }
  }

  /** Removes and returns all that was written since `start`, so that it can be written again later. */
  setAside(start: number): Uint8Array {
    const bytes = this.bytes.slice(start, this.position);
    this.position = start;
    return bytes;
  }

  /** Starts a document, an array or code with scope. */
  open(): number {
    return this.claim(LENGTH_SIZE);
  }

  /** Ends the document or array that `open` started. */
  close(start: number): void {
    this.byte(0);
    this.setLength(start);
  }

  setLength(start: number): void {
    this.view.setInt32(start, this.position - start, true);
  }

  /** All that was written, as a view that is good until the next write. */
  written(): Uint8Array {
    return this.bytes.subarray(0, this.position);
  }

  /** All that was written, in memory that no later use of the writer touches. */
  result(): Uint8Array {
    this.checkSize();
    const { bytes, position } = this;
    if (bytes.length <= MAX_REUSED_CAPACITY || position < bytes.length * 0.75) {
      return pooledCopyOf(bytes, 0, position);
    }
    // A large buffer is not kept for reuse, so one that is nearly full is given away, not copied.
    this.use(new Uint8Array(INITIAL_CAPACITY));
    this.position = 0;
    return bytes.subarray(0, position);
  }
}
