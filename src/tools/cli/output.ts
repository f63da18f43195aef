import { sep } from 'node:path';
import { FORMATS, isJSONFormat, type JSONFormat } from '../../core/json/print/formats/by-name.js';
import { asBuffer } from '../../core/wire/runtime.js';
import { guardOf, isSameFile, overlapOf } from '../dump/overwrite.js';
import { checkWhole } from '../engine/input/inputs.js';
import { chunksFor } from '../engine/output/chunks.js';
import { type ExistingFormat, existingFormatOf } from '../engine/output/existing-format.js';
import type { Feed } from '../engine/output/feed.js';
import { hasCells, misfitOf, type OutputFormat } from '../engine/output/output-format.js';
import { errorIn, isSystemError } from '../files/file-errors.js';
import { formatFor, isGzipName, isTableFormat, type TableFormat } from '../files/file-names.js';
import { isFolder } from '../files/read-file.js';
import { replaceFile } from '../files/replace-file.js';
import { writeToStream } from '../files/write-stream.js';
import type { Arguments } from './arguments.js';
import type { Call } from './command.js';
import { UsageError } from './failure.js';
import { paintJSON, printableJSON } from './terminal/escapes.js';

/** Where documents go, and in what form. */
export interface Output {
  /** None for standard output. */
  readonly file: string | undefined;
  readonly form: OutputFormat;
  readonly isGzipped: boolean;
  /** The file is also an input. */
  readonly isInPlace: boolean;
  readonly beforeReplacing?: ReturnType<typeof guardOf>;
  /** Said once the output is written. */
  readonly notice?: string;
}

export const UUID_ORDERS = ['standard', 'java', 'csharp', 'python'] as const;

export const OUTPUT_FLAGS = [
  ...['format NAME', 'pretty', 'array', 'uuid ORDER', 'raw-cells'],
  ...['out FILE', 'no-backup'],
];

const ALSO_AN_INPUT = 'The output is also an input, which would be lost; give it another name';

/** For inputs that no output can stand in for, such as an oplog or a schema. */
export function checkApart({ args, terminal }: Call, paths: string[]): void {
  const out = args.text('out') ?? terminal.streams.stdout.fd;
  if (paths.some((path) => isSameFile(out, path))) throw new UsageError(ALSO_AN_INPUT);
}

export async function outputOf(
  { args, inputs, others, terminal }: Call,
  mayBeInPlace = true,
): Promise<Output> {
  const { streams } = terminal;
  const named = args.text('out');
  const file = named === '-' || named === '/dev/stdout' ? undefined : named;
  if (file !== undefined && isFolderName(file))
    throw new UsageError(`${file}: Only find writes a folder; give --out the name of a file`);
  const overlap = overlapOf(file ?? streams.stdout.fd, inputs, others);
  const isInPlace = overlap !== undefined && overlap.joins === undefined;
  if (isInPlace && !mayBeInPlace) throw new UsageError(ALSO_AN_INPUT);
  if (isInPlace && file === undefined) {
    throw new UsageError('Standard output is also an input; --out writes over a file safely');
  }

  const old =
    overlap?.file && file
      ? await existingFormatOf(file).catch((error) => Promise.reject(errorIn(file, error)))
      : undefined;
  if (old?.format === 'archive') {
    throw new UsageError(`${file}: An archive cannot be written over; give --out another name`);
  }
  const chosen = chosenFormat(args);
  const wanted = chosen ?? old?.format;
  const format = args.parsed('out', (name) => formatFor(name, wanted)) ?? chosen ?? 'relaxed';
  const form = formOf(args, format, chosen === undefined ? old : undefined);
  if ((format === 'bson' || format === 'parquet') && file === undefined && streams.stdout.isTTY) {
    throw new UsageError(
      `${titleOf(format)} is not printed on a terminal; use --out FILE, or redirect it`,
    );
  }
  const isGzipped = old?.isGzipped ?? isGzipName(file ?? '');
  if (file === undefined) return { file, form, isGzipped, isInPlace };
  const beforeReplacing = guardOf(file, overlap, inputs, !args.has('no-backup'));
  const notice =
    overlap?.joins &&
    `${file} is now a part of the dump ${overlap.joins.name}, and will be read and restored with it`;
  const fallback = chosen === undefined && !form.uuid ? (['canonical'] as const) : [];
  const exactIn = isInPlace && isJSONFormat(format) ? [format, ...fallback] : undefined;
  return { file, form: { ...form, exactIn }, isGzipped, isInPlace, beforeReplacing, notice };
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
  const uuid = args.oneOf('uuid', UUID_ORDERS);
  const form = { format, pretty, array, uuid, rawCells: args.has('raw-cells') };
  const misfit = misfitOf(form, { schema: args.text('schema'), table: args.text('table') });
  const words = {
    layout: `--pretty and --array are for JSON, not ${titleOf(format)}`,
    rawCells: '--raw-cells is for CSV and TSV',
    table: '--table needs --schema',
    schema: '--schema is for Parquet; add --format parquet',
  };
  if (misfit) throw new UsageError(words[misfit]);
  if (uuid && !isTableFormat(format) && !['relaxed', 'plain', 'shell'].includes(format))
    throw new UsageError(
      `--uuid is for relaxed, plain, shell, csv, tsv and parquet, not ${format}`,
    );
  return form;
}

function titleOf(format: string): string {
  return format === 'parquet' ? 'Parquet' : format.toUpperCase();
}

export function isFolderName(path: string): boolean {
  return path.endsWith('/') || path.endsWith(sep) || isFolder(path);
}

/** Whether a person is reading, who has asked for no format. */
export function isForReading({ file }: Output, { args, terminal }: Call): boolean {
  const isAsked = args.firstOf(['format', 'pretty', 'array']);
  return terminal.streams.stdout.isTTY === true && file === undefined && !isAsked;
}

export async function writeOutput(
  { file, form, isGzipped, beforeReplacing, notice }: Output,
  feed: Feed,
  { inputs, terminal }: Call,
): Promise<void> {
  const { stdout } = terminal.streams;
  const chunks = chunksFor(form, feed, inputs);
  async function* checked(): AsyncIterableIterator<Uint8Array> {
    checkWhole(inputs, true);
    yield* chunks;
    checkWhole(inputs, true);
  }
  async function* shown(): AsyncIterableIterator<Uint8Array> {
    for await (const chunk of chunks) {
      terminal.progress.hide();
      const text = printableJSON(asBuffer(chunk).toString().replaceAll('\r\n', '\n'));
      yield Buffer.from(hasCells(form.format) ? text : paintJSON(text, terminal.paint));
    }
  }
  try {
    if (file !== undefined) await replaceFile(file, checked(), isGzipped, beforeReplacing);
    else await writeToStream(stdout, stdout.isTTY ? shown() : chunks);
  } catch (error) {
    throw isSystemError(error) ? errorIn(file ?? 'standard output', error) : error;
  }
  if (notice !== undefined) terminal.notice(notice);
}
