import { finishField } from '../../core/codec/encode.js';
import { Cursor } from '../../core/wire/cursor.js';
import { documentLimit, valueEnd, valueStart } from '../../core/wire/elements.js';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { within } from '../../core/wire/errors/trail.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { isIndex } from '../../core/wire/path.js';
import { LENGTH_SIZE } from '../../core/wire/sizes.js';
import { padWithNulls } from '../../core/wire/splice.js';
import * as Type from '../../core/wire/type-codes.js';
import { isContainerType, typeName } from '../../core/wire/types.js';
import type { Writer } from '../../core/wire/writer.js';
import { copyItem, type Item, MISSING } from '../value-set.js';
import { copied, mustBe } from './field-changes.js';
import {
  Fields,
  Items,
  merged,
  type Node,
  POSITIONAL,
  type SortedFields,
  type Target,
} from './tree.js';

/** An item that is unset becomes null, so that the others keep their places. */
const UNSET_ITEM = Type.NULL;

/** Writes one document with the changes of a tree. Runs of untouched fields are copied as bytes. */
export class Updater implements Target {
  readonly bytes: Uint8Array;
  readonly offset: number;
  isInArray = false;
  private readonly out: Writer;
  /** The index that `$` stands for, or `NOT_FOUND`. */
  private readonly position: number;
  /** An oplog may be replayed over later changes, so a path that no longer fits is skipped. */
  private readonly isReplay: boolean;
  /** The bytes from here to the next change are yet to be copied. A run may span many levels. */
  private uncopied = 0;

  constructor(out: Writer, bytes: Uint8Array, offset: number, position: number, isReplay: boolean) {
    this.out = out;
    this.bytes = bytes;
    this.offset = offset;
    this.position = position;
    this.isReplay = isReplay;
  }

  /** Writes the document or array at `offset`, and returns its type. */
  container(fields: Fields, type: number, offset: number): number {
    this.uncopied = offset;
    this.copyUpTo(this.edit(fields, type, offset));
    return type;
  }

  private copyUpTo(end: number): void {
    this.out.copy(this.bytes, this.uncopied, end);
    this.uncopied = end;
  }

  /** Writes a container as far as its last change, mends its length, and returns where the old one ends. */
  private edit(fields: Fields, type: number, offset: number): number {
    const { out } = this;
    const limit = documentLimit(this.bytes, offset);
    const start = out.position + offset - this.uncopied;
    if (type === Type.ARRAY) this.editItems(fields.inOrder(), offset, limit);
    else this.editFields(fields.inOrder(), offset, limit);
    if (this.uncopied > offset) {
      out.view.setInt32(start, out.position + limit + 1 - this.uncopied - start, true);
    }
    return limit + 1;
  }

  private editFields({ names, set, nodes }: SortedFields, offset: number, limit: number): void {
    const { bytes } = this;
    const isFound: boolean[] = new Array(nodes.length);
    let left = nodes.length;
    for (let at = offset + LENGTH_SIZE; at < limit && left > 0; ) {
      const number = set.match(bytes, at);
      const { value } = set;
      const end = valueEnd(bytes, at, value, limit);
      if (number !== NOT_FOUND && isFound[number] !== true) {
        isFound[number] = true;
        left--;
        this.editValue(names[number], nodes[number], at, value, end, Type.EOO);
      }
      at = end;
    }
    if (left === 0) return;
    this.copyUpTo(limit);
    for (let number = 0; number < nodes.length; number++) {
      if (isFound[number] !== true) this.create(names[number], nodes[number]);
    }
  }

  private editItems({ names, nodes, indexes }: SortedFields, offset: number, limit: number): void {
    const { bytes, isInArray } = this;
    for (let number = 0; indexes.length < names.length && number < names.length; number++) {
      if (!isIndex(names[number])) this.refuseCreating(names[number], nodes[number], Type.ARRAY);
    }
    this.isInArray = true;
    let length = 0;
    let at = offset + LENGTH_SIZE;
    for (const { index, number } of indexes) {
      for (; at < limit && length <= index; length++) {
        const value = valueStart(bytes, at);
        const end = valueEnd(bytes, at, value, limit);
        if (length === index)
          this.editValue(names[number], nodes[number], at, value, end, UNSET_ITEM);
        at = end;
      }
      if (length > index) continue;
      this.copyUpTo(limit);
      if (this.pastEnd(names[number], nodes[number], length)) length = index + 1;
    }
    this.isInArray = isInArray;
  }

