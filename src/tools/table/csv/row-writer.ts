import type { Hits } from '../../../core/kernel/paths.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { runFrom } from '../../../core/wire/run.js';
import * as Char from '../../../core/wire/text/chars.js';
import * as Type from '../../../core/wire/type-codes.js';
import type { Writer } from '../../../core/wire/writer.js';
import { type Words, wordsOf } from '../words.js';
import { type CellOptions, CellWriter } from './cell-writer.js';
import { type Columns, withoutBrackets } from './columns.js';
import type { Guarded } from './formula.js';
import { LeafCells } from './leaf-cells.js';
import { ListFinder } from './list-finder.js';
import { NamedCells } from './named-cells.js';

/** Up to this many, a loop is faster than `fill`. */
const FEW_CELLS = 16;

/** Writes valid documents as the rows of a CSV or TSV table, straight from their bytes. */
export class RowWriter {
  private readonly headings: readonly string[];
  private readonly out: Writer;
  private readonly separator: number;
  private readonly cells: CellWriter;
  private readonly finder: LeafCells | NamedCells;
  private readonly lists: ListFinder | undefined;
  private readonly hasBrackets: boolean;
  private source: Words = wordsOf(new Uint8Array(0));

  constructor(columns: Columns, options: CellOptions, out: Writer) {
    const { headings, leaves } = columns;
    this.headings = headings;
    this.out = out;
    this.separator = options.format === 'csv' ? Char.COMMA : Char.TAB;
    this.cells = new CellWriter(options, out);
    this.finder = leaves ? new LeafCells(leaves) : new NamedCells(headings);
    this.lists = leaves ? undefined : new ListFinder(headings);
    this.hasBrackets = headings.some((path) => path !== withoutBrackets(path));
  }

  /** Writes nothing when there are no columns. */
  addHeadings(): void {
    const start = this.out.position;
    for (const [column, heading] of this.headings.entries()) {
      if (column > 0) this.out.byte(this.separator);
      this.cells.heading(heading);
    }
    if (this.headings.length > 0) this.endRow(start);
  }

  add(bytes: Uint8Array, offset: number, hits?: Hits, index?: number): void {
    if (bytes !== this.source.bytes) this.source = wordsOf(bytes);
    const { source, finder, cells, out, separator } = this;
    const { paths, types, values } = finder;
    const start = out.position;
    finder.find(source, offset, hits, index);
    const mayList = finder instanceof NamedCells && (finder.hasEnteredArray || this.hasBrackets);
    const lists = mayList ? this.lists : undefined;
    let hasLists = false;
    for (let column = 0; column < paths.length; column++) {
      if (column > 0) out.byte(separator);
      if (lists === undefined && types[paths[column]] === Type.EOO) column = this.skipEmpty(column);
      const path = paths[column];
      if (types[path] !== Type.EOO) {
        cells.value(source, types[path], values[path]);
      } else if (lists !== undefined) {
        if (!hasLists) lists.find(bytes, offset);
        hasLists = true;
        const list = lists.listOf(column);
        if (list.length > 0) cells.list(bytes, list);
      }
    }
    this.endRow(start);
  }

  /**
   * Adds the documents that lie one after another from `start`, and returns where it stopped. That is
   * before the block's end only once the writer holds `room` bytes: empty it, and go on from there.
   * Small documents make long rows when there are many columns, so a block may give far more than its size.
   */
  addBlock(block: Uint8Array, start: number, room: number): number {
    const { finder, out } = this;
    let at = start;
    while (at < block.length && out.position < room) {
      const run = runFrom(block, at);
      const hits = finder instanceof NamedCells ? finder.lookAhead(run) : undefined;
      const count = Math.max(run.starts.length, 1);
      for (let index = 0; index < count && out.position < room; index++) {
        this.add(block, at, hits, index);
        at += readInt32(block, at);
      }
    }
    return at;
  }

  /** How many cells were kept from being formulas since the last call. */
  takeGuarded(): Guarded {
    const { guarded } = this.cells;
    this.cells.guarded = { cells: 0, hasUuid: false };
    return guarded;
  }

  /** Ends the empty cells from `first`, which most of a wide table are, and gives the column after them. */
  private skipEmpty(first: number): number {
    const { paths, types } = this.finder;
    const last = paths.length - 1;
    let column = first;
    while (column < last && types[paths[column]] === Type.EOO) column++;
    const { out, separator } = this;
    const start = out.claim(column - first);
    if (column - first > FEW_CELLS) out.bytes.fill(separator, start, out.position);
    else for (let at = start; at < out.position; at++) out.bytes[at] = separator;
    return column;
  }

  private endRow(start: number): void {
    const { out } = this;
    // Readers skip an empty line.
    if (out.position === start) out.ascii('""');
    out.byte(Char.CARRIAGE_RETURN);
    out.byte(Char.LINE_FEED);
  }
}
