import { fileURLToPath } from 'node:url';
import { readInt32 } from '../../core/wire/numbers.js';
import { ARCHIVE_MAGIC } from '../../stream/archive-splitter.js';
import { chunksOf } from '../../stream/chunks.js';
import type { ReaderOptions } from '../../stream/options.js';
import { type InputSource, startOf } from '../engine/input/input-file.js';
import type { InputOptions, Inputs } from '../engine/input/inputs.js';
import type { Reporter } from '../engine/reporter.js';
import { errorIn, inFile } from '../files/file-errors.js';
import { isFolder } from '../files/read-file.js';
import type { Dump } from './arguments.js';
import { readDumpFolder } from './folder.js';

/** @param name What messages call it, if it is a file. */
export async function sourceAt(
  path: string,
  options: ReaderOptions,
  name = path,
): Promise<InputSource> {
  if (!isFolder(path)) return { name, files: [{ name, path }] };
  try {
    return { name: path, ...(await readDumpFolder(path, options)) };
  } catch (error) {
    throw errorIn(name, error);
  }
}

/** Whether a file starts as an archive does. A pipe cannot be asked. */
export async function isArchive({ files }: InputSource): Promise<boolean> {
  const sample = (await startOf(files[0].path))?.sample;
  return sample !== undefined && readInt32(sample, 0) === ARCHIVE_MAGIC;
}

/** Starts a run on some sources. Its first faults are what its folders have lost. */
export function inputsOf(
  sources: InputSource[],
  options: InputOptions,
  reporter: Reporter,
): Inputs {
  for (const { name, faults = [] } of sources)
    for (const fault of faults) reporter.fault(inFile(name, fault));
  return { sources, options, reporter };
}

/** `inputsOf` for a program's one input. Errors do not repeat the name of a single file. */
export async function openDump(
  dump: Dump,
  options: InputOptions,
  reporter: Reporter,
  replays = false,
): Promise<Inputs> {
  const path = dump instanceof URL ? fileURLToPath(dump) : dump;
  const source =
    typeof path === 'string'
      ? await sourceAt(path, replays ? {} : options.read, '')
      : { name: '', files: [{ name: '', open: () => chunksOf(path) }] };
  return inputsOf([source], options, reporter);
}
