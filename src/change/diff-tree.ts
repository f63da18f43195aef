import { Builder } from '../core/document/builder.js';
import type { Document } from '../core/document/document.js';
import type { Element } from '../core/document/element.js';
import { isIndex } from '../core/wire/path.js';
import * as Type from '../core/wire/type-codes.js';

/** An oplog's diff of one document or array, while it is put together. `query/update/oplog-diff.ts` has the format. */
export class DiffTree {
  readonly isArray: boolean;
  /** An array's new length. */
  length: number | undefined;
  readonly removed: string[] = [];
  /** Values that stay in their place, or come last if they are new. */
  readonly set = new Map<string, unknown>();
  /** Values that go to the end. */
  readonly moved = new Map<string, unknown>();
  readonly inner = new Map<string, DiffTree>();

  constructor(isArray: boolean) {
    this.isArray = isArray;
  }

  /** The tree of a diff that only sets values, at any depth. None for any other diff. */
  static ofSets(diff: Document): DiffTree | undefined {
    const parts = diff.elems();
    const tree = new DiffTree(parts[0]?.name === 'a' && parts[0].value() === true);
    const take = (part: Element): unknown => {
      const [section, name] = [part.name[0], part.name.slice(1)];
      if (tree.isArray && !isIndex(name)) return false;
      if (tree.isArray && section === 'u') return tree.set.set(name, part);
      if (part.type !== Type.DOCUMENT) return false;
      const body = part.embeddedObject();
      if (part.name === 'u') return body.elems().every((each) => tree.set.set(each.name, each));
      const inner = section === 's' ? DiffTree.ofSets(body) : undefined;
      return inner && tree.inner.set(name, inner);
    };
    return parts.slice(tree.isArray ? 1 : 0).every(take) ? tree : undefined;
  }

  /** Whether one diff can say what this and then a later one of `ofSets` say. */
  canAbsorb(later: DiffTree): boolean {
    if (later.isArray !== this.isArray) return false;
    for (const [name, inner] of later.inner)
      if (this.set.has(name) || this.inner.get(name)?.canAbsorb(inner) === false) return false;
    return true;
  }

  absorb(later: DiffTree): void {
    for (const [name, value] of later.set) {
      this.inner.delete(name);
      this.set.set(name, value);
    }
    for (const [name, inner] of later.inner) {
      if (this.inner.has(name)) this.inner.get(name)?.absorb(inner);
      else this.inner.set(name, inner);
    }
  }

  /** The `o` of an entry with this diff. */
  toUpdate(): Document {
    return new Builder()
      .appendInt32('$v', 2)
      .object('diff', (diff) => this.write(diff))
      .obj();
  }

  private write(diff: Builder): void {
    const { length, removed, set, moved, inner } = this;
    const writeInner = (name: string): unknown =>
      diff.object(`s${name}`, (fields) => inner.get(name)?.write(fields));
    if (this.isArray) {
      diff.appendBoolean('a', true);
      if (length !== undefined) diff.appendInt32('l', length);
      for (const index of [...set.keys(), ...inner.keys()].sort((a, b) => Number(a) - Number(b))) {
        if (inner.has(index)) writeInner(index);
        else diff.append(`u${index}`, set.get(index));
      }
    } else {
      diff.appendDocument('d', new Map(removed.map((name) => [name, false])));
      diff.appendDocument('u', set).appendDocument('i', moved);
      for (const name of inner.keys()) writeInner(name);
    }
  }
}
