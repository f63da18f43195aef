import { Cursor } from '../core/wire/cursor.js';
import { readInt32 } from '../core/wire/numbers.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../core/wire/sizes.js';
import * as Type from '../core/wire/type-codes.js';
import { checkDepth } from '../core/wire/validate.js';
import type { Writer } from '../core/wire/writer.js';
import { damaged, END, type Items, Stream } from './stream.js';

// An interleaved section holds rows that are documents or arrays. It starts with a reference document,
// whose leaves are each a stream. The streams take their items from the column as they need them.

/** The oldest kind, in which an array of the reference is a leaf. */
const DOCUMENTS_ONLY = 0xf0;
const OF_ARRAYS = 0xf2;

export function isSection(control: number): boolean {
  return control >= DOCUMENTS_ONLY && control <= OF_ARRAYS;
}

/** An element of the reference: a leaf with its stream, or else a container. */
interface Part {
  readonly type: number;
  /** Where its name lies, with the zero after it. */
  readonly name: number;
  readonly nameEnd: number;
  readonly stream: Stream | undefined;
  readonly children: Part[];
}

export class Section {
  readonly type: number;
  private readonly items: Items;
  private readonly opensArrays: boolean;
  private readonly streams: Stream[] = [];
  private readonly parts: Part[];

  /** Takes the control byte and the reference. */
  constructor(items: Items) {
    const { bytes, at, limit } = items;
    const reference = at + 1;
    this.items = items;
    this.type = bytes[at] === OF_ARRAYS ? Type.ARRAY : Type.DOCUMENT;
    this.opensArrays = bytes[at] !== DOCUMENTS_ONLY;
    items.at = reference + readInt32(bytes, reference);
    if (reference + EMPTY_DOCUMENT_SIZE > limit || items.at > limit)
      throw damaged('The reference of a section runs past its end');
    this.parts = this.partsOf(reference, 1);
    if (this.streams.length === 0) throw damaged('The reference of a section has no value');
  }

  private partsOf(offset: number, depth: number): Part[] {
    const { bytes } = this.items;
    const parts: Part[] = [];
    checkDepth(bytes, offset, depth);
    for (const field = new Cursor(bytes, offset); field.next(); ) {
      const { type, at, value, end } = field;
      const isLeaf = type !== Type.DOCUMENT && !(type === Type.ARRAY && this.opensArrays);
      const stream = isLeaf ? new Stream(this.items) : undefined;
      stream?.last.setLiteral(type, bytes, value, end);
      if (stream) this.streams.push(stream);
      const children = isLeaf ? [] : this.partsOf(value, depth + 1);
      parts.push({ type, name: at + 1, nameEnd: value, stream, children });
    }
    return parts;
  }

  /** Moves to the next row, or takes the section's end and returns false. The last row can then still be written. */
  next(): boolean {
    const { items, streams } = this;
    if (streams[0].isUsedUp() && items.bytes[items.at] === END) {
      if (items.at === items.limit) throw damaged('A section has no end');
      if (!streams.every((stream) => stream.isUsedUp()))
        throw damaged('A stream has more rows than the others of its section');
      items.at++;
      return false;
    }
    for (const stream of streams) stream.next();
    return true;
  }

  /** Writes the row as a value, and says whether it has anything in it. One that has not is a skip. */
  write(out: Writer, parts = this.parts): boolean {
    const start = out.open();
    for (const { type, name, nameEnd, stream, children } of parts) {
      if (stream?.hasValue === false) continue;
      const at = out.position;
      out.byte(stream ? stream.last.type : type);
      out.copy(this.items.bytes, name, nameEnd);
      if (stream) stream.last.write(out);
      // A container that is empty in the reference is in every row.
      else if (!this.write(out, children) && children.length > 0) out.position = at;
    }
    const hasFields = out.position > start + LENGTH_SIZE;
    out.close(start);
    return hasFields;
  }
}
