import { stat } from 'node:fs/promises';
import type { Document } from '../../document/document.js';
import { unpacked } from '../../node/gunzip.js';
import { readFile } from '../../node/read-file.js';
import type { ReadOptions } from '../../stream/options.js';
import { readDocuments } from '../../stream/read-documents.js';
import { encodingNamed } from '../../stream/transcode.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import { type Arguments, BAD_DATA, BAD_USAGE, CommandError, type Flags } from '../arguments.js';
import { printable, type Terminal } from '../terminal.js';
import { describeOtherFormat, SAMPLE_SIZE } from './other-formats.js';

export const MIB = 0x10_0000;
export const STANDARD_INPUT = '-';

export const INPUT_FLAGS: Flags = {
  collection: { type: 'string' },
  encoding: { type: 'string' },
  'input-format': { type: 'string' },
  'legacy-regex': { type: 'boolean' },
  'max-size': { type: 'string' },
  'truncate-dates': { type: 'boolean' },
};

/** The files of a command, or standard input, and how to read them. */
export class Inputs {
  readonly files: string[];
  private readonly options: ReadOptions;
  private readonly terminal: Terminal;

  constructor(args: Arguments, terminal: Terminal) {
    if (args.files.length === 0 && terminal.streams.stdin.isTTY) {
      throw new CommandError('Name a file, or pipe one in; see bsonobj --help');
    }
    const maxSize = args.wholeNumber('max-size', 1, 2048);
    this.files = args.files.length > 0 ? args.files : [STANDARD_INPUT];
    this.terminal = terminal;
    this.options = {
      collection: args.text('collection'),
      encoding: args.parsed('encoding', encodingNamed),
      format: args.oneOf('input-format', ['bson', 'archive', 'json']),
      legacyRegex: args.has('legacy-regex'),
      truncateDates: args.has('truncate-dates'),
      maxSize: maxSize === undefined ? undefined : maxSize * MIB,
    };
  }

  async *readAll(options: ReadOptions): AsyncIterableIterator<Document[]> {
    for (const file of this.files) yield* this.read(file, options);
  }

  /** One file's batches. Its errors name it. */
  async *read(file: string, options: ReadOptions): AsyncIterableIterator<Document[]> {
    let sample = Buffer.alloc(0);
    async function* sampled(chunks: AsyncIterable<Uint8Array>): AsyncIterableIterator<Uint8Array> {
      for await (const chunk of chunks) {
        if (sample.length < SAMPLE_SIZE)
          sample = Buffer.concat([sample, chunk.subarray(0, SAMPLE_SIZE)]);
        yield chunk;
      }
    }
    const otherFormatOf = (error: unknown): CommandError | undefined => {
      const kind =
        error instanceof BSONError && error.documentNumber === 1 && describeOtherFormat(sample);
      return kind ? new CommandError(`${nameOf(file)}: ${kind}`, BAD_DATA) : undefined;
    };
    const onError = (error: BSONError): void => {
      if (options.onError === undefined || otherFormatOf(error)) throw error;
      options.onError(error);
    };
    try {
      yield* readDocuments(sampled(unpacked(this.chunksOf(file))), {
        ...this.options,
        ...options,
        onError,
      }).batches();
    } catch (error) {
      throw otherFormatOf(error) ?? errorIn(file, error);
    }
  }

  private async *chunksOf(file: string): AsyncIterableIterator<Uint8Array> {
    const { progress, streams } = this.terminal;
    const isStream = file === STANDARD_INPUT;
    const info = isStream ? undefined : await stat(file);
    if (info?.isDirectory()) {
      throw new CommandError(`${file}: This is a folder; name the files in it`);
    }
    progress.begin(printable(nameOf(file)), info?.size);
    for await (const chunk of isStream ? streams.stdin : readFile(file)) {
      progress.advance(chunk.length);
      yield chunk;
    }
  }
}

export function nameOf(file: string): string {
  return file === STANDARD_INPUT ? 'standard input' : file;
}

/** An error about a file, in the command's own terms. */
export function errorIn(file: string, error: unknown): unknown {
  if (error instanceof BSONError) {
    const message = error.message
      .replace('the encoding option', '--encoding')
      .replace('{ truncateDates: true }', '--truncate-dates')
      .replace('(maxSize)', '(--max-size)');
    return new CommandError(
      `${nameOf(file)}: ${message}`,
      error.code === 'invalid-argument' ? BAD_USAGE : BAD_DATA,
    );
  }
  if (!(error instanceof Error) || !('syscall' in error)) return error;
  // "ENOENT: no such file or directory, open 'x'" says the name twice and the cause in code.
  const cause = error.message.replace(
    /^\w+: (.)(.*?), \w+( '.*)?$/s,
    (_, first, rest) => first.toUpperCase() + rest,
  );
  const isUsage = ['access', 'open', 'stat', 'mkdtemp'].includes(String(error.syscall));
  return new CommandError(`${nameOf(file)}: ${cause}`, isUsage ? BAD_USAGE : BAD_DATA);
}
