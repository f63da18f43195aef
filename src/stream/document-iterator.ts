import type { Document } from '../core/document/document.js';

type Result<T> = IteratorResult<Document<T>, undefined>;

/**
 * Gives the documents of batches one by one, as an async generator would. A generator makes several
 * promises for each document, which costs three times as much as the one made here.
 */
export class DocumentIterator<T> implements AsyncIterableIterator<Document<T>> {
  private readonly batches: AsyncIterableIterator<Document<T>[]>;
  private readonly isStopped: (() => boolean) | undefined;
  private batch: Document<T>[] = [];
  private index = 0;
  /** Calls that wait for the source are answered in the order in which they came. */
  private waiting = 0;
  private lastCall: Promise<unknown> = Promise.resolve();

  /** @param isStopped True once the source was closed from outside, which drops the rest of a batch. */
  constructor(batches: AsyncIterableIterator<Document<T>[]>, isStopped?: () => boolean) {
    this.batches = batches;
    this.isStopped = isStopped;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Result<T>> {
    if (this.waiting === 0 && this.hasNext()) return Promise.resolve(this.take());
    return this.inTurn(async () => {
      while (!this.hasNext()) {
        this.batch = [];
        const next = await this.batches.next();
        if (next.done) return { value: undefined, done: true };
        this.batch = next.value;
        this.index = 0;
      }
      return this.take();
    });
  }

  return(value?: undefined): Promise<Result<T>> {
    return this.inTurn(async () => {
      this.batch = [];
      await this.batches.return?.();
      return { value, done: true };
    });
  }

  async throw(error: unknown): Promise<Result<T>> {
    await this.return();
    throw error;
  }

  private hasNext(): boolean {
    return this.index < this.batch.length && this.isStopped?.() !== true;
  }

  private take(): Result<T> {
    return { value: this.batch[this.index++], done: false };
  }

  private inTurn(call: () => Promise<Result<T>>): Promise<Result<T>> {
    this.waiting++;
    const result = this.lastCall.then(call);
    const leave = (): number => this.waiting--;
    this.lastCall = result.then(leave, leave);
    return result;
  }
}
