import type { Document } from '../../../core/document/document.js';
import type { InputFile } from '../input/input-file.js';
import { again, type RunState } from '../input/inputs.js';
import type { OutputJob, Results } from '../jobs/job.js';
import { Pipeline } from '../jobs/pipeline.js';

export type Chunks = AsyncIterableIterator<Uint8Array>;

/** The documents of an output, on which a job can be run. */
export interface Feed {
  run(job: OutputJob): Results;
  /** Runs a second job on them, and reports nothing twice. None when they can be had only once. */
  again?(job: OutputJob): Results;
}

/** All the documents of a file that can be read twice. */
export function fileFeed(state: RunState, file: InputFile): Feed {
  return {
    run: (job) => new Pipeline(state).run(job, [file]),
    again: (job) => new Pipeline(again(state)).run(job, [file]),
  };
}

/** Valid documents that are at hand. */
export function batchFeed(state: RunState, batches: AsyncIterable<Document[]>): Feed {
  return { run: (job) => new Pipeline(state).runOn(job, batches) };
}

/** A program's documents in blocks, which are validated as they are read. */
export function blockFeed(state: RunState, blocks: Chunks): Feed {
  const file = { name: '', open: () => blocks, isScratch: true };
  return { run: (job) => new Pipeline(state).run(job, [file]) };
}
