import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { ReaderOptions } from '../../stream/options.js';
import { encodingNamed } from '../../stream/transcode.js';
import { isDataName, isMetadataName } from '../dump/folder.js';
import { inputsOf, sourceAt } from '../dump/sources.js';
import type { InputSource } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import { Reporter } from '../engine/reporter.js';
import { isBackupName } from '../files/backup.js';
import type { Arguments, Flags } from './arguments.js';
import type { Exclusions } from './exclusions.js';
import { UsageError } from './failure.js';
import type { Terminal } from './terminal/terminal.js';

export const INPUT_FLAGS: Flags = [
  ...['collection NAME', 'exclude PATTERN...', 'input-format NAME', 'encoding NAME'],
  ...['skip-bad', 'replace-invalid-utf8', 'legacy-regex', 'truncate-dates'],
  ...['keep-bad-wrappers', 'max-size MIB', 'threads N'],
];

export const STANDARD_INPUT = 'standard input';

/** How a command reads, whatever its flags say. */
export interface Manner {
  /** It goes on after damage. */
  readonly skips?: boolean;
  /** It compares its inputs. So a backup is one like any other, and the name of a time series picks its buckets. */
  readonly compares?: boolean;
  /** The collections to pick are those that an oplog's entries name, not those of the input. */
  readonly picksEntries?: boolean;
}

/** The inputs that the arguments name, and the metadata files and backups that were named among them. */
export async function openInputs(
  args: Arguments,
  { skips, compares, picksEntries }: Manner,
  exclusions: Exclusions,
  terminal: Terminal,
): Promise<{ inputs: Inputs; others: string[] }> {
  const { streams } = terminal;
  if (args.files.length === 0 && streams.stdin.isTTY)
    throw new UsageError('Name a file, or pipe one in; see bsonobj --help');
  const names = args.files.length > 0 ? args.files : ['-'];
  const replaces = args.has('replace-invalid-utf8');
  const read: ReaderOptions = {
    ...(!picksEntries && { collection: args.text('collection'), include: exclusions.include }),
    picksBuckets: compares || args.has('measurements'),
    encoding: args.parsed('encoding', encodingNamed),
    format: args.oneOf('input-format', ['bson', 'archive', 'json']),
    legacyRegex: args.has('legacy-regex'),
    validatesFirst: replaces || args.has('skip-bad'),
    truncateDates: args.has('truncate-dates'),
    keepBadWrappers: args.has('keep-bad-wrappers'),
    maxSize: args.mebibytes('max-size', 2048),
  };
  const piped = (name: string): InputSource => ({ name, files: [{ name, stdin: streams.stdin }] });
  // A replay may make or rename the collection that is picked.
  const picking = args.has('oplog-replay') ? {} : read;
  const all: InputSource[] = [];
  for (const name of names)
    all.push(name === '-' ? piped(STANDARD_INPUT) : await sourceAt(name, picking));
  // As with `dump/shop/*`. Named without the data that it goes with, such a file is wanted for itself.
  const hasDump = all.some(({ name, listed }) => listed || isDataName(name));
  const hasData = !compares && !names.every(isBackupName);
  const isOther = ({ name, listed }: InputSource): boolean =>
    !listed &&
    ((hasDump && isMetadataName(name)) ||
      isOfExport(name, names) ||
      (hasData && isBackupName(name)));
  const threads = { count: args.wholeNumber('threads', 1, 256), start: startWorker };
  const tolerance = { skips: skips || args.has('skip-bad'), replaces };
  const sources = all.filter((source) => !isOther(source));
  const others = all.filter(isOther).map(({ name }) => name);
  return {
    inputs: inputsOf(sources, { read, threads, ...tolerance }, new Reporter(terminal)),
    others,
  };
}

/** An Atlas export has a `metadata.json` beside the numbered files of each collection, such as `rs0.0.json.gz`. */
function isOfExport(path: string, names: string[]): boolean {
  const isPart = (other: string): boolean =>
    dirname(other) === dirname(path) && /\.\d+\.json(?:\.gz)?$/.test(other);
  return basename(path) === 'metadata.json' && names.some(isPart);
}

function startWorker(workerData: unknown): Worker {
  // Node 20 can abort when a worker ends while V8 is still optimizing its code on another thread.
  if (Number.parseInt(process.versions.node, 10) < 24)
    setFlagsFromString('--no-concurrent-recompilation');
  const root = dirname(createRequire(import.meta.url).resolve('bsonobj/package.json'));
  // By default each thread reserves far more, which under `ulimit -v` kills the whole process.
  const resourceLimits = { codeRangeSizeMb: 16, maxYoungGenerationSizeMb: 12 };
  return new Worker(join(root, 'dist/parts/worker.js'), { workerData, resourceLimits });
}
