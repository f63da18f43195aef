import { type Document, derive } from '../../core/document/document.js';
import { RUN_PROJECTIONS } from '../../core/document/selector.js';
import { KernelPlan } from '../../core/kernel/paths.js';
import { Cursor, countElements } from '../../core/wire/cursor.js';
import { fault } from '../../core/wire/errors/fault.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import type { PathNode } from '../../core/wire/path-plan.js';
import { PatternCache } from '../../core/wire/pattern-cache.js';
import * as Type from '../../core/wire/type-codes.js';
import { isContainerType } from '../../core/wire/types.js';
import { checkDepth } from '../../core/wire/validate.js';
import type { Writer } from '../../core/wire/writer.js';
import { type CollationOptions, rulesOf } from '../collation.js';
import { positionalMatcherOf } from '../filter/matcher.js';
import { compileSpec } from '../specification.js';
import { copyItem } from '../value-set.js';
import { type Leaf, type Projection, projectionOf } from './plan.js';

/** Options for `project` and `compileProjection`. */
export interface ProjectOptions extends CollationOptions {
  /** The filter that found the document, which tells `'a.$'` the item to keep. */
  filter?: object;
  /** Keep `_id` unless it is excluded, as the server does. Default: false. */
  keepId?: boolean;
}

/**
 * A new document with only the paths that `spec` gives a 1, or without those that it gives a 0. It
 * keeps the nesting and goes through arrays. `$slice`, `$elemMatch` and `'a.$'` pick from an array.
 *
 * @example
 * project(doc, { name: 1, 'items.sku': 1, reviews: { $slice: -3 } });
 */
export function project(doc: Document, spec: object, options?: ProjectOptions): Document {
  const { filter, keepId, collation } = options ?? {};
  if (filter === undefined && keepId !== true && collation === undefined)
    return projections.get(spec)(doc);
  return projectionsWithOptions.get([spec, { filter, keepId, collation }])(doc);
}

const projections = /* @__PURE__ */ new PatternCache((spec) => compileProjection(spec));
const projectionsWithOptions = /* @__PURE__ */ new PatternCache(
  ([spec, options]: [object, ProjectOptions]) => compileProjection(spec, options),
);

/** `project` as a function, for many documents. */
export function compileProjection(
  spec: object,
  options?: ProjectOptions,
): (doc: Document) => Document {
  const rules = rulesOf(options);
  const matcher =
    options?.filter === undefined ? undefined : positionalMatcherOf(options.filter, rules);
  const projection = compileSpec(
    spec,
    (fields) => projectionOf(fields, options?.keepId === true, matcher !== undefined),
    true,
    rules,
  );
  const { plan, leaves, positional, isIncluding } = projection;
  const pick = (doc: Document): Document =>
    derive(doc, (out, bytes, offset) => {
      const position = positional.size > 0 ? matcher?.positionIn(bytes, offset) : undefined;
      new Projector(out, projection, position ?? NOT_FOUND).copyFields(bytes, offset, plan.root, 1);
    });
  if (leaves.every(({ kind }) => kind === 'include' || kind === 'exclude')) {
    const onKernel = new KernelPlan(plan);
    RUN_PROJECTIONS.set(pick, (run, asItems, scratch) =>
      onKernel.pick(run, isIncluding, asItems, scratch),
    );
  }
  return pick;
}

class Projector {
  private readonly out: Writer;
  private readonly projection: Projection;
  /** The item that `$` stands for, until the first array on its path has used it. */
  private position: number | undefined;
  /** Inside an array that is directly in an array, where `$slice` does not reach. */
  private isInNestedArray = false;

  constructor(out: Writer, projection: Projection, position: number) {
    this.out = out;
    this.projection = projection;
    this.position = position;
  }

