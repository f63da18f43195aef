import type { Worker } from 'node:worker_threads';
import type { Document } from '../../../core/document/document.js';
import { RUN_FILTERS } from '../../../core/document/selector.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import type { ReaderOptions } from '../../../stream/options.js';
import { inFile } from '../../files/file-errors.js';
import { statOf } from '../../files/read-file.js';
import { Account } from '../account.js';
import type { Reporter } from '../reporter.js';
import type { InputFile, InputSource } from './input-file.js';
import { Reading, type Tolerance } from './reading.js';

/** How a run reads. */
export interface InputOptions extends Tolerance {
  readonly read: ReaderOptions;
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
const SCRATCH_FILES: ReaderOptions = { format: 'bson', maxSize: FORMAT_MAX_SIZE };

/** The state of a run: how it reads, and where it reports. */
export interface RunState {
  readonly options: InputOptions;
  readonly reporter: Reporter;
}

/** A run on the inputs that a user named. */
export interface Inputs extends RunState {
  readonly sources: InputSource[];
}

export function filesOf({ sources }: Inputs): InputFile[] {
  return sources.flatMap(({ files }) => files);
}

/** The same run for a second pass, whose faults have been reported and counted already. */
export function again<T extends RunState>(state: T): T {
  return { ...state, reporter: state.reporter.with({ fault() {} }, new Account()) };
}

/**
 * Throws when the run may not claim success: it met a fault that it was not told to skip, or it rescued
 * nothing from one of its inputs. Call it before an output is kept, and at the end.
 */
export function checkWhole({ sources, options, reporter }: Inputs, hasOutput = false): void {
  const { account } = reporter;
  if (!options.skips && account.faults > 0) {
    const outcome = hasOutput
      ? `, so nothing is written${reporter.advice('skipBad', 'writes what there is')}`
      : '';
    throw new BSONError('truncated', `The dump is not whole${outcome}`);
  }
  const lost = sources.filter(({ files }) => account.savedNothing(files));
  // What the other inputs gave is worth keeping.
  if (lost.length > (hasOutput ? sources.length - 1 : 0))
    throw inFile(lost[0].name, new BSONError('invalid-bson', 'No document could be saved'));
}

export function beginReading(state: RunState, file: InputFile, options: ReaderOptions): Reading {
  const { read } = state.options;
  // In a dump, the file's name has settled its collection, and it is no archive.
  const picked: ReaderOptions | false = file.collection !== undefined && {
    collection: undefined,
    include: undefined,
    format: read.format === 'bson' ? 'bson' : undefined,
  };
  const all = { ...read, ...picked, ...(file.isScratch && SCRATCH_FILES), ...options };
  return new Reading(file, all, state.options, state.reporter);
}

/** The batches of all a source's files. A folder, like an archive, tells of its collections. */
export async function* readSource(
  state: RunState,
  { files, listed = [] }: InputSource,
  options: ReaderOptions,
): AsyncIterableIterator<Document[]> {
  const { filter, onDocument } = options;
  for (const each of listed) {
    options.onCollection?.(each.name);
    options.onListed?.(each);
  }
  for (const file of files) {
    const own = file.collection;
    const labelled: ReaderOptions = {
      neverStalls: file.path !== undefined && statOf(file.path)?.isFile(),
      // A compiled filter takes no name, and a function round it would hide its plan.
      filter: !filter || RUN_FILTERS.has(filter) ? filter : (doc, name) => filter(doc, name ?? own),
      onDocument: onDocument && ((doc, name, number) => onDocument(doc, name ?? own, number)),
    };
    yield* beginReading(state, file, { ...options, ...labelled }).batches();
  }
}
