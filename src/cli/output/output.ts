import { fstatSync, type Stats, statSync } from 'node:fs';
import { FORMATS, isJSONFormat } from '../../json/print/formats/by-name.js';
import { formatFor, isGzipName } from '../../node/file-names.js';
import { replaceFile } from '../../node/replace-file.js';
import { writeToStream } from '../../node/write-documents.js';
import { asBuffer } from '../../wire/runtime.js';
import { type Arguments, CommandError, type Flags } from '../arguments.js';
import { paintJSON } from '../colour.js';
import { errorIn, STANDARD_INPUT } from '../file-errors.js';
import type { Inputs } from '../input/inputs.js';
import { printableJSON, type Terminal } from '../terminal.js';
import { chunksFor, type Render } from './chunks.js';
import { existingFormatOf } from './existing-format.js';
import { type Form, isTable } from './form.js';

/** Where documents go, and in what form. */
export interface Output {
  /** None for standard output. */
  readonly file: string | undefined;
  readonly form: Form;
  readonly isPacked: boolean;
  /** The file is also an input. */
  readonly isInPlace: boolean;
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
  { streams }: Terminal,
  mayBeInPlace = true,
): Promise<Output> {
  const named = args.text('out');
  const file = named === '-' || named === '/dev/stdout' ? undefined : named;
  const target = statOf(file ?? streams.stdout.fd);
  const holder = inputs.sources.find(({ files }) =>
    files.some(({ path }) =>
      isSameFile(target, statOf(path === STANDARD_INPUT ? streams.stdin.fd : path)),
    ),
  );
  const isInPlace = holder !== undefined;
  if (holder && holder.files.length > 1) {
    throw new CommandError(
      `The output is one collection of ${holder.name}, and would get all of them; pick it with --collection`,
    );
  }
  if (isInPlace && !mayBeInPlace)
    throw new CommandError(
      'The output is also an input, which would be lost; give it another name',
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
  const chosen = args.oneOf('format', [
    ...Object.keys(FORMATS).filter(isJSONFormat),
    'bson',
    'csv',
    'tsv',
  ]);
  const kept = chosen === undefined ? old : undefined;
  const tableName = /\.([ct]sv)(?:\.gz)?$/i.exec(file ?? '')?.[1].toLowerCase() ?? '';
  const wanted = chosen ?? old?.format ?? (isTable(tableName) ? tableName : undefined);
  const format = args.parsed('out', (name) => formatFor(name, wanted)) ?? chosen ?? 'relaxed';
  const pretty = args.has('pretty') || kept?.pretty;
  const array = args.has('array') || kept?.array;
  if ((format === 'bson' || isTable(format)) && (pretty || array)) {
    throw new CommandError(`--pretty and --array are for JSON, not ${format.toUpperCase()}`);
  }
  const hasRawCells = args.has('raw-cells');
  if (hasRawCells && !isTable(format)) throw new CommandError('--raw-cells is for CSV and TSV');
  const uuid = args.oneOf('uuid', ['standard', 'java', 'csharp', 'python']);
  if (uuid && !isTable(format) && !['relaxed', 'plain', 'shell'].includes(format)) {
    throw new CommandError(`--uuid is for relaxed, plain, shell, csv and tsv, not ${format}`);
  }
  if (format === 'bson' && file === undefined && streams.stdout.isTTY) {
    throw new CommandError('BSON is not printed on a terminal; use --out FILE, or redirect it');
  }
  const isPacked = old?.isPacked ?? isGzipName(file ?? '');
  return { file, form: { format, pretty, array, uuid, hasRawCells }, isPacked, isInPlace };
}

/** Whether a person is reading, who has asked for no format. */
export function isForReading(args: Arguments, { file }: Output, { streams }: Terminal): boolean {
  const isAsked = ['format', 'pretty', 'array'].some((name) => args.has(name));
  return streams.stdout.isTTY === true && file === undefined && !isAsked;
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

export async function writeOutput(
  { file, form, isPacked }: Output,
  render: Render,
  terminal: Terminal,
): Promise<void> {
  const { stdout } = terminal.streams;
  const chunks = chunksFor(form, render, terminal);
  async function* shown(): AsyncIterableIterator<Uint8Array> {
    for await (const chunk of chunks) {
      terminal.progress.hide();
      const text = printableJSON(asBuffer(chunk).toString().replaceAll('\r\n', '\n'));
      yield Buffer.from(isTable(form.format) ? text : paintJSON(text, terminal.paint));
    }
  }
  try {
    if (file !== undefined) await replaceFile(file, chunks, isPacked);
    else await writeToStream(stdout, stdout.isTTY ? shown() : chunks);
  } catch (thrown) {
    const error: NodeJS.ErrnoException = Object(thrown);
    const isAboutFile = 'syscall' in error && error.code !== 'EPIPE';
    throw isAboutFile ? errorIn(file ?? 'standard output', error) : error;
  }
}
