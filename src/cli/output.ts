import { sep } from 'node:path';
import { isFolder } from '../dump/folder.js';
import { keepOriginal, overlapOf } from '../dump/overwrite.js';
import { errorIn } from '../engine/file-errors.js';
import type { Inputs } from '../engine/input/inputs.js';
import { chunksFor } from '../engine/output/chunks.js';
import { type ExistingFormat, existingFormatOf } from '../engine/output/existing-format.js';
import { hasCells, type OutputFormat } from '../engine/output/output-format.js';
import type { Renderer } from '../engine/output/tables.js';
import { writeToStream } from '../engine/output/write-documents.js';
import { FORMATS, isJSONFormat, type JSONFormat } from '../json/print/formats/by-name.js';
import {
  formatFor,
  isGzipName,
  isTableFormat,
  type TableFormat,
  tableFormatFor,
} from '../node/file-names.js';
import { replaceFile } from '../node/replace-file.js';
import { asBuffer } from '../wire/runtime.js';
import { type Arguments, CommandError, type Flags } from './arguments.js';
import { paintJSON } from './terminal/colour.js';
import { printableJSON, type Terminal } from './terminal/terminal.js';

/** Where documents go, and in what form. */
export interface Output {
  /** None for standard output. */
  readonly file: string | undefined;
  readonly form: OutputFormat;
  readonly isGzipped: boolean;
  /** The file is also an input. */
  readonly isInPlace: boolean;
  /** Called with the real path of a file that is about to be replaced. */
  readonly beforeReplacing?: (target: string) => Promise<void>;
  /** Said once the output is written. */
  readonly notice?: string;
}

export const OUTPUT_FLAGS: Flags = {
  format: { type: 'string' },
  pretty: { type: 'boolean' },
  array: { type: 'boolean' },
  out: { type: 'string' },
  uuid: { type: 'string' },
  'raw-cells': { type: 'boolean' },
};

export async function outputOf(
  args: Arguments,
  inputs: Inputs,
  terminal: Terminal,
  mayBeInPlace = true,
): Promise<Output> {
  const { streams } = terminal;
  const named = args.text('out');
  const file = named === '-' || named === '/dev/stdout' ? undefined : named;
  if (file !== undefined && (await isFolderName(file)))
    throw new CommandError(`${file}: Only find writes a folder; give --out the name of a file`);
  const overlap = overlapOf(file, inputs, terminal);
  const isInPlace = overlap !== undefined && overlap.joins === undefined;
  if (isInPlace && !mayBeInPlace)
    throw new CommandError(
      'The output is also an input, which would be lost; give it another name',
    );
  if (isInPlace && file === undefined) {
    throw new CommandError('Standard output is also an input; --out writes over a file safely');
  }

  const old =
    overlap?.file && file
      ? await existingFormatOf(file).catch((error) => Promise.reject(errorIn(file, error)))
      : undefined;
  if (old?.format === 'archive') {
    throw new CommandError(`${file}: An archive cannot be written over; give --out another name`);
  }
  const chosen = chosenFormat(args);
  const wanted = chosen ?? old?.format ?? tableFormatFor(file ?? '');
  const format = args.parsed('out', (name) => formatFor(name, wanted)) ?? chosen ?? 'relaxed';
  const form = formOf(args, format, chosen === undefined ? old : undefined);
  if ((format === 'bson' || format === 'parquet') && file === undefined && streams.stdout.isTTY) {
    throw new CommandError(
      `${titleOf(format)} is not printed on a terminal; use --out FILE, or redirect it`,
    );
  }
  const isGzipped = old?.isGzipped ?? isGzipName(file ?? '');
  if (file === undefined || overlap === undefined) return { file, form, isGzipped, isInPlace };
  if (overlap.joins) {
    const notice = `${file} is now a part of the dump ${overlap.joins.name}, and will be read and restored with it`;
    return { file, form, isGzipped, isInPlace, notice };
  }
  inputs.tolerance.isExact = true;
  const fallback = chosen === undefined && !form.uuid ? (['canonical'] as const) : [];
  return {
    file,
    form: { ...form, exactIn: isJSONFormat(format) ? [format, ...fallback] : undefined },
    isGzipped,
    isInPlace,
    beforeReplacing: (target) =>
      keepOriginal(file, target, overlap, inputs, terminal, !args.has('no-backup')),
  };
}

export function chosenFormat(args: Arguments): JSONFormat | TableFormat | 'bson' | undefined {
  const json = Object.keys(FORMATS).filter(isJSONFormat);
  return args.oneOf('format', [...json, 'bson', 'csv', 'tsv', 'parquet']);
}

/** A format with the options that go with it, and the layout that a file has `kept`. */
export function formOf(
  args: Arguments,
  format: OutputFormat['format'],
  kept?: ExistingFormat,
): OutputFormat {
  const pretty = args.has('pretty') || kept?.pretty;
  const array = args.has('array') || kept?.array;
  if (!isJSONFormat(format) && (pretty || array))
    throw new CommandError(`--pretty and --array are for JSON, not ${titleOf(format)}`);
  const rawCells = args.has('raw-cells');
  if (rawCells && !hasCells(format)) throw new CommandError('--raw-cells is for CSV and TSV');
  const uuid = args.oneOf('uuid', ['standard', 'java', 'csharp', 'python']);
  if (uuid && !isTableFormat(format) && !['relaxed', 'plain', 'shell'].includes(format))
    throw new CommandError(
      `--uuid is for relaxed, plain, shell, csv, tsv and parquet, not ${format}`,
    );
  return { format, pretty, array, uuid, rawCells };
}

function titleOf(format: string): string {
  return format === 'parquet' ? 'Parquet' : format.toUpperCase();
}

export async function isFolderName(path: string): Promise<boolean> {
  return path.endsWith('/') || path.endsWith(sep) || isFolder(path);
}

/** Whether a person is reading, who has asked for no format. */
export function isForReading(args: Arguments, { file }: Output, { streams }: Terminal): boolean {
  const isAsked = ['format', 'pretty', 'array'].some((name) => args.has(name));
  return streams.stdout.isTTY === true && file === undefined && !isAsked;
}

export async function writeOutput(
  { file, form, isGzipped, beforeReplacing, notice }: Output,
  renderer: Renderer,
  inputs: Inputs,
  terminal: Terminal,
): Promise<void> {
  const { stdout } = terminal.streams;
  const chunks = chunksFor(form, renderer, inputs, terminal);
  async function* shown(): AsyncIterableIterator<Uint8Array> {
    for await (const chunk of chunks) {
      terminal.progress.hide();
      const text = printableJSON(asBuffer(chunk).toString().replaceAll('\r\n', '\n'));
      yield Buffer.from(hasCells(form.format) ? text : paintJSON(text, terminal.paint));
    }
  }
  try {
    if (file !== undefined) await replaceFile(file, chunks, isGzipped, beforeReplacing);
    else await writeToStream(stdout, stdout.isTTY ? shown() : chunks);
  } catch (thrown) {
    const error: NodeJS.ErrnoException = Object(thrown);
    const isAboutFile = 'syscall' in error && error.code !== 'EPIPE';
    throw isAboutFile ? errorIn(file ?? 'standard output', error) : error;
  }
  if (notice !== undefined) terminal.complain(notice);
}
