import type { Worker } from 'node:worker_threads';
import type { ReaderOptions } from '../../../stream/options.js';
import type { ParquetLibrary } from '../../table/parquet/library.js';
import type { RunState } from '../input/inputs.js';
import type { Piece } from '../pieces/pieces.js';
import type { JobPlan } from './job.js';
import { JobRunner, type PieceResult } from './job-runner.js';

/** A worker has this many pieces waiting, so that it never runs dry while this thread is busy with one. */
export const QUEUE_LENGTH = 3;

export interface Order {
  readonly piece: Piece;
  readonly options: ReaderOptions;
}

/** A piece, back from its thread. `result` is none when it was declined. */
export interface Answer {
  readonly piece: Piece;
  readonly result?: PieceResult;
}

/** A piece that is being worked on. */
export interface Ticket {
  isDone: boolean;
  readonly answer: Promise<Answer>;
}

export function ticketFor(answer: Answer): Ticket {
  return { isDone: true, answer: Promise.resolve(answer) };
}

interface Helper {
  readonly worker: Worker;
  isReady: boolean;
  /** Each is called with no answer when the worker fails. */
  readonly waiting: ((answer?: Answer) => void)[];
}

/** Gives each piece to a worker that has room, or else does it in this thread. */
export class ThreadPool {
  private readonly plan: JobPlan;
  private readonly library: ParquetLibrary | undefined;
  private own: JobRunner | undefined;
  private readonly helpers: Helper[] = [];
  private readonly state: RunState;
  private failure: Error | undefined;

  constructor(plan: JobPlan, library: ParquetLibrary | undefined, state: RunState) {
    this.state = state;
    this.plan = plan;
    this.library = library;
  }

  /** `count` threads may work, this one included. Unless `waits`, it goes on alone while the others start. */
  start(order: Order, count: number, waits: boolean): Ticket {
    const { piece, options } = order;
    this.check();
    const helper = piece.contents?.isUnwanted ? undefined : this.freeHelper(count, waits);
    if (helper === undefined) {
      this.own ??= new JobRunner(this.plan, this.library);
      return ticketFor({ piece, result: this.own.runPiece(piece, options) });
    }
    const ticket: Ticket = {
      isDone: false,
      answer: new Promise((resolve) => {
        helper.waiting.push((answer = { piece }) => {
          ticket.isDone = true;
          resolve(answer);
        });
      }),
    };
    helper.worker.postMessage(order, [piece.bytes.buffer]);
    return ticket;
  }

  /** Throws once a worker has failed. */
  check(): void {
    if (this.failure) throw this.failure;
  }

  /** Ends the workers, and forgets all that they have seen. Another piece starts new ones. */
  async stop(): Promise<void> {
    this.own = undefined;
    await Promise.all(this.helpers.splice(0).map(({ worker }) => worker.terminate()));
  }

  private freeHelper(count: number, waits: boolean): Helper | undefined {
    const { helpers } = this;
    const worker = helpers.length < count - 1 && this.state.options.threads?.start(this.plan);
    if (worker) helpers.push(this.newHelper(worker));
    const free = helpers.filter(
      ({ isReady, waiting }) => (isReady || waits) && waiting.length < QUEUE_LENGTH,
    );
    return free.sort((a, b) => a.waiting.length - b.waiting.length).at(0);
  }

  private newHelper(worker: Worker): Helper {
    const helper: Helper = { worker, isReady: false, waiting: [] };
    const fail = (reason: string): void => {
      const remedy = this.state.reporter.advice('threads', '1 uses none');
      this.failure ??= new Error(`A worker thread failed: ${reason}${remedy}`);
      for (const finish of helper.waiting.splice(0)) finish();
    };
    worker.on('message', (result) => {
      if (helper.isReady) helper.waiting.shift()?.(result);
      helper.isReady = true;
    });
    worker.on('error', (error) => fail(error.message));
    worker.on('exit', (status) => {
      if (this.helpers.includes(helper)) fail(`it stopped with status ${status}`);
    });
    return helper;
  }
}
