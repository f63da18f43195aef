import { Builder } from '../core/document/builder.js';
import type { Document } from '../core/document/document.js';
import type { Element } from '../core/document/element.js';
import { BSONError, quote } from '../core/wire/errors/bson-error.js';
import * as Type from '../core/wire/type-codes.js';
import { isContainerType } from '../core/wire/types.js';

// An event's `updateDescription` is an oplog's diff, flattened into dotted paths. This makes it a diff again.

/** What happens inside one document or array. */
class Node {
  readonly set = new Map<string, Element>();
  readonly removed: string[] = [];
  readonly inner = new Map<string, Node>();
  length: number | undefined;

  at(names: string[]): Node {
    if (names.length === 0) return this;
    const node = this.inner.get(names[0]) ?? new Node();
    this.inner.set(names[0], node);
    return node.at(names.slice(1));
  }
}

/** The `o` of the oplog entry that an event was made from, as far as `before` can tell it. */
export function updateOf(description: Document, before: Document): Document {
  const root = new Node();
  const spelled = description.getDocument('disambiguatedPaths', undefined);
  const namesOf = (path: string): string[] => {
    if (spelled === undefined) return namesIn(before, path, path);
    const parts = spelled.getObjectField(path).elems();
    return parts.length > 0 ? parts.map((part) => String(part.value())) : path.split('.');
  };
  const place = (path: string): [Node, string] => {
    const names = namesOf(path);
    return [root.at(names.slice(0, -1)), names[names.length - 1]];
  };
  for (const each of description.getObjectField('truncatedArrays').vals('document'))
    root.at(namesOf(each.getString('field'))).length = each.getNumber('newSize');
  for (const [node, name] of description.getObjectField('removedFields').vals('string').map(place))
    node.removed.push(name);
  for (const field of description.getObjectField('updatedFields').elems()) {
    const [node, name] = place(field.name);
    node.set.set(name, field);
  }
  return new Builder()
    .appendInt32('$v', 2)
    .object('diff', (diff) => documentDiff(diff, root, before))
    .obj();
}

/** A dot parts two names only where it leads into a document or an array that is there. */
function namesIn(doc: Document, path: string, whole: string): string[] {
  const ways = [...path.matchAll(/\./g)]
    .map(({ index }) => doc.getField(path.slice(0, index)))
    .filter(({ type }) => isContainerType(type));
  if (ways.length === 0) return [path];
  if (ways.length > 1 || doc.hasField(path)) {
    const reason = `The event does not say which field ${quote(whole)} is; open the stream with showExpandedEvents`;
    throw new BSONError('invalid-path', reason);
  }
  const [{ name }] = ways;
  return [name, ...namesIn(ways[0].embeddedObject(), path.slice(name.length + 1), whole)];
}

function documentDiff(diff: Builder, { set, removed, inner }: Node, old: Document): void {
  const fields = [...set];
  // Fields that stay in place are listed first. So one that comes after a new field has moved to the end.
  const firstNew = fields.findIndex(([name]) => !old.hasField(name));
  const moved = firstNew < 0 ? [] : fields.splice(firstNew);
  diff.appendDocument('d', new Map(removed.map((name) => [name, false])));
  diff.appendDocument('u', new Map(fields)).appendDocument('i', new Map(moved));
  for (const [name, node] of inner) innerDiff(diff, name, node, old);
}

function arrayDiff(diff: Builder, { set, inner, length }: Node, old: Document): void {
  diff.appendBoolean('a', true);
  if (length !== undefined) diff.appendInt32('l', length);
  for (const index of [...set.keys(), ...inner.keys()].sort((a, b) => Number(a) - Number(b))) {
    const node = inner.get(index);
    if (node === undefined) diff.append(`u${index}`, set.get(index));
    else innerDiff(diff, index, node, old);
  }
}

function innerDiff(diff: Builder, name: string, node: Node, parent: Document): void {
  const names = [...node.set.keys(), ...node.inner.keys(), ...node.removed];
  // Over later data, an array may stand where a document was.
  const isArray =
    parent.getField(name).type === Type.ARRAY &&
    node.removed.length === 0 &&
    names.every((each) => /^\d+$/.test(each));
  diff.object(`s${name}`, (fields) =>
    (isArray ? arrayDiff : documentDiff)(fields, node, parent.getObjectField(name)),
  );
}
