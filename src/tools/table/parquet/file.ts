import { Buffer } from 'buffer';
import { ColumnChunk } from './column-chunk.js';
import { type ColumnPlace, elementsOf } from './elements.js';
import type { ParquetPart } from './encoder.js';
import type { Layout } from './layout.js';
import type { ParquetLibrary, RowGroup, SchemaElement } from './library.js';
import { PageMaker } from './pages.js';

/** Readers go by this to work around a writer's faults. A test holds it to the package's version. */
const CREATED_BY = 'bsonobj version 0.5.0';
const MAGIC = [0x50, 0x41, 0x52, 0x31]; // PAR1
/** A row group waits in memory until it has this many bytes or rows. Engines skip or share out whole groups. */
const GROUP_SIZE = 0x100_0000;
const GROUP_ROWS = 0x2_0000;

/**
 * Gathers parts, in the order of their rows, into row groups and a footer. The file is all that `add`
 * and `finish` return, one after another; those bytes are the caller's to keep.
 */
export class ParquetFile {
  private readonly library: ParquetLibrary;
  private readonly maker: PageMaker;
  private readonly elements: SchemaElement[];
  private readonly columns: ColumnPlace[];
  private readonly groups: RowGroup[] = [];
  private chunks: ColumnChunk[];
  private rows = 0;
  private offset = 0;

  constructor(layout: Layout, library: ParquetLibrary) {
    const { elements, columns } = elementsOf(layout);
    this.library = library;
    this.maker = new PageMaker(library);
    this.elements = elements;
    this.columns = columns;
    this.chunks = this.newChunks();
  }

  /** Keeps the part's memory until its row group is full, and returns nothing until then. */
  add({ rows, columns }: ParquetPart): Uint8Array[] {
    let size = 0;
    for (const [index, part] of columns.entries()) {
      this.chunks[index].add(part);
      size += this.chunks[index].size;
    }
    this.rows += rows;
    return size >= GROUP_SIZE || this.rows >= GROUP_ROWS ? this.endGroup() : [];
  }

  /** The rest of the file. */
  finish(): Uint8Array[] {
    // With no rows there is still one group: the library gives an empty list a type that Arrow refuses.
    const output = this.rows > 0 || this.groups.length === 0 ? this.endGroup() : [];
    const footer = new this.library.ByteWriter();
    this.library.writeMetadata(footer, {
      version: 1,
      schema: this.elements,
      num_rows: this.groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: this.groups,
      created_by: CREATED_BY,
      metadata_length: 0,
    });
    footer.appendBytes(Uint8Array.from(MAGIC));
    return [...output, footer.getBytes()];
  }

  private newChunks(): ColumnChunk[] {
    return this.columns.map((place) => new ColumnChunk(place, this.maker));
  }

  private endGroup(): Uint8Array[] {
    const output: Uint8Array[] = [];
    if (this.offset === 0) {
      output.push(Uint8Array.from(MAGIC));
      this.offset = MAGIC.length;
    }
    const start = this.offset;
    let fullSize = 0n;
    const columns = this.chunks.map((chunk) => {
      const { pages, metadata } = chunk.finish(this.offset);
      for (const page of pages) output.push(page.bytes);
      this.offset += Number(metadata.total_compressed_size);
      fullSize += metadata.total_uncompressed_size;
      return { file_offset: 0n, meta_data: metadata };
    });
    this.groups.push({
      columns,
      total_byte_size: fullSize,
      num_rows: BigInt(this.rows),
      file_offset: BigInt(start),
      total_compressed_size: BigInt(this.offset - start),
    });
    [this.chunks, this.rows] = [this.newChunks(), 0];
    return joined(output);
  }
}

/** Small pages are joined up to this size. */
const WRITE_SIZE = 0x4_0000;

/** The same bytes in fewer pieces: a wide table has thousands of small pages. */
function joined(pieces: Uint8Array[]): Uint8Array[] {
  const output: Uint8Array[] = [];
  for (let first = 0, next = 0; first < pieces.length; first = next) {
    let size = pieces[next++].length;
    while (next < pieces.length && size + pieces[next].length <= WRITE_SIZE)
      size += pieces[next++].length;
    output.push(
      next === first + 1 ? pieces[first] : Buffer.concat(pieces.slice(first, next), size),
    );
  }
  return output;
}
