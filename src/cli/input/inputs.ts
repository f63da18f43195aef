import { stat } from 'node:fs/promises';
import type { Document } from '../../document/document.js';
import { lostCollection } from '../../node/dump-folder.js';
import { unpacked } from '../../node/gunzip.js';
import { readFile } from '../../node/read-file.js';
import type { InputFormat, ReadOptions } from '../../stream/options.js';
import { readDocuments } from '../../stream/read-documents.js';
import { encodingNamed } from '../../stream/transcode.js';
import { BSONError, movedTo } from '../../wire/errors/bson-error.js';
import * as Char from '../../wire/text/chars.js';
import { type Arguments, BAD_DATA, CommandError, type Flags } from '../arguments.js';
import { errorIn, nameOf, STANDARD_INPUT } from '../file-errors.js';
import { printable, type Terminal } from '../terminal.js';
import { Damage } from './damage.js';
import { describeOtherFormat, SAMPLE_SIZE } from './other-formats.js';
import { type InputFile, type Source, sourcesOf } from './sources.js';

export const INPUT_FLAGS: Flags = {
  collection: { type: 'string' },
  encoding: { type: 'string' },
  'input-format': { type: 'string' },
  'legacy-regex': { type: 'boolean' },
  'max-size': { type: 'string' },
  'truncate-dates': { type: 'boolean' },
  'skip-bad': { type: 'boolean' },
  'replace-invalid-utf8': { type: 'boolean' },
  threads: { type: 'string' },
};

/** The start of a file that has been dealt with already. */
export interface Done {
  readonly format: InputFormat;
  documents: number;
  bytes: number;
}

/** The files of a command, or standard input, and how to read them. */
export class Inputs {
  readonly sources: Source[];
  readonly files: InputFile[];
  readonly options: ReadOptions;
  readonly damage: Damage;
  /** As asked for, if it was. */
  readonly threads: number | undefined;
  private readonly terminal: Terminal;

  static async open(args: Arguments, terminal: Terminal): Promise<Inputs> {
    if (args.files.length === 0 && terminal.streams.stdin.isTTY) {
      throw new CommandError('Name a file, or pipe one in; see bsonobj --help');
    }
    const names = args.files.length > 0 ? args.files : [STANDARD_INPUT];
    const inputs = new Inputs(await sourcesOf(names, args.text('collection')), args, terminal);
    for (const message of inputs.losses()) terminal.complain(message);
    return inputs;
  }

  private constructor(sources: Source[], args: Arguments, terminal: Terminal) {
    this.sources = sources;
    this.files = sources.flatMap(({ files }) => files);
    this.terminal = terminal;
    this.damage = new Damage(args, terminal);
    this.threads = args.wholeNumber('threads', 1, 256);
    this.options = {
      collection: args.text('collection'),
      encoding: args.parsed('encoding', encodingNamed),
      format: args.oneOf('input-format', ['bson', 'archive', 'json']),
      legacyRegex: args.has('legacy-regex'),
      validatesFirst: this.damage.mend !== undefined,
      truncateDates: args.has('truncate-dates'),
      maxSize: args.mebibytes('max-size', 2048),
    };
  }

  /** A message for each collection that is wanted, and that a folder should have but does not. */
  losses(): string[] {
    if (this.options.collection !== undefined) return [];
    return this.sources.flatMap(({ name, listed = [] }) =>
      listed
        .filter(({ isLost }) => isLost)
        .map((lost) => `${name}: ${lostCollection(lost.name).message}`),
    );
  }

  optionsFor(file: InputFile): ReadOptions {
    return file.collection === undefined
      ? this.options
      : { ...this.options, collection: undefined, format: undefined };
  }

  /** The batches of all a source's files. A folder, like an archive, tells of its collections. */
  async *readSource(
    { files, listed = [] }: Source,
    options: ReadOptions,
  ): AsyncIterableIterator<Document[]> {
    for (const each of listed) options.onListed?.(each);
    for (const file of files) {
      const onDocument: ReadOptions['onDocument'] = (doc, collection, number) =>
        options.onDocument?.(doc, collection ?? file.collection, number);
      yield* this.read(file, { ...options, onDocument });
    }
  }

  /** One file's batches, or those after the part that is `done`. Its errors name it. */
  async *read(
    file: InputFile,
    options: ReadOptions,
    done?: Done,
  ): AsyncIterableIterator<Document[]> {
    const { path } = file;
    const { damage } = this;
    const passed = new Passed(done);
    const placed = (error: BSONError): BSONError => {
      const moved = passed.moved(error);
      const kind = moved.documentNumber === 1 && describeOtherFormat(passed.sample);
      if (kind) throw new CommandError(`${nameOf(path)}: ${kind}`, BAD_DATA);
      return moved;
    };
    const onError = options.onError ?? ((error: BSONError): void => damage.meet(path, error));
    const all = { ...this.optionsFor(file), ...options, mend: damage.mend };
    const chunks = passed.after(unpacked(this.chunksOf(path)));
    try {
      yield* readDocuments((all.encoding ?? 'utf-8') === 'utf-8' ? damage.mended(chunks) : chunks, {
        ...all,
        format: done?.format ?? all.format,
        onError: (error) => onError(placed(error)),
      }).batches();
    } catch (thrown) {
      if (!(thrown instanceof BSONError)) throw errorIn(path, thrown);
      const error = placed(thrown);
      // All that a cut file holds has been read.
      if (error.code === 'truncated' && !options.onError) damage.meet(path, error);
      else throw errorIn(path, error);
    }
  }

  private async *chunksOf(path: string): AsyncIterableIterator<Uint8Array> {
    const { progress, streams } = this.terminal;
    const isStream = path === STANDARD_INPUT;
    progress.begin(printable(nameOf(path)), isStream ? undefined : (await stat(path)).size);
    yield* progress.counted(isStream ? streams.stdin : readFile(path));
  }
}

/** The start of a file: a sample of it, and the part that is passed over, which places still count. */
class Passed {
  sample = Buffer.alloc(0);
  private readonly documents: number;
  private readonly bytes: number;
  private lines = 0;

  constructor(done: Done | undefined) {
    this.documents = done?.documents ?? 0;
    this.bytes = done?.bytes ?? 0;
  }

  async *after(chunks: AsyncIterable<Uint8Array>): AsyncIterableIterator<Uint8Array> {
    let left = this.bytes;
    for await (const chunk of chunks) {
      if (this.sample.length < SAMPLE_SIZE)
        this.sample = Buffer.concat([this.sample, chunk.subarray(0, SAMPLE_SIZE)]);
      const passed = chunk.subarray(0, left);
      for (
        let at = passed.indexOf(Char.LINE_FEED);
        at >= 0;
        at = passed.indexOf(Char.LINE_FEED, at + 1)
      )
        this.lines++;
      left -= passed.length;
      if (passed.length < chunk.length) yield chunk.subarray(passed.length);
    }
  }

  moved(error: BSONError): BSONError {
    const plus = (place: number | undefined, more: number): number | undefined =>
      place === undefined ? undefined : place + more;
    return movedTo(error, {
      documentNumber: plus(error.documentNumber, this.documents),
      offset: plus(error.offset, this.bytes),
      line: plus(error.line, this.lines),
    });
  }
}
