import { Document } from '../../../core/document/document.js';
import { withId } from '../../../core/document/error-with-id.js';
import { BSONError, quote } from '../../../core/wire/errors/bson-error.js';
import { pathAt } from '../../../core/wire/errors/locate.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import { readName } from '../../../core/wire/text/read-name.js';
import * as Type from '../../../core/wire/type-codes.js';
import { ALL_PATHS, FirstPaths, FoldedPaths, type Limit } from './limits.js';
import { ShapeNode } from './node.js';
import type { Purpose, ShapeSummary } from './summary.js';
import * as Entry from './summary.js';
import { REPEATED_NAME } from './variants.js';

/** What a spreadsheet can hold. More means that the names are data. */
const MAX_COLUMNS = 16_384;

/**
 * The tree of a collection's names, with the types and counts at each. It is the same however the
 * documents were cut into summaries.
 *
 * @example
 * const [shape, tally] = [new Shape('csv'), new ShapeTally('csv')];
 * for (const block of blocks) {
 *   tally.addBlock(block);
 *   shape.merge(tally.take());
 * }
 */
export class Shape {
  readonly root = new ShapeNode(0);
  /** Values whose path was not kept, apart from those inside such a value. */
  uncounted = 0;
  private readonly purpose: Purpose;
  private readonly limit: Limit;
  private leaves = 0;

  constructor(purpose: Purpose) {
    this.purpose = purpose;
    if (purpose === 'csv') this.limit = ALL_PATHS;
    else this.limit = purpose === 'stats' ? new FirstPaths() : new FoldedPaths();
  }

  /**
   * Takes in the next summary, from a tally with the same purpose. For CSV and Parquet it throws at a
   * name that a document has twice, and for CSV at one column too many.
   */
  merge(summary: ShapeSummary): void {
    const { entries, parents } = summary;
    /** Null for a path that is not kept. */
    let nodes: (ShapeNode | null | undefined)[] = [this.root];
    const nodeAt = (path: number): ShapeNode | null => {
      const known = nodes[path];
      if (known !== undefined) return known;
      const parent = nodeAt(parents[path]);
      const node = (parent && this.limit.childOf(parent, nameOf(summary, path))) ?? null;
      nodes[path] = node;
      return node;
    };

    this.root.addValues(Type.DOCUMENT, summary.documents, summary.bytes);
    for (let at = 0; at < entries.length; at += Entry.ENTRY_SIZE) {
      const path = entries[at + Entry.PATH];
      const variant = entries[at + Entry.VARIANT];
      const count = entries[at + Entry.COUNT];
      const node = nodeAt(path);
      this.check(summary, at, node);
      if (node === null) {
        if (variant !== REPEATED_NAME && nodeAt(parents[path]) !== null) this.uncounted += count;
        continue;
      }
      node.addValues(variant, count, entries[at + Entry.BYTES]);
      node.addDigits(
        entries[at + Entry.WHOLE_DIGITS],
        entries[at + Entry.NEEDED_SCALE],
        entries[at + Entry.WRITTEN_SCALE],
      );
      if (this.limit.shrink?.(this.root)) nodes = [this.root];
    }
  }

  /** Throws when a table cannot take the entry at `at`. */
  private check(summary: ShapeSummary, at: number, node: ShapeNode | null): void {
    const { purpose } = this;
    const variant = summary.entries[at + Entry.VARIANT];
    let error: BSONError;
    if (variant === REPEATED_NAME) {
      if (purpose !== 'csv' && purpose !== 'parquet') return;
      const name = quote(nameOf(summary, summary.entries[at + Entry.PATH]) ?? '');
      error = new BSONError(
        'invalid-name',
        `A table has one cell for ${name}, which is there twice`,
      );
    } else {
      const isNewColumn = purpose === 'csv' && variant !== Type.DOCUMENT && !node?.isLeaf;
      if (!isNewColumn || ++this.leaves <= MAX_COLUMNS) return;

      const reason = `The table would have more than ${MAX_COLUMNS} columns; name some with a projection. The last was`;
      const mentions = [{ option: 'fields', words: 'a projection', sentence: reason }];
      error = new BSONError('too-large', reason, { mentions });
    }
    const id = summary.ids.get(at / Entry.ENTRY_SIZE);
    throw id === undefined ? error : withId(error, Document.wrap(id));
  }
}

/** None for the items of an array. */
function nameOf({ names, nameStarts }: ShapeSummary, path: number): string | undefined {
  const start = nameStarts[path];
  const length = readInt32(names, start - LENGTH_SIZE);
  return length === 0 ? undefined : readName(names, start, start + length - 1, false);
}

/** The error for the element at `at` of the document at `offset`, which the shape had not seen. */
export function changedInput(bytes: Uint8Array, offset: number, at: number): BSONError {
  return new BSONError(
    'type-mismatch',
    'The input changed while it was read: no column fits this value',
    { path: pathAt(bytes, offset, at) },
  );
}
