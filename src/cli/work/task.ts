import { Document } from '../../document/document.js';
import { countValid } from '../../kernel/validate.js';
import { Keyer } from '../../node/sort/keyer.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { SortSpec } from '../../query/sort/sort-spec.js';
import type { ReadOptions } from '../../stream/options.js';
import { readWhole } from '../../stream/read-documents.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE, maxSizeOf, tooLarge } from '../../wire/limits.js';
import { Writer } from '../../wire/writer.js';
import { type Named, PathWatch } from '../path-watch.js';
import { type Maker, type PrintStep, printing } from './printing.js';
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
export interface Result {
  /** How many matched. */
  readonly count: number;
  /** Text, BSON or records, good until the next result is asked for. */
  readonly bytes: Uint8Array;
  /** The watched paths that no document has had yet, by their indexes; none before the first document. */
  readonly unseen: number[] | undefined;
  readonly guarded: number;
}

/** A result in the memory of its piece, with how many documents that had. */
export interface PieceResult extends Result {
  readonly documents: number;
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
    return { count, bytes, unseen: this.watch.unseen(), guarded: this.maker?.reset?.() ?? 0 };
  }

  private read(piece: Uint8Array, options: ReadOptions): number {
    if (this.takesBlocks && options.format === 'bson' && piece.length <= maxSizeOf(options)) {
      this.count = countValid(piece);
      this.maker?.addBlock?.(piece);
      return this.count;
    }
    return readWhole(piece, { ...options, filter: this.filter, isPlaceless: true }, (docs) => {
      if (this.add(docs).length > 0) throw tooLarge(MAX_TALLY_SIZE);
    });
  }

  /** Finishes a piece, or declines at any fault: only a reader from the file's start can say where that is. */
  runPiece(piece: Uint8Array, options: ReadOptions): PieceResult | undefined {
    try {
      const documents = this.read(piece, options);
      const result = this.take();
      const { length } = result.bytes;
      const bytes =
        length <= piece.buffer.byteLength
          ? new Uint8Array(piece.buffer, 0, length)
          : new Uint8Array(length);
      bytes.set(result.bytes);
      return { ...result, bytes, documents };
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      this.take();
      return undefined;
    }
  }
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
