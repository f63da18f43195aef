import type { Document } from '../core/document/document.js';
import type { Element } from '../core/document/element.js';
import { BSONError, quote } from '../core/wire/errors/bson-error.js';
import { MAX_DEPTH, TOO_DEEP } from '../core/wire/limits.js';
import { isIndex } from '../core/wire/path.js';
import * as Type from '../core/wire/type-codes.js';
import { isContainerType } from '../core/wire/types.js';
import { DiffTree } from './diff-tree.js';

// An event, and an oplog entry before MongoDB 5.0, name what changed by dotted paths. This makes a diff of them.
// Either may be applied over later data, so a path that no longer fits is left for a later change to settle.

/** Up to this many lookups in one container, a scan for each costs less than an index. */
const FEW_LOOKUPS = 8;

/** A document or an array as it was before, and what happens inside it. */
class Container {
  readonly diff: DiffTree;
  private readonly doc: Document;
  private readonly children = new Map<string, Container>();
  private byName: Map<string, Element> | undefined;
  private lookups = 0;

  constructor(doc: Document, isArray: boolean) {
    this.doc = doc;
    this.diff = new DiffTree(isArray);
  }

  field(name: string): Element | undefined {
    if (++this.lookups > FEW_LOOKUPS) {
      this.byName ??= new Map(
        this.doc
          .elems()
          .reverse()
          .map((each) => [each.name, each]),
      );
      return this.byName.get(name);
    }
    const field = this.doc.getField(name);
    return field.eoo() ? undefined : field;
  }

  mayHave(name: string): boolean {
    return !this.diff.isArray || isIndex(name);
  }

  child(name: string): Container | undefined {
    const field = this.children.has(name) ? undefined : this.field(name);
    if (field !== undefined && isContainerType(field.type))
      this.children.set(name, new Container(field.embeddedObject(), field.type === Type.ARRAY));
    return this.children.get(name);
  }

  /** Goes along a path as far as containers are there, but not into its last name. Gives the names that are left. */
  enter(names: string[]): [Container, string[]] {
    let [at, depth]: [Container, number] = [this, 0];
    for (; depth < names.length - 1; depth++) {
      const child = at.child(names[depth]);
      if (child === undefined) break;
      at.diff.inner.set(names[depth], child.diff);
      at = child;
    }
    return [at, names.slice(depth)];
  }
}

function partsOf(path: string): string[] {
  const names = path.split('.', MAX_DEPTH + 1);
  if (names.length > MAX_DEPTH) throw new BSONError('too-deep', TOO_DEEP, { path });
  return names;
}

/** The diff of `$set` and `$unset`. New fields come in the order of the paths, which is the one that the server used. */
export function updateOfOperators(set: Document, unset: string[], before: Document): Document {
  const root = new Container(before, false);
  for (const path of unset) {
    const [parent, [name, ...rest]] = root.enter(partsOf(path));
    if (rest.length > 0 || parent.field(name) === undefined) continue;
    if (parent.diff.isArray) parent.diff.set.set(name, null);
    else parent.diff.removed.push(name);
  }
  for (const field of set.elems()) {
    const [parent, names] = root.enter(partsOf(field.name));
    const isBlocked = names.length > 1 && parent.field(names[0]) !== undefined;
    if (!isBlocked && parent.mayHave(names[0])) setInside(parent.diff.set, names, field);
  }
  return root.diff.toUpdate();
}

/** Makes the documents on the way. */
function setInside(fields: Map<string, unknown>, [name, ...rest]: string[], value: Element): void {
  const made = fields.get(name);
  const inner = made instanceof Map ? made : new Map();
  fields.set(name, rest.length > 0 ? inner : value);
  if (rest.length > 0) setInside(inner, rest, value);
}

/** The diff that an event's `updateDescription` was made from, as far as `before` can tell it. */
export function updateOfEvent(description: Document, before: Document): Document {
  const updated = description.getObjectField('updatedFields');
  const removed = description.getObjectField('removedFields').vals('string');
  const spelled = description.getDocument('disambiguatedPaths', undefined);
  const root = new Container(before, false);
  const spellings = spelled && new Container(spelled, false);
  const namesOf = (path: string): string[] => {
    const names = partsOf(path);
    if (spellings === undefined) return namesIn(root, path, path) ?? names;
    const parts = spellings.field(path)?.embeddedObject().elems();
    return parts?.map((part) => String(part.value())) ?? names;
  };
  // Before MongoDB 5.0 an event has the operators of the oplog's entry, and no `truncatedArrays`.
  if (spelled === undefined && !description.hasField('truncatedArrays')) {
    // A pipeline may have dropped that field instead, so a path that could be two is still refused.
    [...updated.getFieldNames(), ...removed].forEach(namesOf);
    return updateOfOperators(updated, removed, before);
  }
  const change = (names: string[], make: (parent: Container, name: string) => unknown): void => {
    const [parent, [name, ...rest]] = root.enter(names);
    if (rest.length === 0 && parent.mayHave(name)) make(parent, name);
  };
  for (const each of description.getObjectField('truncatedArrays').vals('document')) {
    change([...namesOf(each.getString('field')), '0'], ({ diff }) => {
      diff.length = each.getNumber('newSize');
    });
  }
  for (const path of removed) change(namesOf(path), ({ diff }, name) => diff.removed.push(name));
  for (const field of updated.elems()) {
    change(namesOf(field.name), (parent, name) => {
      // Fields that stay in place are listed first. So one that comes after a new field has moved to the end.
      const { isArray, moved, set } = parent.diff;
      const comesLast = moved.size > 0 || (!isArray && parent.field(name) === undefined);
      (comesLast ? moved : set).set(name, field);
    });
  }
  return root.diff.toUpdate();
}

/** A dot parts two names only where it leads into a container that is there, and that can have the rest. */
function namesIn(parent: Container, path: string, whole: string): string[] | undefined {
  const ways = [...path.matchAll(/\./g)].flatMap(({ index }) => {
    const name = path.slice(0, index);
    const child = parent.child(name);
    const rest = child && namesIn(child, path.slice(index + 1), whole);
    return rest ? [[name, ...rest]] : [];
  });
  if (ways.length === 0) return parent.mayHave(path) ? [path] : undefined;
  if (ways.length === 1 && parent.field(path) === undefined) return ways[0];
  const reason = `The event does not say which field ${quote(whole)} is; open the stream with showExpandedEvents`;
  throw new BSONError('invalid-path', reason);
}
