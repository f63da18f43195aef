import type { BuilderOptions } from '../codec/encode-options.js';
import type { Cursor } from '../wire/cursor.js';
import { expected } from '../wire/errors/bson-error.js';
import { bytesOf, OFFSET } from '../wire/raw.js';
import { isContainerType } from '../wire/types.js';
import type { Route } from './bsonobj-lookups.js';
import { Document } from './document.js';
import { type Element, elementAt } from './element.js';
import { KEPT, noValue, Rewriter } from './rewriter.js';

type Parents = readonly (string | number)[];

/**
 * A new owned document in which each element, at any depth, is what `change` gives for it. Outer ones come
 * first. Return the element to keep it and go inside it, `REMOVE` to drop it, or a value to put in its
 * place. `parents` holds the names and indexes above, and is good only during the call.
 *
 * @example
 * mapValues(doc, (element) => (element.name === 'password' ? REMOVE : element));
 */
export function mapValues(
  doc: Document,
  change: (element: Element, parents: Parents) => unknown,
  options?: BuilderOptions,
): Document {
  return new Document(new ValueRewriter(doc, checked(change), options).result(), 0, true);
}

/**
 * A new owned document in which each field, at any depth, has the name that `change` gives for it. The
 * items of an array have no names. `parents` holds the old names and the indexes above, and is good only
 * during the call. Two fields that get one name both stay.
 *
 * @example
 * mapNames(doc, (name) => (name === '_id' ? 'id' : name));
 */
export function mapNames(
  doc: Document,
  change: (name: string, parents: Parents) => string,
  options?: BuilderOptions,
): Document {
  return new Document(new NameRewriter(doc, checked(change), options).result(), 0, true);
}

function checked<F>(change: F): F {
  if (typeof change === 'function') return change;
  throw expected('invalid-argument', 'a function', change);
}

class ValueRewriter extends Rewriter {
  private readonly change: (element: Element, parents: Parents) => unknown;
  /** The way to the container that is being walked. */
  private route: Route | undefined;

  constructor(doc: Document, change: ValueRewriter['change'], options: BuilderOptions | undefined) {
    super(bytesOf(doc), doc[OFFSET], options);
    this.change = change;
  }

  protected visit(field: Cursor): number {
    const { change } = this;
    const route = { at: field.at, parent: this.route };
    const element = elementAt(this.bytes, this.root, route, field.value);
    const value = change(element, this.parents);
    if (value === undefined) throw this.placed(noValue(value), field);
    if (value !== element) return this.replace(field, value);
    if (isContainerType(field.type)) {
      this.route = route;
      this.enter(field);
      this.route = route.parent;
    }
    return KEPT;
  }
}

class NameRewriter extends Rewriter {
  private readonly change: (name: string, parents: Parents) => string;

  constructor(doc: Document, change: NameRewriter['change'], options: BuilderOptions | undefined) {
    super(bytesOf(doc), doc[OFFSET], options);
    this.change = change;
  }

  protected visit(field: Cursor, isItem: boolean): number {
    const { change } = this;
    if (!isItem) {
      const old = field.name();
      const name = change(old, this.parents);
      if (typeof name !== 'string')
        throw this.placed(expected('invalid-name', 'a name', name), field);
      if (name !== old) this.rename(field, name);
    }
    if (isContainerType(field.type)) this.enter(field);
    return KEPT;
  }
}
