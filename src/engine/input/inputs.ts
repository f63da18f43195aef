import { type Arguments, CommandError, type Flags } from '../../cli/arguments.js';
import { collationOf } from '../../cli/query-options.js';
import type { Terminal } from '../../cli/terminal/terminal.js';
import type { Document } from '../../document/document.js';
import { lostCollection } from '../../dump/folder.js';
import type { ReadOptions } from '../../stream/options.js';
import { encodingNamed } from '../../stream/transcode.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { Account } from '../account.js';
import { STANDARD_INPUT } from '../file-errors.js';
import { type InputFile, type Source, sourcesOf } from './input-file.js';
import { Reading, type Tolerance } from './reading.js';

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

const OURS: ReadOptions = { format: 'bson', maxSize: FORMAT_MAX_SIZE };

/** The files of a command, or standard input, and how to read them. */
export class Inputs {
  readonly sources: Source[];
  readonly files: InputFile[];
  /** The metadata files and backups that were named among the data. */
  readonly others: string[];
  readonly options: ReadOptions;
  readonly account: Account;
  /** As asked for, if it was. */
  readonly threads: number | undefined;
  readonly tolerance: Tolerance;
  readonly collation: Document | undefined;
  /** Strings are compared by their bytes only because no collation was named. */
  readonly lacksCollation: boolean;
  private readonly args: Arguments;
  private readonly terminal: Terminal;

  static async open(args: Arguments, terminal: Terminal, account: Account): Promise<Inputs> {
    if (args.files.length === 0 && terminal.streams.stdin.isTTY) {
      throw new CommandError('Name a file, or pipe one in; see bsonobj --help');
    }
    const names = args.files.length > 0 ? args.files : [STANDARD_INPUT];
    const options = readOptionsOf(args);
    const found = await sourcesOf(names, options, args.command === 'diff');
    for (const { name, listed = [] } of options.collection === undefined ? found.sources : [])
      for (const each of listed)
        if (each.isLost) account.noteFault(`${name}: ${lostCollection(each.name).message}`);
    return new Inputs(found, options, args, terminal, account);
  }

  private constructor(
    { sources, others }: Pick<Inputs, 'sources' | 'others'>,
    options: ReadOptions,
    args: Arguments,
    terminal: Terminal,
    account: Account,
  ) {
    this.sources = sources;
    this.files = sources.flatMap(({ files }) => files);
    this.others = others;
    this.options = options;
    this.account = account;
    this.args = args;
    this.terminal = terminal;
    this.threads = args.wholeNumber('threads', 1, 256);
    this.collation = collationOf(args);
    this.lacksCollation =
      !this.collation && ['where', 'sort', 'update-where'].some((name) => args.has(name));
    this.tolerance = {
      skips: args.has('skip-bad') || args.command === 'validate',
      replaces: args.has('replace-invalid-utf8'),
      isExact: false,
    };
  }

  /** The same inputs for a second pass, which has nothing new to say of them. */
  again(): Inputs {
    const silent = new Account({ complain: () => {} });
    return new Inputs(this, this.options, this.args, this.terminal, silent);
  }

  /** Starts on one file. */
  begin(file: InputFile, options: ReadOptions): Reading {
    const own = file.collection === undefined ? {} : { collection: undefined, format: undefined };
    // What we wrote ourselves needs no guessing, and an update may have made it larger.
    const isOurs = file.label !== undefined || file.chunks !== undefined;
    const all = { ...this.options, ...own, ...(isOurs && OURS), ...options };
    return new Reading(file, all, this.tolerance, this.account, this.terminal);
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
      yield* this.begin(file, { ...options, onDocument }).batches();
    }
  }
}

function readOptionsOf(args: Arguments): ReadOptions {
  return {
    collection: args.text('collection'),
    picksBuckets: args.command === 'diff',
    encoding: args.parsed('encoding', encodingNamed),
    format: args.oneOf('input-format', ['bson', 'archive', 'json']),
    legacyRegex: args.has('legacy-regex'),
    validatesFirst: args.has('replace-invalid-utf8') || args.has('skip-bad'),
    truncateDates: args.has('truncate-dates'),
    maxSize: args.mebibytes('max-size', 2048),
  };
}