  copyFields(bytes: Uint8Array, offset: number, { children }: PathNode, depth: number): void {
    const { out } = this;
    const { leaves, isIncluding } = this.projection;
    const last: [Cursor, Leaf & { place: number }][] = [];
    for (const field = new Cursor(bytes, offset); field.next(); ) {
      const child = children?.match(bytes, field.at);
      const leaf = child === undefined || child.end === NOT_FOUND ? undefined : leaves[child.end];
      if (leaf?.kind === '$elemMatch' && isIncluding) {
        // The server puts these after the other fields, in the specification's order.
        last.push([Object.assign(new Cursor(bytes, offset), field), leaf]);
      } else if (leaf !== undefined) {
        this.copyLeaf(field, leaf);
      } else if (child !== undefined && isContainerType(field.type)) {
        out.copy(bytes, field.at, field.value);
        this.copyContainer(field, child, depth + 1);
      } else if (!isIncluding) {
        out.copy(bytes, field.at, field.end);
      }
    }
    if (last.length > 1) last.sort(([, a], [, b]) => a.place - b.place);
    for (const [field, leaf] of last) this.copyLeaf(field, leaf);
  }

  private copyLeaf(field: Cursor, leaf: Leaf): void {
    const { out } = this;
    const { bytes, at, value } = field;
    if (leaf.kind === 'exclude') return;
    const isWhole = leaf.kind === 'include' || (leaf.kind === '$slice' && this.isInNestedArray);
    if (isWhole || field.type !== Type.ARRAY) {
      if (leaf.kind !== '$elemMatch') out.copy(bytes, at, field.end);
      return;
    }
    const [skip, count] = this.rangeOf(field, leaf);
    if (skip === NOT_FOUND) return;
    out.copy(bytes, at, value);
    const start = out.open();
    for (
      let item = new Cursor(bytes, value), index = 0;
      index - skip < count && item.next();
      index++
    ) {
      if (index >= skip) copyItem(out, index - skip, item);
    }
    out.close(start);
  }

  /** Which items of an array to keep; from `NOT_FOUND` to leave the array out. */
  private rangeOf(array: Cursor, leaf: Leaf): [skip: number, count: number] {
    const { bytes, value } = array;
    if (leaf.kind === '$slice')
      return [
        leaf.skip < 0 ? Math.max(countElements(bytes, value) + leaf.skip, 0) : leaf.skip,
        leaf.count,
      ];
    if (leaf.kind !== '$elemMatch') return this.positionalRange(array);
    for (let item = new Cursor(bytes, value), index = 0; item.next(); index++) {
      if (leaf.matches(item)) return [index, 1];
    }
    return [NOT_FOUND, 0];
  }

  private positionalRange({ bytes, at, value }: Cursor): [skip: number, count: number] {
    const { position } = this;
    if (position === undefined) return [0, Number.POSITIVE_INFINITY];
    if (position === NOT_FOUND || position >= countElements(bytes, value)) {
      throw fault(
        bytes,
        at,
        'The filter matched no item of this array for .$ to keep',
        'invalid-query',
      );
    }
    this.position = undefined;
    return [position, 1];
  }

  private copyContainer(container: Cursor, node: PathNode, depth: number): void {
    const { out, isInNestedArray } = this;
    const { positional, isIncluding } = this.projection;
    const { bytes, type, value } = container;
    checkDepth(bytes, value, depth);
    const start = out.open();
    if (type === Type.DOCUMENT) {
      this.copyFields(bytes, value, node, depth);
    } else {
      const [skip, count] = positional.has(node)
        ? this.positionalRange(container)
        : [0, Number.POSITIVE_INFINITY];
      for (
        let item = new Cursor(bytes, value), index = 0, kept = 0;
        index - skip < count && item.next();
        index++
      ) {
        if (index < skip) continue;
        if (isContainerType(item.type)) {
          out.setType(out.item(kept++), item.type);
          this.isInNestedArray ||= item.type === Type.ARRAY;
          this.copyContainer(item, node, depth + 1);
          this.isInNestedArray = isInNestedArray;
        } else if (!isIncluding) {
          copyItem(out, kept++, item);
        }
      }
    }
    out.close(start);
  }
}
