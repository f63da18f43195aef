import { Document } from '../../document/document.js';
import { countValid } from '../../kernel/validate.js';
import { Keyer } from '../../node/sort/keyer.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { SortSpec } from '../../query/sort/sort-spec.js';
import type { Stretch } from '../../stream/collector.js';
import { Crc64 } from '../../stream/crc64.js';
import { countLines } from '../../stream/follow-text.js';
import type { ReadOptions } from '../../stream/options.js';
import { Reader } from '../../stream/reader.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE, maxSizeOf, tooLarge } from '../../wire/limits.js';
import { Writer } from '../../wire/writer.js';
import { PathWatch, type Unseen } from '../path-watch.js';
import type { Named } from '../queries.js';
import type { Piece } from './pieces.js';
import { type Maker, type Notes, type PrintStep, printing } from './printing.js';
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
  readonly watched: Named[];
  readonly step: Step;
}

/** One document can make far more of a tally than its own size, so past this a result has to be taken. */
const MAX_TALLY_SIZE = 0x100_0000;

/** What was made of some documents. */
export interface Result extends Notes {
  /** How many matched. */
  readonly count: number;
  /** Text, BSON or records, good until the next result is asked for. */
  readonly bytes: Uint8Array;
  /** The watched paths that no document has had yet, by their indexes; none before the first document. */
  readonly unseen: Unseen | undefined;
}

/** A result in the memory of its piece, with what the reader needs to leap over that. */
export interface PieceResult extends Result {
  readonly stretch: Stretch;
}

/** A plan, ready to run in this thread. */
export class Task {
  readonly filter: ReadOptions['filter'];
  private readonly watch: PathWatch;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private readonly maker: Maker | undefined;
  /** It needs no `Document`, each of which would cost as much as validating does. */
  private readonly takesBlocks: boolean;
  private count = 0;

  constructor(plan: Plan) {
    const matches = plan.where && compileFilter(Document.wrap(plan.where));
    this.watch = new PathWatch(plan.watched);

    this.maker = makerOf(plan, this.out, this.watch);
    this.takesBlocks =
      !matches && plan.watched.length === 0 && (!this.maker || 'addBlock' in this.maker);
    this.filter =
      matches &&
      ((doc) => {
        this.watch.see(doc);
        return matches(doc);
      });
  }

  /** Takes in documents, and gives back those that have to wait until the result is taken. */
  add(docs: Document[]): Document[] {
    const { maker, out } = this;
    let taken = 0;
    if (this.filter === undefined) this.watch.seeAll(docs);
    if (maker instanceof ValueTally) {
      while (taken < docs.length && out.position < MAX_TALLY_SIZE) maker.add([docs[taken++]]);
    } else {
      maker?.add(docs);
      taken = docs.length;
    }
    this.count += taken;
    return docs.slice(taken);
  }

  take(): Result {
    const { count, out } = this;
    const bytes = out.bytes.subarray(0, out.position);
    [this.count, out.position] = [0, 0];
    return { count, bytes, unseen: this.watch.unseen(), ...this.maker?.reset?.() };
  }

  private read(piece: Uint8Array, options: ReadOptions): number {
    if (this.takesBlocks && options.format === 'bson' && piece.length <= maxSizeOf(options)) {
      this.count = countValid(piece);
      this.maker?.addBlock?.(piece);
      return this.count;
    }
    const reader = new Reader({ ...options, filter: this.filter, isPlaceless: true });
    for (const batches of [reader.push(piece), reader.end()])
      for (const docs of batches) if (this.add(docs).length > 0) throw tooLarge(MAX_TALLY_SIZE);
    return reader.count();
  }

  /** Finishes a piece, or declines at any fault: only the reader of the whole input can say where that is. */
  runPiece({ bytes, contents }: Piece, options: ReadOptions): PieceResult | undefined {
    const { format, collection, isUnwanted } = contents ?? {};
    const size = bytes.length;
    if (isUnwanted) return { ...this.take(), stretch: { size, documents: 0 } };
    try {
      const stretch = {
        size,
        documents: this.read(bytes, { ...options, format }),
        lines: format === 'json' ? countLines(bytes) : undefined,
        checksum: collection === undefined ? undefined : checksumOf(bytes),
      };
      const result = this.take();
      const { length } = result.bytes;
      const fits = size + length <= bytes.buffer.byteLength;
      const kept = fits ? new Uint8Array(bytes.buffer, size, length) : new Uint8Array(length);
      kept.set(result.bytes);
      return { ...result, bytes: kept, stretch };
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

function makerOf({ step, where }: Plan, out: Writer, watch: PathWatch): Maker | undefined {
  if (step.kind === 'count') return undefined;
  if (step.kind === 'print') return printing(step, where, out, watch);
  if (step.kind === 'tally') return new ValueTally(step.paths, out);
  const keyer = new Keyer(new SortSpec(Document.wrap(step.spec)), step.limit);
  return {
    add(docs): void {
      for (const doc of docs) keyer.add(out, doc);
    },
  };
}
