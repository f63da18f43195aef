import { availableParallelism } from 'node:os';
import type { Named } from '../../cli/query-options.js';
import type { Terminal } from '../../cli/terminal/terminal.js';
import type { Document } from '../../document/document.js';
import type { ReadOptions } from '../../stream/options.js';
import { movedTo } from '../../wire/errors/bson-error.js';
import { errorIn } from '../file-errors.js';
import { type InputFile, startOf } from '../input/input-file.js';
import type { Inputs } from '../input/inputs.js';
import type { Reading } from '../input/reading.js';
import { byteSourceOf } from '../pieces/choose-source.js';
import { cutterFor } from '../pieces/cutter.js';
import { PIECE_SIZE, type Piece, piecesOf } from '../pieces/pieces.js';
import { bothUnseen, type Missing, missingOf, type Unseen } from '../selection/path-watch.js';
import { DocumentError } from './job.js';
import { JobRunner, libraryFor, type Plan, type Result, type Step } from './job-runner.js';
import { QUEUE_LENGTH, ThreadPool, type Ticket, ticketFor } from './thread-pool.js';

/** Starting a thread takes as long as reading about this much. */
const WORTH_A_THREAD = 16 * PIECE_SIZE;
/** About how much gzip packs BSON. */
const PACKING = 4;

export type Results = AsyncIterableIterator<Result>;

/**
 * Does a step on the documents of a command's inputs. Each input has one reader, which is given its
 * pieces in order. It leaps over a piece that a thread has finished, and reads any other itself. So
 * the output, its order and the errors are the same for any number of threads.
 */
export class Pipeline {
  /** How many documents have matched, and in which collections. */
  matched = 0;
  readonly collections = new Set<string>();
  private readonly inputs: Inputs;
  private readonly terminal: Terminal;
  private readonly where: Uint8Array | undefined;
  private readonly watched: Named[];
  private readonly spare: ArrayBuffer[] = [];
  private unseen: Unseen | undefined;
  private isPartial = true;

  constructor(inputs: Inputs, terminal: Terminal, where?: Document, watched: Named[] = []) {
    this.inputs = inputs;
    this.terminal = terminal;
    this.where = where?.objdata();
    this.watched = watched;
  }

  /** The results of the inputs, in their order. */
  async *run(step: Step, files = this.inputs.files, options: ReadOptions = {}): Results {
    const plan = this.planOf(step);
    const library = await libraryFor(plan);
    const [task, threads] = [new JobRunner(plan, library), new ThreadPool(plan, library)];
    try {
      for (const file of files) yield* this.runFile(file, options, task, threads);
      this.isPartial = false;
    } finally {
      await threads.stop();
    }
  }

  /** The results of documents that have matched already. */
  async *runOn(step: Step, batches: AsyncIterable<Document[]>): Results {
    const plan = this.planOf(step);
    const task = new JobRunner(plan, await libraryFor(plan));
    let done = 0;
    for await (const batch of batches) {
      yield* this.through(task, batch, 'the output', (index) => done + index + 1);
      done += batch.length;
    }
  }

  /** The watched paths that no document had; none when there was no document at all. */
  missing(): Missing[] {
    return missingOf(this.watched, this.unseen, this.isPartial);
  }

  private planOf(step: Step): Plan {
    return {
      where: this.where,
      watched: this.watched,
      step,
      collation: this.inputs.collation?.objdata(),
    };
  }

