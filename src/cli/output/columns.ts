import type { Document } from '../../document/document.js';
import { compileReach } from '../../document/reach.js';
import { withId } from '../../query/with-id.js';
import { Cursor } from '../../wire/cursor.js';
import { BSONError, quote } from '../../wire/errors/bson-error.js';
import { findPath, NOT_FOUND } from '../../wire/lookup.js';
import { readInt32 } from '../../wire/numbers.js';
import { encodePath } from '../../wire/path.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { EMPTY_DOCUMENT_SIZE } from '../../wire/sizes.js';
import * as Type from '../../wire/type-codes.js';
import { withoutBrackets } from '../queries.js';

/** What a spreadsheet can hold. More means that the names are data. */
const MAX_COLUMNS = 16_384;

/** The element of a cell, or `NOT_FOUND`, or the elements that its path reaches through arrays. */
export type Cell = number | number[];

export interface Columns {
  readonly headings: string[];
  cellsOf(bytes: Uint8Array, offset: number): Cell[];
}

/** The columns that `--fields` names. */
export class NamedColumns implements Columns {
  readonly headings: string[];
  private readonly finders: ((bytes: Uint8Array, offset: number) => Cell)[];

  constructor(paths: string[]) {
    this.headings = paths;
    this.finders = paths.map((path) => {
      const names = encodePath(path);
      const reach = compileReach(withoutBrackets(path).split('.'));
      return (bytes, offset) => {
        const at = findPath(bytes, offset, names);
        const all = at === NOT_FOUND ? reach(bytes, offset) : [];
        return all.length > 0 ? all : at;
      };
    });
  }

  cellsOf(bytes: Uint8Array, offset: number): Cell[] {
    return this.finders.map((find) => find(bytes, offset));
  }
}

class Field {
  readonly inner = new Map<string, Field>();
  isLeaf = false;
  column = 0;
  /** The last document that had it. */
  seenIn = 0;
}

/** A column for each path that ends in anything but a document with fields. Those under one name stay together. */
export class LeafColumns implements Columns {
  readonly headings: string[] = [];
  private readonly root = new Field();
  private leaves = 0;
  private documents = 0;

  learn(doc: Document): void {
    this.documents++;
    try {
      this.walk(doc[BYTES], doc[OFFSET], this.root, (field) => {
        if (!field.isLeaf && ++this.leaves > MAX_COLUMNS) {
          throw new BSONError(
            'too-large',
            `The table would have more than ${MAX_COLUMNS} columns; name some with --fields. The last was`,
          );
        }
        field.isLeaf = true;
      });
    } catch (error) {
      throw error instanceof BSONError ? withId(error, doc) : error;
    }
  }

  /** Numbers the columns, once every document has been learnt. */
  settle(parent: Field = this.root, prefix = ''): void {
    for (const [name, field] of parent.inner) {
      if (field.isLeaf) field.column = this.headings.push(prefix + name) - 1;
      this.settle(field, `${prefix}${name}.`);
    }
  }

  cellsOf(bytes: Uint8Array, offset: number): Cell[] {
    const cells: Cell[] = new Array(this.leaves).fill(NOT_FOUND);
    this.documents++;
    this.walk(bytes, offset, this.root, ({ column }, at) => {
      cells[column] = at;
    });
    return cells;
  }

  private walk(
    bytes: Uint8Array,
    offset: number,
    parent: Field,
    visit: (field: Field, at: number) => void,
  ): void {
    for (const element = new Cursor(bytes, offset); element.next(); ) {
      const name = element.name();
      const field = parent.inner.get(name) ?? new Field();
      if (field.seenIn === 0) parent.inner.set(name, field);
      if (field.seenIn === this.documents) {
        throw new BSONError(
          'invalid-name',
          `A table has one cell for ${quote(name)}, which is there twice`,
        );
      }
      field.seenIn = this.documents;
      const hasFields =
        element.type === Type.DOCUMENT && readInt32(bytes, element.value) > EMPTY_DOCUMENT_SIZE;
      if (hasFields) this.walk(bytes, element.value, field, visit);
      else visit(field, element.at);
    }
  }
}
