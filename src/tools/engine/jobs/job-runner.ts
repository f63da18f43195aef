import type { Document } from '../../../core/document/document.js';
import { countValid } from '../../../core/kernel/validate.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE, maxSizeOf, tooLarge } from '../../../core/wire/limits.js';
import { Writer } from '../../../core/wire/writer.js';
import { compileFilter } from '../../../query/filter/matcher.js';
import { copyMatching } from '../../../stream/blocks.js';
import type { ReadPart } from '../../../stream/collector.js';
import { Counts } from '../../../stream/counts.js';
import { Crc64 } from '../../../stream/crc64.js';
import { countLines } from '../../../stream/follow-text.js';
import type { Inexact, ReaderOptions } from '../../../stream/options.js';
import { Reader } from '../../../stream/reader.js';
import type { ParquetLibrary } from '../../table/parquet/library.js';
import type { Piece } from '../pieces/pieces.js';
import { PathWatch } from '../selection/path-watch.js';
import { changing, wrapped } from './changing.js';
import { handlerOf } from './handlers.js';
import { addBlockTo, type Handler, type JobPlan, type Result } from './job.js';

/** A tally or a table can be far larger than its documents. Past this a result has to be taken, or a piece declined. */
const BATCH_ROOM = 0x10_0000;
const PIECE_ROOM = 0x100_0000;

/** A result in the memory of its piece, with what the input's reader needs to pass over that piece. */
export interface PieceResult extends Result {
  readonly part: ReadPart;
}

/** A plan, ready to run in this thread. */
export class JobRunner {
  readonly filter: ReaderOptions['filter'];
  private readonly watch: PathWatch;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private readonly handler: Handler | undefined;
  private readonly matches: ((doc: Document) => boolean) | undefined;
  /** The documents of a piece that match. */
  private readonly kept = new Writer(FORMAT_MAX_SIZE);
  private count = 0;

  constructor(plan: JobPlan, library: ParquetLibrary | undefined) {
    const where = wrapped(plan.where);
    const matches = where && compileFilter(where, { collation: wrapped(plan.collation) });
    this.watch = new PathWatch(plan.watched);
    const handler = handlerOf(plan, this.out, library);
    this.handler = handler && changing(plan, handler, this.watch);
    this.matches = matches;
    this.filter = matches && this.watch.inFrontOf(matches);
  }

  /** Takes in documents, and gives back those that have to wait until the result is taken. */
  add(docs: Document[], room = BATCH_ROOM): Document[] {
    if (this.filter === undefined) this.watch.seeAll(docs);
    const taken = this.handler?.add(docs, room) ?? docs.length;
    this.count += taken;
    return docs.slice(taken);
  }

  take(): Result {
    const { count, out } = this;
    const bytes = out.written();
    [this.count, out.position] = [0, 0];
    return { count, bytes, unseen: this.watch.unseen(), ...this.handler?.reset?.() };
  }

  private read(piece: Uint8Array, options: ReaderOptions): number {
    const isBlock = options.format === 'bson' && piece.length <= maxSizeOf(options);
    if (isBlock && this.watch.isDone()) return this.readBlock(piece, options);
    const reader = new Reader({ ...options, filter: this.filter, isPlaceless: true });
    for (const batches of [reader.push(piece), reader.end()])
      for (const docs of batches)
        if (this.add(docs, PIECE_ROOM).length > 0) throw tooLarge(PIECE_ROOM);
    return reader.count();
  }

  /** As a reader would, it validates only what matches, unless it is told to validate first. */
  private readBlock(piece: Uint8Array, { validatesFirst }: ReaderOptions): number {
    const { matches, kept, handler } = this;
    kept.position = 0;
    if (matches && validatesFirst) countValid(piece);
    const documents = matches && copyMatching(kept, piece, matches);
    const block = matches ? kept.written() : piece;
    const add = (bytes: Uint8Array): void => {
      if (handler && !addBlockTo(handler, bytes, PIECE_ROOM)) throw tooLarge(PIECE_ROOM);
    };
    // A handler of blocks gets the piece whole, since Parquet makes its pages of one.
    this.count = countValid(block, handler?.addBlock ? undefined : add);
    if (handler?.addBlock) add(block);
    return documents ?? this.count;
  }

  /** Finishes a piece, or declines at any fault: only the reader of the whole input can say where that is. */
  runPiece({ bytes, contents }: Piece, options: ReaderOptions): PieceResult | undefined {
    const { format, collection, isUnwanted } = contents ?? {};
    const size = bytes.length;
    // The result goes after the piece, in the same memory, unless it outgrows that.
    this.out.restart(new Uint8Array(bytes.buffer, size));
    if (isUnwanted) return { ...this.take(), part: { size, documents: 0 } };
    const inexact = new Counts<Inexact>();
    try {
      const part = {
        size,
        documents: this.read(bytes, { ...options, format, inexact }),
        inexact,
        lines: format === 'json' ? countLines(bytes) : undefined,
        checksum: collection === undefined ? undefined : checksumOf(bytes),
      };
      return { ...this.take(), part };
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      this.take();
      return undefined;
    }
  }
}

function checksumOf(bytes: Uint8Array): bigint {
  const checksum = new Crc64();
  checksum.add(bytes, 0, bytes.length);
  return checksum.value();
}
