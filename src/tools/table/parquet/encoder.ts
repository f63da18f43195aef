import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import type { Writer } from '../../../core/wire/writer.js';
import { ByteSet } from '../byte-set.js';
import { type Words, wordsOf } from '../words.js';
import { type Bounds, boundsOf } from './bounds.js';
import { annotationOf, KEYS, REST_TEXT } from './elements.js';
import type { Layout, Leaf } from './layout.js';
import { type Levels, optionalLevels, repeatedLevels, rowLevels } from './levels.js';
import type { ParquetLibrary } from './library.js';
import { type Page, PageMaker } from './pages.js';
import { PlainValues } from './plain-values.js';
import { type Shred, Shredder } from './shredder.js';

/** Fewer values than this say nothing about whether a column repeats. */
const FEW_VALUES = 32;
/** After this many values, a column in which nearly all differ is given up on. */
const SAMPLE = 1024;
const NEARLY_ALL = 0.95;
/** A dictionary pays when at most this share of the values is distinct. */
const MAX_DISTINCT = 0.75;

/** Text that repeats. A row group has one dictionary for all its blocks, so this is not yet a page. */
export interface IndexedText {
  readonly levels: Uint8Array;
  /** The distinct values, each after its length. */
  readonly distinct: Uint8Array;
  /** For each value, its number in `distinct`. */
  readonly indexes: Int32Array;
}

/** One column of one block. */
export interface ColumnPart {
  readonly places: number;
  readonly nulls: number;
  readonly bounds: Bounds | undefined;
  readonly content: Page | IndexedText;
}

/** The columns of one block, as data that can be sent between threads. */
export interface ParquetPart {
  readonly rows: number;
  readonly columns: readonly ColumnPart[];
  /** How many values of each path went into `_rest`. */
  readonly rest?: ReadonlyMap<string, number>;
}

/** Turns blocks of documents into compressed pages, on any thread and in any order, for a `ParquetFile`. */
export class ParquetEncoder {
  private readonly shredder: Shredder;
  private readonly values: PlainValues;
  private readonly pages: PageMaker;
  private readonly distinct = new ByteSet();

  constructor(layout: Layout, library: ParquetLibrary) {
    this.shredder = new Shredder(layout);
    this.values = new PlainValues(layout.uuid);
    this.pages = new PageMaker(library);
  }

  /** `block` is valid documents that lie one after another, best about 1 MiB. The part shares no memory with it. */
  encode(block: Uint8Array): ParquetPart {
    const source = wordsOf(block);
    const rows = this.shredder.shred(source);
    const columns: ColumnPart[] = [];
    const addColumns = (shred: Shred, outer: Levels): void => {
      const { field, inner } = shred;
      let levels = optionalLevels(outer, shred.owners);
      if ('variants' in field) columns.push(this.columnOf(source, field, shred, levels));
      if ('item' in field) levels = repeatedLevels(levels, shred.lengths);
      if (field.kind === 'map') columns.push(this.columnOf(source, KEYS, shred, levels));
      for (const each of inner) addColumns(each, levels);
    };
    const top = rowLevels(rows);
    const { root, rest } = this.shredder;
    if (rows === 0) return { rows, columns };
    for (const shred of root.inner) addColumns(shred, top);
    if (rest)
      columns.push(
        this.partOf(REST_TEXT, rest.out, rest.owners.length, optionalLevels(top, rest.owners)),
      );
    return { rows, columns, rest: rest?.counts };
  }

  private columnOf(source: Words, leaf: Leaf, shred: Shred, placing: Levels): ColumnPart {
    const misfit = this.values.write(source, leaf, shred);
    if (misfit !== NOT_FOUND) throw this.shredder.misfit(misfit);
    return this.partOf(leaf, this.values.out, shred.elements.length, placing);
  }

  private partOf(
    leaf: Leaf,
    { bytes, view, position }: Writer,
    count: number,
    placing: Levels,
  ): ColumnPart {
    const places = placing.definitions.places;
    const levels = this.pages.levels(placing);
    const indexes =
      annotationOf(leaf).type === 'BYTE_ARRAY' ? this.indexesOf(wordsOf(bytes), count) : undefined;
    const { pool, poolSize } = this.distinct;
    const content = indexes
      ? { levels, distinct: pool.bytes.slice(0, poolSize), indexes }
      : this.pages.plain(places, levels, bytes.subarray(0, position));
    return { places, nulls: places - count, bounds: boundsOf(leaf, view, position), content };
  }

  /** Numbers the values of some text, unless too little of it repeats. */
  private indexesOf(text: Words, count: number): Int32Array | undefined {
    const { distinct } = this;
    const indexes = new Int32Array(count);
    distinct.clear();
    for (let i = 0, at = 0; i < count; i++) {
      if (i === SAMPLE && distinct.size > NEARLY_ALL * SAMPLE) return undefined;
      const length = text.view.getInt32(at, true);
      indexes[i] = distinct.add(0, text, at + LENGTH_SIZE, length);
      at += LENGTH_SIZE + length;
    }
    return count < FEW_VALUES || distinct.size <= MAX_DISTINCT * count ? indexes : undefined;
  }
}