  private async *runFile(
    file: InputFile,
    options: ReadOptions,
    task: JobRunner,
    threads: ThreadPool,
  ): Results {
    // For each document of the reader's batch, its number; and where the collection changes.
    const numbers: number[] = [];
    const runs: { collection: string | undefined; first: number }[] = [];
    const onDocument: ReadOptions['onDocument'] = (_, collection, number) => {
      if (numbers.length === 0 || collection !== runs[runs.length - 1].collection)
        runs.push({ collection, first: numbers.length });
      numbers.push(number);
    };
    const reading = this.inputs.begin(file, { ...options, filter: task.filter, onDocument });
    const self = this;
    function* read(batches: Iterable<Document[]>): IterableIterator<Result> {
      for (const batch of batches) {
        for (const [at, { collection, first }] of runs.entries()) {
          const docs = batch.slice(first, runs[at + 1]?.first);
          const numberOf = (index: number): number => numbers[first + index];
          for (const result of self.through(task, docs, file.label ?? file.path, numberOf))
            yield self.counted(result, collection ?? file.collection);
        }
        [numbers.length, runs.length] = [0, 0];
      }
    }

    let isSpread = true;
    for await (const ticket of this.ticketsOf(reading, threads, () => isSpread)) {
      if ('error' in ticket) {
        yield* read(reading.push(ticket));
        break;
      }
      const { piece, result } = await ticket.answer;
      threads.check();
      if (isSpread && result && reading.passOver(result.part)) {
        // Even an empty result would name a collection that was not asked for.
        if (!piece.contents?.isUnwanted)
          yield this.counted(this.noted(result), piece.contents?.collection ?? file.collection);
      } else {
        // A piece that was cut wrongly may have misled its thread, as about a sort's lowest keys.
        if (piece.contents !== undefined) isSpread = false;
        yield* read(reading.push(piece.bytes));
      }
      this.spare.push(piece.bytes.buffer as ArrayBuffer);
    }
    yield* read(reading.end());
    this.noted(task.take());
    if (!isSpread) await threads.stop();
  }

  /** The pieces of a file in their order, with a few more being worked on. */
  private async *ticketsOf(
    reading: Reading,
    threads: ThreadPool,
    isSpread: () => boolean,
  ): AsyncIterableIterator<Ticket | { error: unknown }> {
    const { tolerance, options } = reading;
    const start = reading.file.chunks ? undefined : await startOf(reading.file.path);
    const cutsText = !reading.isConverted() && !tolerance.isExact;
    const pieces = piecesOf(
      await byteSourceOf(reading, start, this.terminal),
      (bytes) => cutterFor(bytes, options, cutsText),
      this.spare,
    );
    const { legacyRegex, truncateDates, maxSize, validatesFirst } = options;
    const sent = { legacyRegex, truncateDates, maxSize, validatesFirst };
    const tickets: Ticket[] = [];
    let seen = 0;
    for await (const piece of pieces) {
      if (piece === 'pause' || 'error' in piece) {
        yield* tickets.splice(0);
        if (piece !== 'pause') yield piece;
        continue;
      }
      // The reader tells the format from the first piece, which may also be all that a --limit needs.
      const isOwn = seen === 0 || !isSpread() || (piece.contents?.isUnwanted && tolerance.skips);
      seen += piece.bytes.length;
      const size = start ? start.size * (start.isGzipped ? PACKING : 1) : seen;
      const count =
        this.inputs.threads ?? Math.min(availableParallelism(), Math.ceil(size / WORTH_A_THREAD));
      // Threads that were asked for would not get a piece of a small file if this one went ahead.
      const waits = this.inputs.threads !== undefined && size < WORTH_A_THREAD;
      const own: Piece = { bytes: piece.bytes };
      tickets.push(
        isOwn || piece.contents === undefined
          ? ticketFor({ piece: own })
          : threads.start({ piece, options: sent }, count, waits),
      );
      while (tickets[0]?.isDone || tickets.length > (QUEUE_LENGTH + 1) * count)
        yield* tickets.splice(0, 1);
    }
    yield* tickets;
  }

  /** An error about one of the documents gets the name and the number that it goes by. */
  private *through(
    task: JobRunner,
    batch: Document[],
    name: string,
    numberOf: (index: number) => number,
  ): IterableIterator<Result> {
    try {
      for (let rest = batch; rest.length > 0; ) {
        rest = task.add(rest);
        yield this.noted(task.take());
      }
    } catch (error) {
      if (!(error instanceof DocumentError)) throw error;
      throw errorIn(name, movedTo(error, { documentNumber: numberOf(batch.indexOf(error.doc)) }));
    }
  }

  private counted(result: Result, collection: string | undefined): Result {
    this.matched += result.count;
    if (collection !== undefined && result.count > 0) this.collections.add(collection);
    return { ...result, collection };
  }

  private noted(result: Result): Result {
    this.unseen = bothUnseen(this.unseen, result.unseen);
    return result;
  }
}
