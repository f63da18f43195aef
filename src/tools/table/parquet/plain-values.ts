import { printHex } from '../../../core/json/print/scalars.js';
import { bareStyleOf } from '../../../core/json/print/style.js';
import {
  UUID_SIZE,
  UUID_SUBTYPE,
  type UUIDOrder,
  uuidBytes,
  uuidText,
} from '../../../core/values/uuid.js';
import { binaryData, binarySubtype, valueStart } from '../../../core/wire/elements.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { readInt32, readInt64Rounded } from '../../../core/wire/numbers.js';
import { BINARY_HEADER_SIZE, LENGTH_SIZE, OBJECT_ID_SIZE } from '../../../core/wire/sizes.js';
import * as Type from '../../../core/wire/type-codes.js';
import { Writer } from '../../../core/wire/writer.js';
import { ValuePrinter } from '../value-printer.js';
import { copyRun, type Words } from '../words.js';
import { unscaledOf } from './decimals.js';
import { WIDE_DECIMAL_SIZE } from './elements.js';
import { INT64_PRECISION, type Leaf } from './layout.js';
import type { Shred } from './shredder.js';

/** Each byte is its own place in the text. */
const COUNTING_UUID = '000102030405060708090a0b0c0d0e0f';

/** Copies a column's values out of BSON, in Parquet's plain encoding. */
export class PlainValues {
  /** The values of the last column. */
  readonly out = new Writer(FORMAT_MAX_SIZE);
  private readonly json = new ValuePrinter(this.out, bareStyleOf('canonical'));
  /** For each byte of a legacy UUID, its place in the standard order. */
  private readonly legacyOrder: Uint8Array;
  private readonly order: UUIDOrder;

  constructor(uuid: UUIDOrder) {
    this.order = uuid;
    this.legacyOrder = uuidBytes(COUNTING_UUID, uuid);
  }

  /** Returns an element that the column cannot hold, or `NOT_FOUND`. */
  write(source: Words, leaf: Leaf, shred: Shred): number {
    const { bytes, view } = source;
    const { out } = this;
    const { items: elements, length: count } = shred.elements;
    const { items: values } = shred.values;
    out.position = 0;
    // A loop for each type, so that none has to choose again for each value.
    switch (leaf.kind) {
      case 'boolean':
        out.claim(Math.ceil(count / 8));
        out.bytes.fill(0, 0, out.position);
        for (let i = 0; i < count; i++) out.bytes[i >> 3] |= bytes[values[i]] << (i & 7);
        break;
      case 'int32':
        for (let i = 0; i < count; i++) out.int32(view.getInt32(values[i], true));
        break;
      case 'int64':
      case 'timestamp':
        for (let i = 0; i < count; i++) this.int64(view, bytes[elements[i]], values[i]);
        break;
      case 'double':
        for (let i = 0; i < count; i++) this.double(source, bytes[elements[i]], values[i]);
        break;
      case 'decimal':
        for (let i = 0; i < count; i++) {
          if (!this.decimal(bytes, bytes[elements[i]], values[i], leaf)) return elements[i];
        }
        break;
      case 'string':
        for (let i = 0; i < count; i++) {
          this.run(source, values[i] + LENGTH_SIZE, view.getInt32(values[i], true) - 1);
        }
        break;
      case 'bytes':
        for (let i = 0; i < count; i++) {
          this.run(source, values[i] + BINARY_HEADER_SIZE, view.getInt32(values[i], true));
        }
        break;
      case 'key':
        for (let i = 0; i < count; i++) {
          this.run(source, elements[i] + 1, valueStart(bytes, elements[i]) - elements[i] - 2);
        }
        break;
      case 'objectId':
        for (let i = 0; i < count; i++) {
          out.int32(2 * OBJECT_ID_SIZE);
          printHex(out, bytes, values[i], values[i] + OBJECT_ID_SIZE);
        }
        break;
      case 'uuid':
        for (let i = 0; i < count; i++) this.uuid(bytes, values[i]);
        break;
      case 'uuidText':
        for (let i = 0; i < count; i++) this.uuidText(bytes, values[i]);
        break;
      case 'json':
        for (let i = 0; i < count; i++) {
          const start = out.claim(LENGTH_SIZE);
          this.json.print(bytes, bytes[elements[i]], values[i]);
          out.view.setInt32(start, out.position - start - LENGTH_SIZE, true);
        }
    }
    return NOT_FOUND;
  }

  private run(source: Words, start: number, length: number): void {
    const { out } = this;
    const to = out.claim(LENGTH_SIZE + length);
    out.view.setInt32(to, length, true);
    copyRun(source, start, length, out, to + LENGTH_SIZE);
  }

  private int64(view: DataView, type: number, value: number): void {
    const low = view.getInt32(value, true);
    this.out.int32(low);
    this.out.int32(type === Type.INT32 ? low >> 31 : view.getInt32(value + 4, true));
  }

  private double({ bytes, view }: Words, type: number, value: number): void {
    // As bits, which keeps those of a NaN.
    if (type === Type.DOUBLE) this.int64(view, type, value);
    else
      this.out.double(
        type === Type.INT32 ? readInt32(bytes, value) : readInt64Rounded(bytes, value),
      );
  }

  private uuid(bytes: Uint8Array, value: number): void {
    const { out, legacyOrder } = this;
    const to = out.claim(UUID_SIZE);
    const isStandard = binarySubtype(bytes, value) === UUID_SUBTYPE;
    for (let i = 0; i < UUID_SIZE; i++) {
      out.bytes[to + (isStandard ? i : legacyOrder[i])] = bytes[value + BINARY_HEADER_SIZE + i];
    }
  }

  private uuidText(bytes: Uint8Array, value: number): void {
    const text = uuidText(binaryData(bytes, value), binarySubtype(bytes, value), this.order) ?? '';
    this.out.int32(text.length);
    this.out.ascii(text);
  }

  private decimal(bytes: Uint8Array, type: number, value: number, leaf: Leaf): boolean {
    const { out } = this;
    const unscaled = unscaledOf(bytes, type, value, leaf);
    if (unscaled === undefined) return false;
    if (leaf.precision <= INT64_PRECISION) {
      out.bigInt64(unscaled);
    } else {
      const to = out.claim(WIDE_DECIMAL_SIZE);
      out.view.setBigInt64(to, unscaled >> 64n);
      out.view.setBigUint64(to + 8, BigInt.asUintN(64, unscaled));
    }
    return true;
  }
}