  /** Changes the element at `at`. If it is unset, it gets the type `unset`. */
  private editValue(
    name: string,
    node: Node,
    at: number,
    value: number,
    end: number,
    unset: number,
  ): void {
    const { out, bytes } = this;
    const type = bytes[at];
    if (node instanceof Fields && isContainerType(type)) {
      try {
        this.edit(this.withPosition(node), type, value);
      } catch (error) {
        throw within(error, name);
      }
      return;
    }
    this.copyUpTo(value);
    const typeAt = out.position - (value - at);
    finishField(out, typeAt, this.write(name, node, { bytes, type, value, end }) || unset);
    this.uncopied = end;
  }

  /** Writes the value of the field `name`, and returns its type; `EOO` when there is to be none. */
  private write(name: string, node: Node, old: Item): number {
    try {
      if (node instanceof Items) return this.pickedItems(node, old);
      if (!(node instanceof Fields)) return node.apply(this.out, old, this);
      const fields = this.withPosition(node);
      if (isContainerType(old.type)) return this.container(fields, old.type, old.value);
      if (old.type === Type.EOO) return this.newDocument(fields);
      for (const [inner, child] of fields.children) this.refuseCreating(inner, child, old.type);
      return copied(this.out, old);
    } catch (error) {
      throw within(error, name);
    }
  }

  /** Adds a field that was missing, and says whether its changes made anything of it. */
  private create(name: string, node: Node): boolean {
    const at = this.out.field(name);
    finishField(this.out, at, this.write(name, node, MISSING));
    return this.out.position > at;
  }

  private newDocument(fields: Fields): number {
    const { names, nodes } = fields.inOrder();
    const start = this.out.open();
    const made = names.filter((name, number) => this.create(name, nodes[number]));
    this.out.close(start);
    return made.length > 0 ? Type.DOCUMENT : Type.EOO;
  }

  /** For a field that its parent cannot have: an error, unless the changes leave a missing field alone. */
  private refuseCreating(name: string, node: Node, parentType: number): void {
    const { position } = this.out;
    const isNeeded = this.create(name, node) || needsPath(node);
    this.out.position = position;
    if (!isNeeded || this.isReplay) return;
    throw within(
      new BSONError(
        'invalid-path',
        `A value of type ${typeName(parentType)} cannot have the field ${quote(name)}`,
      ),
      name,
    );
  }

  private withPosition(fields: Fields): Fields {
    if (!fields.inOrder().hasPositional) return fields;
    if (this.position === NOT_FOUND)
      throw new BSONError(
        'invalid-query',
        'The filter matched no item of an array for $ to stand for',
      );
    const resolved = new Fields();
    for (const [name, node] of fields.children) {
      const index = name === POSITIONAL ? String(this.position) : name;
      resolved.children.set(index, merged(resolved.children.get(index), node));
    }
    return resolved;
  }

  /** Adds an item after the nulls that it needs, and says whether its changes made anything of it. */
  private pastEnd(name: string, node: Node, length: number): boolean {
    const { out } = this;
    const { position } = out;
    if (!this.create(name, node)) return false;
    const item = out.setAside(position);
    padWithNulls(out, length, Number(name));
    out.copy(item, 0, item.length);
    return true;
  }

  private pickedItems({ children, tests }: Items, array: Item): number {
    if (array.type !== Type.ARRAY) {
      if (array.type !== Type.EOO) throw mustBe('$[]', 'an array', array);
      throw new BSONError('missing-field', '$[] needs an array, but the field is missing');
    }
    const start = this.out.open();
    for (let item = new Cursor(array.bytes, array.value), index = 0; item.next(); index++) {
      let node: Node | undefined;
      for (const [name, child] of children) {
        if (tests.get(name)?.(item) ?? true) node = mergedAt(index, node, child);
      }
      this.item(index, item, node);
    }
    this.out.close(start);
    return Type.ARRAY;
  }

  private item(index: number, item: Item, node: Node | undefined): void {
    const { out, isInArray } = this;
    if (node === undefined) {
      copyItem(out, index, item);
      return;
    }
    this.isInArray = true;
    out.setType(out.item(index), this.write(String(index), node, item) || UNSET_ITEM);
    this.isInArray = isInArray;
  }
}

function mergedAt(index: number, a: Node | undefined, b: Node): Node {
  try {
    return merged(a, b);
  } catch (error) {
    throw within(error, index);
  }
}

function needsPath(node: Node): boolean {
  return node instanceof Fields || node instanceof Items
    ? [...node.children.values()].some(needsPath)
    : node.needsPath === true;
}
