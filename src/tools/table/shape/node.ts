import * as Type from '../../../core/wire/type-codes.js';
import { REPEATED_NAME, typeOfVariant } from './variants.js';

/** How many values, and the bytes of their elements. */
export interface Total {
  count: number;
  bytes: number;
}

/** What was seen at one path. Everything in it is in the order it first came. */
export class ShapeNode {
  /** How many names and arrays lead here. */
  readonly depth: number;
  readonly byType = new Map<number, Total>();
  /** The set of the values' variants. */
  variants = 0;
  /** How many of the values came after another of that name in their document. */
  repeats = 0;
  wholeDigits = 0;
  neededScale = 0;
  writtenScale = 0;
  readonly fields = new Map<string, ShapeNode>();
  /** In place of `fields`, once names are taken as data: the values under any name. */
  anyField: ShapeNode | undefined;
  /** The items of arrays here, whatever their index. */
  items: ShapeNode | undefined;
  /** What its documents and arrays hold is too deep to be kept. */
  isCut = false;

  constructor(depth: number) {
    this.depth = depth;
  }

  /** How many documents had a value here. */
  get count(): number {
    let count = -this.repeats;
    for (const total of this.byType.values()) count += total.count;
    return count;
  }

  /** Whether some value is not a document with fields. */
  get isLeaf(): boolean {
    return (this.variants & ~(1 << Type.DOCUMENT)) !== 0;
  }

  /** How many of the values are documents. */
  get documents(): number {
    return this.byType.get(Type.DOCUMENT)?.count ?? 0;
  }

  addValues(variant: number, count: number, bytes: number): void {
    if (variant === REPEATED_NAME) {
      this.repeats += count;
    } else {
      this.variants |= 1 << variant;
      this.addTotal(typeOfVariant(variant), count, bytes);
    }
  }

  addDigits(whole: number, neededScale: number, writtenScale: number): void {
    this.wholeDigits = Math.max(this.wholeDigits, whole);
    this.neededScale = Math.max(this.neededScale, neededScale);
    this.writtenScale = Math.max(this.writtenScale, writtenScale);
  }

  /** The node of a name, or of the items for none, if it is there. */
  child(name: string | undefined): ShapeNode | undefined {
    return name === undefined ? this.items : (this.anyField ?? this.fields.get(name));
  }

  addChild(name: string | undefined): ShapeNode {
    const child = new ShapeNode(this.depth + 1);
    if (name === undefined) this.items = child;
    else this.fields.set(name, child);
    return child;
  }

  children(): ShapeNode[] {
    return [...this.fields.values(), this.anyField, this.items].filter(
      (node) => node !== undefined,
    );
  }

  /** A new node for the values under all the names. */
  unionOfFields(): ShapeNode {
    const union = new ShapeNode(this.depth + 1);
    for (const field of this.fields.values()) union.absorb(field);
    return union;
  }

  /** Stops telling the names apart. */
  fold(): ShapeNode {
    this.anyField ??= this.unionOfFields();
    this.fields.clear();
    return this.anyField;
  }

  private absorb(other: ShapeNode): void {
    for (const [type, { count, bytes }] of other.byType) this.addTotal(type, count, bytes);
    this.variants |= other.variants;
    this.repeats += other.repeats;
    this.isCut ||= other.isCut;
    this.addDigits(other.wholeDigits, other.neededScale, other.writtenScale);
    if (other.anyField) this.fold().absorb(other.anyField);
    for (const [name, field] of other.fields)
      (this.child(name) ?? this.addChild(name)).absorb(field);
    if (other.items) (this.items ?? this.addChild(undefined)).absorb(other.items);
  }

  private addTotal(type: number, count: number, bytes: number): void {
    const total = this.byType.get(type);
    if (total === undefined) {
      this.byType.set(type, { count, bytes });
    } else {
      total.count += count;
      total.bytes += bytes;
    }
  }
}
