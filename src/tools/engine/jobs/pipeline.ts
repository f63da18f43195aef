import { availableParallelism } from 'node:os';
import type { Document } from '../../../core/document/document.js';
import type { ReaderOptions } from '../../../stream/options.js';
import { inFile } from '../../files/file-errors.js';
import { SMALL_FILE_SIZE, statOf } from '../../files/read-file.js';
import { type InputFile, startOf } from '../input/input-file.js';
import { beginReading, type RunState } from '../input/inputs.js';
import type { Reading } from '../input/reading.js';
import { byteSourceOf } from '../pieces/choose-source.js';
import { cutterFor } from '../pieces/cutter.js';
import { PIECE_SIZE, piecesOf } from '../pieces/pieces.js';
import type { Leaks } from '../selection/leaks.js';
import {
  bothUnseen,
  type Missing,
  missingOf,
  type Unseen,
  type Watched,
} from '../selection/path-watch.js';
import { libraryFor } from './handlers.js';
import { DocumentError, type Job, type JobPlan, type Result, type Results } from './job.js';
import { JobRunner } from './job-runner.js';
import { QUEUE_LENGTH, ThreadPool, type Ticket, ticketFor } from './thread-pool.js';

/** Starting a thread takes as long as reading about this much. */
const WORTH_A_THREAD = 16 * PIECE_SIZE;
/** About how many times smaller gzip makes BSON. */
const GZIP_RATIO = 4;

/** Which documents a job is done on. */
export interface Filter {
  readonly where?: Document;
  /** How the filter, and the job, compare strings. */
  readonly collation?: Document;
}

/**
 * Does a job on the documents of some inputs. Each input has one reader, which is given its pieces in
 * order. It passes over a piece that a thread has finished, and reads any other itself. So the output,
 * its order and the errors are the same for any number of threads.
 */
export class Pipeline {
  /** How many documents have matched, and in which collections. */
  matched = 0;
  readonly collections = new Set<string>();
  readonly leaks: Leaks = [];
  private readonly state: RunState;
  private readonly plan: Omit<JobPlan, 'job'>;
  private readonly spare: ArrayBuffer[] = [];
  private unseen: Unseen | undefined;
  private isPartial = true;

  constructor(state: RunState, { where, collation }: Filter = {}, watched: Watched[] = []) {
    this.state = state;
    this.plan = { where: where?.objdata(), collation: collation?.objdata(), watched };
  }

  /** The results of the inputs, in their order. */
  async *run(job: Job, files: InputFile[], options: ReaderOptions = {}): Results {
    const plan = { ...this.plan, job };
    const library = await libraryFor(plan);
    const runner = new JobRunner(plan, library);
    // A thread cannot be sent a function, and a piece that is declined would be transformed twice.
    const threads = job.changes?.transform ? undefined : new ThreadPool(plan, library, this.state);
    try {
      for (const file of files) yield* this.runFile(file, options, runner, threads);
      this.isPartial = false;
    } finally {
      await threads?.stop();
    }
  }

  /** The results of documents that have matched already, in this thread. */
  async *runOn(job: Job, batches: AsyncIterable<Document[]>): Results {
    const plan = { ...this.plan, job };
    const runner = new JobRunner(plan, await libraryFor(plan));
    let done = 0;
    for await (const batch of batches) {
      yield* this.through(runner, batch, 'the output', (index) => done + index + 1);
      done += batch.length;
    }
  }

  /** The watched paths that no document had; none when there was no document at all. */
  missing(): Missing[] {
    return missingOf(this.plan.watched, this.unseen, this.isPartial);
  }

