import type { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import type { LevelRuns, Levels } from './levels.js';
import type { ParquetLibrary } from './library.js';

/** A page as it is in the file. */
export interface Page {
  /** Its header, and its compressed body. */
  readonly bytes: Uint8Array;
  /** Its size if the body were not compressed. */
  readonly fullSize: number;
}

/** From this average length on, runs of levels are written as they are. Shorter ones are packed into bits. */
const LONG_RUN = 16;

function bitWidthOf(max: number): number {
  return Math.max(32 - Math.clz32(max), 1);
}

/** Puts levels and values together as compressed pages. All that it returns is in memory of its own. */
export class PageMaker {
  private readonly library: ParquetLibrary;
  private readonly body: ByteWriter;

  constructor(library: ParquetLibrary) {
    this.library = library;
    this.body = new library.ByteWriter();
  }

  /** The levels, as a data page starts with them. */
  levels({ definitions, repetitions, maxDefinition, maxRepetition }: Levels): Uint8Array {
    if (maxRepetition > 0) repetitions.encoded ??= this.encoded(repetitions, maxRepetition);
    const own = this.encoded(definitions, maxDefinition);
    if (repetitions.encoded === undefined) return own;
    const body = this.emptied();
    body.appendBytes(repetitions.encoded);
    body.appendBytes(own);
    return body.getBytes().slice();
  }

  plain(places: number, levels: Uint8Array, values: Uint8Array): Page {
    const body = this.emptied();
    body.appendBytes(levels);
    body.appendBytes(values);
    return this.dataPage(places, 'PLAIN');
  }

  /** A page of values by their numbers in a dictionary of that size. */
  indexed(places: number, levels: Uint8Array, indexes: Int32Array, dictionarySize: number): Page {
    const body = this.emptied();
    const width = bitWidthOf(Math.max(dictionarySize - 1, 0));
    body.appendBytes(levels);
    body.appendUint8(width);
    this.library.writeRleBitPackedHybrid(body, indexes, width);
    return this.dataPage(places, 'RLE_DICTIONARY');
  }

  dictionary(size: number, values: Uint8Array): Page {
    return this.page(values, {
      type: 'DICTIONARY_PAGE',
      dictionary_page_header: { num_values: size, encoding: 'PLAIN' },
    });
  }

  private emptied(): ByteWriter {
    this.body.index = this.body.offset = 0;
    return this.body;
  }

  private encoded(levels: LevelRuns, max: number): Uint8Array {
    const { pairs, places } = levels;
    const body = this.emptied();
    body.appendUint32(0);
    if (places < (LONG_RUN * pairs.length) / 2) {
      this.library.writeRleBitPackedHybrid(body, levels.spelledOut(), bitWidthOf(max));
    } else {
      for (let at = 0; at < pairs.length; at += 2) {
        body.appendVarInt(2 * pairs[at + 1]);
        body.appendUint8(pairs[at]);
      }
    }
    body.view.setUint32(0, body.index - LENGTH_SIZE, true);
    return body.getBytes().slice();
  }

  private dataPage(places: number, encoding: 'PLAIN' | 'RLE_DICTIONARY'): Page {
    return this.page(this.body.getBytes(), {
      type: 'DATA_PAGE',
      data_page_header: {
        num_values: places,
        encoding,
        definition_level_encoding: 'RLE',
        repetition_level_encoding: 'RLE',
      },
    });
  }

  private page(
    content: Uint8Array,
    header: Omit<Parameters<ParquetLibrary['writePageHeader']>[1], `${string}_page_size`>,
  ): Page {
    const compressed = this.library.compress(content);
    const head = this.emptied();
    this.library.writePageHeader(head, {
      ...header,
      uncompressed_page_size: content.length,
      compressed_page_size: compressed.length,
    });
    const bytes = new Uint8Array(head.index + compressed.length);
    bytes.set(head.getBytes());
    bytes.set(compressed, head.index);
    return { bytes, fullSize: head.index + content.length };
  }
}
