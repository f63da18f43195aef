import type { Worker } from 'node:worker_threads';
import type { Document } from '../../../core/document/document.js';
import { RUN_FILTERS } from '../../../core/document/selector.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import type { ReadOptions } from '../../../stream/options.js';
import { Account } from '../account.js';
import { inFile } from '../file-errors.js';
import { advice, type Reporter } from '../reporter.js';
import type { InputFile, InputSource } from './input-file.js';
import { Reading, type Tolerance } from './reading.js';

/** How a run reads. */
export interface InputOptions extends Tolerance {
  readonly read: ReadOptions;
  /** Without this, all the work is done in the caller's thread. */
  readonly threads?: Threads;
}

export interface Threads {
  /** By default it goes by the size of the input, up to the number of cores. */
  readonly count?: number;
  /** Starts a thread that runs `jobs/thread-entry.ts` on this data. */
  start(workerData: unknown): Worker;
}

/** An update may have made a document larger than the limit that it was read under. */
const OWN_FILES: ReadOptions = { format: 'bson', maxSize: FORMAT_MAX_SIZE };

/** The inputs of a run, how to read them, and the account of what became of them. */
export class Inputs {
  readonly sources: InputSource[];
  readonly files: InputFile[];
  readonly options: InputOptions;
  readonly reporter: Reporter;
  readonly account: Account;

  constructor(
    sources: InputSource[],
    options: InputOptions,
    reporter: Reporter,
    account = new Account(reporter),
  ) {
    this.sources = sources;
    this.files = sources.flatMap(({ files }) => files);
    this.options = options;
    this.reporter = reporter;
    this.account = account;
  }

  /** The same inputs for a second pass, whose faults have been reported and counted already. */
  again(): Inputs {
    const { sources, options, reporter } = this;
    return new Inputs(sources, options, reporter, new Account({ ...reporter, fault: () => {} }));
  }

  /**
   * Throws when the run may not claim success: it met a fault that it was not told to skip, or it rescued
   * nothing from one of its inputs. Call it before an output is kept, and at the end.
   */
  checkWhole(hasOutput = false): void {
    const { account, sources, options, reporter } = this;
    if (!options.skips && account.faults > 0) {
      const outcome = hasOutput
        ? `, so nothing is written${advice(reporter, 'skipBad', 'writes what there is')}`
        : '';
      throw new BSONError('truncated', `The dump is not whole${outcome}`);
    }
    const lost = sources.filter(({ files }) => account.savedNothing(files));
    // What the other inputs gave is worth keeping.
    if (lost.length > (hasOutput ? sources.length - 1 : 0))
      throw inFile(lost[0].name, new BSONError('invalid-bson', 'No document could be saved'));
  }

  /** Starts on one file. */
  begin(file: InputFile, options: ReadOptions): Reading {
    // In a dump, the file's name has settled its collection, and it is no archive.
    const format = this.options.read.format === 'bson' ? 'bson' : undefined;
    const picked: ReadOptions | false = file.collection !== undefined && {
      collection: undefined,
      include: undefined,
      format,
    };
    const read = { ...this.options.read, ...picked, ...(file.isScratch && OWN_FILES), ...options };
    return new Reading(file, read, this.options, this.account, this.reporter);
  }

  /** The batches of all a source's files. A folder, like an archive, tells of its collections. */
  async *readSource(
    { files, listed = [] }: InputSource,
    options: ReadOptions,
  ): AsyncIterableIterator<Document[]> {
    const { filter, onDocument } = options;
    for (const each of listed) {
      options.onCollection?.(each.name);
      options.onListed?.(each);
    }
    for (const file of files) {
      const own = file.collection;
      const labelled: ReadOptions = {
        // A compiled filter takes no name, and a function round it would hide its plan.
        filter:
          !filter || RUN_FILTERS.has(filter) ? filter : (doc, name) => filter(doc, name ?? own),
        onDocument: onDocument && ((doc, name, number) => onDocument(doc, name ?? own, number)),
      };
      yield* this.begin(file, { ...options, ...labelled }).batches();
    }
  }
}