  private async *runFile(
    file: InputFile,
    options: ReaderOptions,
    runner: JobRunner,
    threads: ThreadPool | undefined,
  ): Results {
    // For each document of the reader's batch, its number; and where the collection changes.
    const numbers: number[] = [];
    const runs: { collection: string | undefined; first: number }[] = [];
    const onDocument: ReaderOptions['onDocument'] = (_, collection, number) => {
      if (numbers.length === 0 || collection !== runs[runs.length - 1].collection)
        runs.push({ collection, first: numbers.length });
      numbers.push(number);
    };
    const reading = beginReading(this.state, file, {
      ...options,
      filter: runner.filter,
      onDocument,
    });
    const self = this;
    function* read(batches: Iterable<Document[]>): IterableIterator<Result> {
      for (const batch of batches) {
        for (const [at, { collection, first }] of runs.entries()) {
          const docs = batch.slice(first, runs[at + 1]?.first);
          const numberOf = (index: number): number => numbers[first + index];
          for (const result of self.through(runner, docs, file.name, numberOf))
            yield self.counted(result, collection ?? file.collection);
        }
        [numbers.length, runs.length] = [0, 0];
      }
    }

    // A small file would be one piece, which is read here anyway, so it needs no piece's large buffers.
    const info = file.path === undefined ? undefined : statOf(file.path);
    if (threads === undefined || (info?.isFile() && info.size <= SMALL_FILE_SIZE)) {
      for await (const arrival of reading.arrivals()) yield* read(reading.push(arrival));
      yield* read(reading.end());
      this.noted(runner.take());
      return;
    }

    let isSpread = true;
    for await (const ticket of this.ticketsOf(reading, threads, () => isSpread)) {
      if ('error' in ticket) {
        yield* read(reading.push(ticket));
        break;
      }
      const { piece, result } = await ticket.answer;
      threads.check();
      if (isSpread && result && reading.passOver(result.part, piece.bytes)) {
        // Even an empty result would name a collection that was not asked for.
        if (!piece.contents?.isUnwanted)
          yield this.counted(this.noted(result), piece.contents?.collection ?? file.collection);
      } else {
        // A piece that was cut wrongly may have misled its thread, as about a sort's lowest keys.
        if (piece.contents !== undefined) isSpread = false;
        yield* read(reading.push(piece.bytes));
      }
      this.spare.push(piece.bytes.buffer);
    }
    yield* read(reading.end());
    this.noted(runner.take());
    if (!isSpread) await threads.stop();
  }

  /** The pieces of a file in their order, with a few more being worked on. */
  private async *ticketsOf(
    reading: Reading,
    threads: ThreadPool,
    isSpread: () => boolean,
  ): AsyncIterableIterator<Ticket | { error: unknown }> {
    const { tolerance, options } = reading;
    const start = await startOf(reading.file.path);
    const cutsText = !reading.isConverted();
    const source = await byteSourceOf(reading, start);
    const pieces = piecesOf(source, (bytes) => cutterFor(bytes, options, cutsText), this.spare);
    const { legacyRegex, truncateDates, keepBadWrappers, maxSize, validatesFirst } = options;
    const sent = { legacyRegex, truncateDates, keepBadWrappers, maxSize, validatesFirst };
    const asked = this.state.options.threads ? this.state.options.threads.count : 1;
    const tickets: Ticket[] = [];
    let seen = 0;
    for await (const piece of pieces) {
      if (piece === 'pause' || 'error' in piece) {
        yield* tickets.splice(0);
        if (piece !== 'pause') yield piece;
        continue;
      }
      // The reader tells the format from the first piece, which may also be all that a limit needs.
      const isKeptHere =
        seen === 0 || !isSpread() || (piece.contents?.isUnwanted && tolerance.skips);
      seen += piece.bytes.length;
      const size = start ? start.size * (start.isGzipped ? GZIP_RATIO : 1) : seen;
      const count = asked ?? Math.min(availableParallelism(), Math.ceil(size / WORTH_A_THREAD));
      // Threads that were asked for would not get a piece of a small file if this one went ahead.
      const waits = asked !== undefined && size < WORTH_A_THREAD;
      if (isKeptHere || !piece.contents) tickets.push(ticketFor({ piece: { bytes: piece.bytes } }));
      else tickets.push(threads.start({ piece, options: sent }, count, waits));
      while (tickets[0]?.isDone || tickets.length > (QUEUE_LENGTH + 1) * count)
        yield* tickets.splice(0, 1);
    }
    yield* tickets;
  }

  /** An error about one of the documents gets the name and the number that it goes by. */
  private *through(
    runner: JobRunner,
    batch: Document[],
    name: string,
    numberOf: (index: number) => number,
  ): IterableIterator<Result> {
    try {
      for (let rest = batch; rest.length > 0; ) {
        rest = runner.add(rest);
        yield this.noted(runner.take());
      }
    } catch (error) {
      if (!(error instanceof DocumentError)) throw error;
      const documentNumber = numberOf(batch.indexOf(error.doc));
      throw inFile(name, Object.assign(error, { documentNumber }));
    }
  }

  private counted(result: Result, collection: string | undefined): Result {
    this.matched += result.count;
    if (collection !== undefined && result.count > 0) this.collections.add(collection);
    return { ...result, collection };
  }

  private noted(result: Result): Result {
    this.unseen = bothUnseen(this.unseen, result.unseen);
    for (const [index, count = 0] of result.leaks?.entries() ?? [])
      this.leaks[index] = (this.leaks[index] ?? 0) + count;
    return result;
  }
}
