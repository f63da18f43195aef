import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import { ByteSet } from '../byte-set.js';
import { copyRun, type Words, wordsOf } from '../words.js';
import { type Bounds, joinBounds, statisticsOf } from './bounds.js';
import type { ColumnPlace } from './elements.js';
import type { ColumnPart, IndexedText } from './encoder.js';
import type { ColumnMetadata } from './library.js';
import type { Page, PageMaker } from './pages.js';

/** A reader holds a whole dictionary. Past this size, the rest of the chunk is plain. */
const MAX_DICTIONARY_SIZE = 0x10_0000;
/** About what the objects of a page take. */
const PAGE_OVERHEAD = 256;

/** The pages of one column in one row group. */
export class ColumnChunk {
  /** About how many bytes it holds. */
  size = 0;
  private readonly place: ColumnPlace;
  private readonly maker: PageMaker;
  private readonly pages: Page[] = [];
  private dictionary: ByteSet | undefined;
  /** Readers expect no page to use the dictionary after one that does not. */
  private hasPlain = false;
  private places = 0;
  private nulls = 0;
  private bounds: Bounds | undefined;

  constructor(place: ColumnPlace, maker: PageMaker) {
    this.place = place;
    this.maker = maker;
  }

  add({ places, nulls, bounds, content }: ColumnPart): void {
    const page = 'indexes' in content ? this.pageOf(places, content) : content;
    this.hasPlain ||= page === content;
    this.pages.push(page);
    this.size += page.bytes.length + PAGE_OVERHEAD;
    this.places += places;
    this.nulls += nulls;
    this.bounds = joinBounds(this.bounds, bounds);
  }

  /** Its pages, and what the footer says of them when they start at `offset`. */
  finish(offset: number): { pages: Page[]; metadata: ColumnMetadata } {
    const { dictionary, place } = this;
    const first =
      dictionary &&
      this.maker.dictionary(
        dictionary.size,
        dictionary.pool.bytes.subarray(0, dictionary.poolSize),
      );
    const pages = first ? [first, ...this.pages] : this.pages;
    const metadata: ColumnMetadata = {
      type: place.type,
      encodings: first ? ['PLAIN', 'RLE', 'RLE_DICTIONARY'] : ['PLAIN', 'RLE'],
      path_in_schema: place.path,
      codec: 'SNAPPY',
      num_values: BigInt(this.places),
      total_uncompressed_size: BigInt(pages.reduce((sum, page) => sum + page.fullSize, 0)),
      total_compressed_size: BigInt(pages.reduce((sum, page) => sum + page.bytes.length, 0)),
      data_page_offset: BigInt(offset + (first?.bytes.length ?? 0)),
      dictionary_page_offset: first && BigInt(offset),
      statistics: {
        null_count: BigInt(this.nulls),
        ...statisticsOf(this.bounds, place.type === 'DOUBLE'),
      },
    };
    return { pages, metadata };
  }

  private pageOf(places: number, { levels, distinct, indexes }: IndexedText): Page {
    const text = wordsOf(distinct);
    const starts: number[] = [];
    for (let at = 0; at < distinct.length; at += sizeAt(text, at)) starts.push(at);
    const held = this.dictionary?.poolSize ?? 0;
    this.hasPlain ||= held > MAX_DICTIONARY_SIZE;
    if (this.hasPlain) return this.maker.plain(places, levels, spelledOut(text, starts, indexes));

    const dictionary = this.dictionary ?? new ByteSet();
    const numbers = starts.map((at) =>
      dictionary.add(0, text, at + LENGTH_SIZE, sizeAt(text, at) - LENGTH_SIZE),
    );
    const renumbered = new Int32Array(indexes.length);
    for (let i = 0; i < indexes.length; i++) renumbered[i] = numbers[indexes[i]];
    this.dictionary = dictionary;
    // A set of short values takes several times their size.
    this.size += 4 * (dictionary.poolSize - held);
    return this.maker.indexed(places, levels, renumbered, dictionary.size);
  }
}

/** Of a value with its length. */
function sizeAt({ view }: Words, at: number): number {
  return LENGTH_SIZE + view.getInt32(at, true);
}

function spelledOut(text: Words, starts: number[], indexes: Int32Array): Uint8Array {
  const plain = wordsOf(
    new Uint8Array(indexes.reduce((sum, i) => sum + sizeAt(text, starts[i]), 0)),
  );
  let to = 0;
  for (const index of indexes) {
    const size = sizeAt(text, starts[index]);
    copyRun(text, starts[index], size, plain, to);
    to += size;
  }
  return plain.bytes;
}
