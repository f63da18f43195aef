import { isTruthy } from '../../document/conversions.js';
import { type Document, derive } from '../../document/document.js';
import { Cursor } from '../../wire/cursor.js';
import * as Type from '../../wire/type-codes.js';
import { isContainerType, isNumberType } from '../../wire/types.js';
import { checkDepth } from '../../wire/validate.js';
import type { Writer } from '../../wire/writer.js';
import {
  checkPlainPath,
  checkQueryDepth,
  compileSpec,
  invalid,
  type Operand,
  partsOf,
} from '../specification.js';

/** The named paths as a tree, with `null` where one ends. */
type Tree = Map<string, Tree | null>;

interface Choice {
  readonly field: Operand;
  readonly names: string[];
  readonly isWanted: boolean;
}

/**
 * A new document with only the paths that `spec` gives a 1, or without those that it gives a 0. It
 * keeps the nesting and goes through arrays. Unlike the server, it keeps `_id` only when asked to,
 * or when excluding.
 *
 * @example
 * project(doc, { name: 1, 'items.sku': 1 });
 */
export function project(doc: Document, spec: object): Document {
  return compileProjection(spec)(doc);
}

export function compileProjection(spec: object): (doc: Document) => Document {
  const { tree, isIncluding } = compileSpec(spec, (fields) => {
    const choices = fields.flatMap((field) => choicesIn(field, []));
    // As on the server, `_id` alone may go against the rest.
    const isId = ({ names }: Choice): boolean => names.join('.') === '_id';
    const isIncluding =
      (choices.find((choice) => !isId(choice)) ?? choices.at(0))?.isWanted ?? false;
    const tree: Tree = new Map();
    for (const choice of choices) {
      if (choice.isWanted === isIncluding) addPath(tree, choice);
      else if (!isId(choice))
        throw invalid(choice.field, 'A projection cannot both include and exclude');
    }
    return { tree, isIncluding };
  });
  return (doc) =>
    derive(doc, (out, bytes, offset) => copyFields(out, bytes, offset, tree, isIncluding, 1));
}

function choicesIn(field: Operand, parents: string[]): Choice[] {
  checkPlainPath(field);
  const names = [...parents, ...field.name.split('.')];
  checkQueryDepth(field, names.length);
  const parts = field.type === Type.DOCUMENT ? partsOf(field) : [];
  if (parts.length > 0) return parts.flatMap((part) => choicesIn(part, names));
  if (field.type !== Type.BOOLEAN && !isNumberType(field.type)) {
    throw invalid(field, 'A projection takes 1 or 0, or true or false');
  }
  return [{ field, names, isWanted: isTruthy(field.bytes, field.type, field.value) }];
}

function addPath(root: Tree, { field, names }: Choice): void {
  let tree = root;
  for (const [step, name] of names.entries()) {
    const isLast = step === names.length - 1;
    if (!tree.has(name)) tree.set(name, isLast ? null : new Map());
    const next = tree.get(name);
    if (isLast !== (next === null)) {
      throw invalid(field, 'A projection names a path and a path inside it');
    }
    if (next) tree = next;
  }
}

function copyFields(
  out: Writer,
  bytes: Uint8Array,
  offset: number,
  tree: Tree,
  isIncluding: boolean,
  depth: number,
): void {
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    const branch = tree.get(field.name());
    if (branch && isContainerType(field.type)) {
      out.copy(bytes, field.at, field.value);
      copyContainer(out, field, branch, isIncluding, depth + 1);
    } else if ((branch === null) === isIncluding) {
      out.copy(bytes, field.at, field.end);
    }
  }
}

function copyContainer(
  out: Writer,
  { bytes, type, value }: Cursor,
  tree: Tree,
  isIncluding: boolean,
  depth: number,
): void {
  checkDepth(bytes, value, depth);
  const start = out.open();
  if (type === Type.DOCUMENT) {
    copyFields(out, bytes, value, tree, isIncluding, depth);
  } else {
    for (let item = new Cursor(bytes, value), index = 0; item.next(); ) {
      const isContainer = isContainerType(item.type);
      if (isContainer || !isIncluding) out.setType(out.item(index++), item.type);
      if (isContainer) copyContainer(out, item, tree, isIncluding, depth + 1);
      else if (!isIncluding) out.copy(bytes, item.value, item.end);
    }
  }
  out.close(start);
}
