import type { Named } from '../../cli/query-options.js';
import { Document } from '../../document/document.js';
import { countValid } from '../../kernel/validate.js';
import { Keyer } from '../../node/sort/keyer.js';
import { rulesOf } from '../../query/collation.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { SortSpec } from '../../query/sort/sort-spec.js';
import type { ReadPart } from '../../stream/collector.js';
import { Crc64 } from '../../stream/crc64.js';
import { countLines } from '../../stream/follow-text.js';
import type { ReadOptions } from '../../stream/options.js';
import { Reader } from '../../stream/reader.js';
import { loadParquet, type ParquetLibrary } from '../../table/parquet/library.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE, maxSizeOf, tooLarge } from '../../wire/limits.js';
import { Writer } from '../../wire/writer.js';
import type { Piece } from '../pieces/pieces.js';
import { PathWatch, type Unseen } from '../selection/path-watch.js';
import { type PrintStep, printing } from './changing.js';
import { writerOf } from './handlers.js';
import type { Extras, Handler } from './job.js';
import { ValueTally } from './value-tally.js';

/** What to make of the documents that match. */
export type Step =
  | { kind: 'count' }
  | PrintStep
  | { kind: 'sort'; spec: Uint8Array; limit: number }
  | { kind: 'tally'; paths: string[] };

/** Work on documents, as data that a thread can be sent. Queries are BSON, so `new Date()` is one moment for all. */
export interface Plan {
  readonly where?: Uint8Array;
  readonly collation?: Uint8Array;
  readonly watched: Named[];
  readonly step: Step;
}

/** A tally or a table can be far larger than its documents. Past this a result has to be taken, or a piece declined. */
const BATCH_ROOM = 0x10_0000;
const PIECE_ROOM = 0x100_0000;

/** What was made of some documents. */
export interface Result extends Extras {
  /** Theirs, in a dump folder or an archive. */
  readonly collection?: string;
  /** How many matched. */
  readonly count: number;
  /** Text, BSON or records, good until the next result is asked for. */
  readonly bytes: Uint8Array;
  /** The watched paths that no document has had yet, by their indexes; none before the first document. */
  readonly unseen: Unseen | undefined;
}

/** A result in the memory of its piece, with what the reader needs to leap over that. */
export interface PieceResult extends Result {
  readonly part: ReadPart;
}

/** A plan, ready to run in this thread. */
export class JobRunner {
  readonly filter: ReadOptions['filter'];
  private readonly watch: PathWatch;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private readonly maker: Handler | undefined;
  /** It needs no `Document`, each of which would cost as much as validating does. */
  private readonly takesBlocks: boolean;
  private count = 0;

  constructor(plan: Plan, library: ParquetLibrary | undefined) {
    const collation = plan.collation && Document.wrap(plan.collation);
    const matches = plan.where && compileFilter(Document.wrap(plan.where), { collation });
    this.watch = new PathWatch(plan.watched);

    this.maker = makerOf(plan, this.out, this.watch, library, collation);
    this.takesBlocks = !matches && (!this.maker || 'addBlock' in this.maker);
    this.filter =
      matches &&
      ((doc) => {
        this.watch.see(doc);
        return matches(doc);
      });
  }

  /** Takes in documents, and gives back those that have to wait until the result is taken. */
  add(docs: Document[], room = BATCH_ROOM): Document[] {
    if (this.filter === undefined) this.watch.seeAll(docs);
    const taken = this.maker?.add(docs, room) ?? docs.length;
    this.count += taken;
    return docs.slice(taken);
  }

  take(): Result {
    const { count, out } = this;
    const bytes = out.written();
    [this.count, out.position] = [0, 0];
    return { count, bytes, unseen: this.watch.unseen(), ...this.maker?.reset?.() };
  }

  private read(piece: Uint8Array, options: ReadOptions): number {
    if (
      this.takesBlocks &&
      this.watch.isDone() &&
      options.format === 'bson' &&
      piece.length <= maxSizeOf(options)
    ) {
      this.count = countValid(piece);
      if (this.maker?.addBlock?.(piece, PIECE_ROOM) === false) throw tooLarge(PIECE_ROOM);
      return this.count;
    }
    const reader = new Reader({ ...options, filter: this.filter, isPlaceless: true });
    for (const batches of [reader.push(piece), reader.end()])
      for (const docs of batches)
        if (this.add(docs, PIECE_ROOM).length > 0) throw tooLarge(PIECE_ROOM);
    return reader.count();
  }

  /** Finishes a piece, or declines at any fault: only the reader of the whole input can say where that is. */
  runPiece({ bytes, contents }: Piece, options: ReadOptions): PieceResult | undefined {
    const { format, collection, isUnwanted } = contents ?? {};
    const size = bytes.length;
    // The result goes after the piece, in the same memory, unless it outgrows that.
    this.out.restart(new Uint8Array(bytes.buffer, size));
    if (isUnwanted) return { ...this.take(), part: { size, documents: 0 } };
    try {
      const part = {
        size,
        documents: this.read(bytes, { ...options, format }),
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

/** Loads what a plan needs that is not always loaded. */
export async function libraryFor({ step }: Plan): Promise<ParquetLibrary | undefined> {
  return step.kind === 'print' && step.form.schema ? loadParquet() : undefined;
}

function makerOf(
  { step, where }: Plan,
  out: Writer,
  watch: PathWatch,
  library: ParquetLibrary | undefined,
  collation: Document | undefined,
): Handler | undefined {
  if (step.kind === 'count') return undefined;
  if (step.kind === 'print')
    return printing(step, where, writerOf(step.form, out, library), watch, collation);
  if (step.kind === 'tally') return new ValueTally(step.paths, out);
  const keyer = new Keyer(
    new SortSpec(Document.wrap(step.spec), rulesOf({ collation })),
    step.limit,
  );
  return {
    add(docs): number {
      for (const doc of docs) keyer.add(out, doc);
      return docs.length;
    },
  };
}
