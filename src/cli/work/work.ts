import { availableParallelism } from 'node:os';
import type { Document } from '../../document/document.js';
import type { ReadOptions } from '../../stream/options.js';
import { nameOf } from '../file-errors.js';
import type { Done, Inputs } from '../input/inputs.js';
import { type InputFile, type Start, startOf } from '../input/sources.js';
import type { Named } from '../path-watch.js';
import { printable, type Terminal } from '../terminal.js';
import { PIECE_SIZE, type PieceFormat, Pieces, pieceFormatOf } from './pieces.js';
import { type Plan, type Result, type Step, Task } from './task.js';
import { QUEUE_LENGTH, Threads, type Ticket } from './threads.js';

/** Starting a thread takes as long as reading about this much. */
const WORTH_A_THREAD = 16 * PIECE_SIZE;

export type Results = AsyncIterableIterator<Result>;

/**
 * Does a step on the documents of a command's inputs. A large file is cut into pieces, the same ones for
 * any number of threads. From the first piece that is declined, one reader goes on and words the errors.
 */
export class Work {
  private readonly inputs: Inputs;
  private readonly terminal: Terminal;
  private readonly where: Uint8Array | undefined;
  private readonly watched: Named[];
  private readonly spare: ArrayBuffer[] = [];
  private unseen: number[] | undefined;
  private isPartial = true;

  constructor(inputs: Inputs, terminal: Terminal, where?: Document, watched: Named[] = []) {
    this.inputs = inputs;
    this.terminal = terminal;
    this.where = where?.objdata();
    this.watched = watched;
  }

  /** The results of the inputs, in their order. */
  async *run(
    step: Step,
    files: InputFile[] = this.inputs.files,
    onError?: ReadOptions['onError'],
  ): Results {
    const plan = this.planOf(step);
    const threads = new Threads(plan);
    try {
      for (const file of files) {
        const start = await startOf(file.path);
        const format = start && pieceFormatOf(start, this.inputs.optionsFor(file));
        const done = format && { format, documents: 0, bytes: 0 };
        if (start && done && (yield* this.spread(file, start, done, threads))) continue;
        const task = new Task(plan);
        yield* this.through(task, this.inputs.read(file, { filter: task.filter, onError }, done));
      }
      this.isPartial = false;
    } finally {
      await threads.stop();
    }
  }

  /** How many documents match. Reading stops once there are `enough`. */
  async count(enough: number = Number.POSITIVE_INFINITY): Promise<number> {
    let total = 0;
    for await (const { count } of this.run({ kind: 'count' })) {
      total += count;
      if (total >= enough) break;
    }
    return total;
  }

  /** The results of documents that have matched already. */
  runOn(step: Step, batches: AsyncIterable<Document[]>): Results {
    return this.through(new Task(this.planOf(step)), batches);
  }

  /** The watched paths that no document had; none when there was no document at all. */
  missing(): Named[] {
    return (this.unseen ?? []).map((index) => ({
      ...this.watched[index],
      isPartial: this.isPartial,
    }));
  }

  private planOf(step: Step): Plan {
    return { where: this.where, watched: this.watched, step };
  }

  private async *through(task: Task, batches: AsyncIterable<Document[]>): Results {
    for await (const batch of batches) {
      for (let rest = batch; rest.length > 0; ) {
        rest = task.add(rest);
        yield this.noted(task.take());
      }
    }
    this.noted(task.take());
  }

  private noted(result: Result): Result {
    const { unseen } = result;
    if (unseen) this.unseen = this.unseen?.filter((index) => unseen.includes(index)) ?? unseen;
    return result;
  }

  /** Says whether the pieces finished the file. */
  private async *spread(
    file: InputFile,
    { size, isPacked }: Start,
    done: Done & { format: PieceFormat },
    threads: Threads,
  ): AsyncGenerator<Result, boolean> {
    const { progress } = this.terminal;
    const options = { ...this.inputs.optionsFor(file), format: done.format };
    const count =
      this.inputs.threads ??
      Math.min(availableParallelism(), Math.ceil(((isPacked ? 4 : 1) * size) / WORTH_A_THREAD));
    // Threads that were asked for would not get a piece of a small file if this one went ahead.
    const waits = this.inputs.threads !== undefined && size < WORTH_A_THREAD;
    const pieces = new Pieces(done.format, this.spare);
    async function* inOrder(): AsyncIterableIterator<Ticket> {
      const tickets: Ticket[] = [];
      for await (const piece of pieces.of(file.path, isPacked, progress)) {
        tickets.push(threads.start({ piece, options }, count, waits));
        while (tickets[0]?.isDone || tickets.length > (QUEUE_LENGTH + 1) * count)
          yield* tickets.splice(0, 1);
      }
      yield* tickets;
    }

    progress.begin(printable(nameOf(file.path)), size);
    for await (const ticket of inOrder()) {
      const result = await ticket.result;
      threads.check();
      if (result === undefined) return false;
      done.documents += result.documents;
      done.bytes += ticket.size;
      yield this.noted(result);
      this.spare.push(result.bytes.buffer as ArrayBuffer);
    }
    return pieces.isWhole;
  }
}
