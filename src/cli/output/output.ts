import { fstatSync, type Stats, statSync } from 'node:fs';
import { FORMATS, isJSONFormat } from '../../json/print/formats/by-name.js';
import type { WriteOptions } from '../../node/encode-documents.js';
import { formatFor, isGzipName } from '../../node/file-names.js';
import { replaceFile } from '../../node/replace-file.js';
import { writeToStream } from '../../node/write-documents.js';
import { asBuffer } from '../../wire/runtime.js';
import type { Arguments, Flags } from '../arguments.js';
import { CommandError } from '../arguments.js';
import type { Inputs } from '../input/inputs.js';
import { errorIn, STANDARD_INPUT } from '../input/inputs.js';
import type { Terminal } from '../terminal.js';
import { printableJSON } from '../terminal.js';
import { existingFormatOf } from './existing-format.js';

/** Where documents go, and in what form. */
export interface Output {
  /** None for standard output. */
  readonly file: string | undefined;
  readonly options: WriteOptions;
  readonly isPacked: boolean;
  /** The file is also an input. */
  readonly isInPlace: boolean;
}

export const OUTPUT_FLAGS: Flags = {
  format: { type: 'string' },
  pretty: { type: 'boolean' },
  array: { type: 'boolean' },
  out: { type: 'string' },
};

export async function outputOf(
  args: Arguments,
  inputs: Inputs,
  { streams }: Terminal,
): Promise<Output> {
  const named = args.text('out');
  const file = named === '-' || named === '/dev/stdout' ? undefined : named;
  const target = statOf(file ?? streams.stdout.fd);
  const isInPlace = inputs.files.some((input) =>
    isSameFile(target, statOf(input === STANDARD_INPUT ? streams.stdin.fd : input)),
  );
  if (isInPlace && file === undefined) {
    throw new CommandError('Standard output is also an input; --out writes over a file safely');
  }

  const old =
    isInPlace && file
      ? await existingFormatOf(file).catch((error) => Promise.reject(errorIn(file, error)))
      : undefined;
  if (old?.format === 'archive') {
    throw new CommandError(`${file}: An archive cannot be written over; give --out another name`);
  }
  const chosen = args.oneOf('format', [...Object.keys(FORMATS).filter(isJSONFormat), 'bson']);
  const kept = chosen === undefined ? old : undefined;
  const wanted = chosen ?? old?.format;
  const format = args.parsed('out', (name) => formatFor(name, wanted)) ?? chosen ?? 'relaxed';
  const pretty = args.has('pretty') || kept?.pretty;
  const array = args.has('array') || kept?.array;
  if (format === 'bson' && (pretty || array)) {
    throw new CommandError('--pretty and --array are for JSON, not BSON');
  }
  if (format === 'bson' && file === undefined && streams.stdout.isTTY) {
    throw new CommandError('BSON is not printed on a terminal; use --out FILE, or redirect it');
  }
  const isPacked = old?.isPacked ?? isGzipName(file ?? '');
  return { file, options: { format, pretty, array }, isPacked, isInPlace };
}

/** What cannot be looked at is reported when it is opened. */
function statOf(file: string | number | undefined): Stats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file) : statSync(file ?? '');
  } catch {
    return undefined;
  }
}

function isSameFile(a: Stats | undefined, b: Stats | undefined): boolean {
  return a?.isFile() === true && a.dev === b?.dev && a.ino === b.ino;
}

/** Writes chunks, each of whole documents. */
export async function writeOutput(
  { file, isPacked }: Output,
  chunks: AsyncIterable<Uint8Array>,
  terminal: Terminal,
): Promise<void> {
  const { stdout } = terminal.streams;
  async function* shown(): AsyncIterableIterator<Uint8Array> {
    for await (const chunk of chunks) {
      terminal.progress.hide();
      yield Buffer.from(printableJSON(asBuffer(chunk).toString()));
    }
  }
  try {
    if (file !== undefined) await replaceFile(file, chunks, isPacked);
    else await writeToStream(stdout, stdout.isTTY ? shown() : chunks);
  } catch (thrown) {
    const error: NodeJS.ErrnoException = Object(thrown);
    const isAboutFile = 'syscall' in error && error.code !== 'EPIPE';
    throw isAboutFile ? errorIn(error.path ?? file ?? 'standard output', error) : error;
  }
}
