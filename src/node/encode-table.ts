import { countValid, validate } from '../kernel/validate.js';
import type { CellOptions } from '../table/csv/cell-writer.js';
import { leafColumns, repeatedHeadings } from '../table/csv/columns.js';
import { RowWriter } from '../table/csv/row-writer.js';
import { ParquetEncoder } from '../table/parquet/encoder.js';
import { ParquetFile } from '../table/parquet/file.js';
import { loadParquet, type ParquetLibrary } from '../table/parquet/library.js';
import { parquetSchemaOf } from '../table/parquet/schema.js';
import { Shape } from '../table/shape/shape.js';
import { ShapeTally } from '../table/shape/tally.js';
import { checkUUIDOrder, type UUIDOrder } from '../values/uuid.js';
import { copyOf } from '../wire/bytes.js';
import { BSONError, movedTo, quote } from '../wire/errors/bson-error.js';
import { locate } from '../wire/errors/locate.js';
import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import { readInt32 } from '../wire/numbers.js';
import { Writer } from '../wire/writer.js';
import type { TableFormat } from './file-names.js';
import { Spool } from './spool.js';

/** How to write a table. */
export interface TableOptions {
  readonly format: TableFormat;
  readonly uuid?: UUIDOrder;
  readonly rawCells?: boolean;
  readonly onNotice?: (message: string) => void;
}

type Chunks = AsyncIterableIterator<Uint8Array>;

const CHUNK_SIZE = 0x10_0000;

/**
 * The chunks of a table, each in memory of its own, made on this thread. `blocks` are whole documents
 * that lie one after another, and are read once. The last may bring a column, so all of them wait.
 */
export async function* encodeTable(
  blocks: AsyncIterable<Uint8Array>,
  options: TableOptions,
): Chunks {
  const { format, uuid } = options;
  // What can fail without the documents does so before they are read.
  if (uuid !== undefined) checkUUIDOrder(uuid);
  const library = format === 'parquet' ? await loadParquet() : undefined;
  const purpose = library ? 'parquet' : 'csv';
  const [shape, tally, spool] = [new Shape(purpose), new ShapeTally(purpose), new Spool()];
  try {
    let count = 0;
    for await (const block of blocks) {
      count += validated(block, count);
      tally.addBlock(block);
      if (tally.isFull) shape.merge(tally.take());
      await spool.add(block);
    }
    shape.merge(tally.take());
    if (library) yield* parquetChunks(shape, spool, options, library);
    else yield* rowChunks(shape, spool, { ...options, format: format === 'tsv' ? 'tsv' : 'csv' });
  } finally {
    await spool.remove();
  }
}

/** Counts a block's documents, or throws about the first that is damaged. */
function validated(block: Uint8Array, before: number): number {
  try {
    return countValid(block);
  } catch (unplaced) {
    for (let at = 0, number = before + 1; at < block.length; at += readInt32(block, at), number++) {
      try {
        validate(block, at);
      } catch (fault) {
        const error = locate(fault, block, at);
        throw error instanceof BSONError ? movedTo(error, { documentNumber: number }) : error;
      }
    }
    throw unplaced;
  }
}

async function* parquetChunks(
  shape: Shape,
  spool: Spool,
  { uuid, onNotice }: TableOptions,
  library: ParquetLibrary,
): Chunks {
  const schema = parquetSchemaOf(shape, uuid);
  for (const { message } of schema.notices) onNotice?.(message);
  const encoder = new ParquetEncoder(schema, library);
  const file = new ParquetFile(schema, library);
  for await (const block of spool.blocks()) yield* file.add(encoder.encode(block));
  yield* file.finish();
}

async function* rowChunks(shape: Shape, spool: Spool, options: TableOptions & CellOptions): Chunks {
  const { onNotice } = options;
  const columns = leafColumns(shape);
  for (const heading of repeatedHeadings(columns)) {
    onNotice?.(`Several columns have the heading ${quote(heading)}`);
  }
  const out = new Writer(FORMAT_MAX_SIZE);
  const rows = new RowWriter(columns, options, out);
  rows.addHeadings();
  for await (const block of spool.blocks()) {
    for (let at = 0; at < block.length; out.position = 0) {
      at = rows.addBlock(block, at, CHUNK_SIZE);
      yield copyOf(out.bytes, 0, out.position);
    }
  }
  const guarded = rows.takeGuarded();
  if (guarded > 0) {
    const cells = guarded === 1 ? '1 cell' : `${guarded} cells`;
    onNotice?.(
      `Put a ' before ${cells} that a spreadsheet would run as a formula; rawCells does not`,
    );
  }
}
