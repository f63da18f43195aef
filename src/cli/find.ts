import { Document } from '../document/document.js';
import { FORMATS, isJSONFormat } from '../json/formats/by-name.js';
import type { WriteOptions } from '../node/encode-documents.js';
import { type DiskSortOptions, sortOnDisk } from '../node/sort-on-disk.js';
import { writeDocuments } from '../node/write-documents.js';
import { compileFilter } from '../query/filter.js';
import { compileProjection } from '../query/project.js';
import { DocumentStream, slice } from '../stream/document-stream.js';
import { BSONError } from '../wire/errors.js';
import { type Arguments, CommandError, type Flags } from './arguments.js';
import { errorIn, INPUT_FLAGS, Inputs, MIB } from './inputs.js';
import type { Progress } from './progress.js';
import type { Terminal } from './terminal.js';

export const FIND_FLAGS: Flags = {
  ...INPUT_FLAGS,
  where: { type: 'string' },
  sort: { type: 'string' },
  fields: { type: 'string' },
  skip: { type: 'string' },
  limit: { type: 'string' },
  count: { type: 'boolean' },
  format: { type: 'string' },
  pretty: { type: 'boolean' },
  array: { type: 'boolean' },
  out: { type: 'string' },
  memory: { type: 'string' },
};

type Batches = AsyncIterableIterator<Document[]>;

export async function find(args: Arguments, terminal: Terminal): Promise<number> {
  const output = outputOf(args, terminal);
  const pick = args.parsed('fields', (list) =>
    compileProjection(new Map(list.split(',').map((path) => [path.trim(), 1]))),
  );
  const found = select(args, terminal);
  if (args.has('count')) {
    let count = 0;
    for await (const batch of found) count += batch.length;
    await terminal.print(String(count));
    return 0;
  }

  const file = fileOf(args);
  const { stdout } = terminal.streams;
  async function* shown(): Batches {
    for await (const batch of found) {
      if (file === undefined && stdout.isTTY) terminal.progress.hide();
      yield pick === undefined ? batch : batch.map(pick);
    }
  }
  await writeDocuments(new DocumentStream(shown), file ?? stdout, output).catch((error) => {
    const isAboutFile = 'syscall' in error && error.code !== 'EPIPE';
    throw isAboutFile ? errorIn(error.path ?? file ?? 'standard output', error) : error;
  });
  return 0;
}

/** The file to write; none for standard output, which `-` also means. */
function fileOf(args: Arguments): string | undefined {
  return args.text('out') === '-' ? undefined : args.text('out');
}

function outputOf(args: Arguments, terminal: Terminal): WriteOptions {
  const unused = ['out', 'format', 'pretty', 'array', 'fields'].find((name) => args.has(name));
  if (args.has('count') && unused) {
    throw new CommandError(`--count prints a number, so it cannot go with --${unused}`);
  }
  const implied = /\.bson(?:\.gz)?$/i.test(args.text('out') ?? '') ? 'bson' : 'relaxed';
  const format =
    args.oneOf('format', [...Object.keys(FORMATS).filter(isJSONFormat), 'bson']) ?? implied;
  const [pretty, array] = [args.has('pretty'), args.has('array')];
  if (format === 'bson' && (pretty || array)) {
    throw new CommandError('--pretty and --array are for JSON, not BSON');
  }
  if (format === 'bson' && fileOf(args) === undefined && terminal.streams.stdout.isTTY) {
    throw new CommandError('BSON is not printed on a terminal; use --out FILE, or redirect it');
  }
  return { format, pretty, array };
}

function select(args: Arguments, terminal: Terminal): Batches {
  const filter = args.parsed('where', (text) => compileFilter(parse(text)));
  const skip = args.wholeNumber('skip') ?? 0;
  const limit = args.wholeNumber('limit') ?? Number.POSITIVE_INFINITY;
  const memory = args.wholeNumber('memory', 1);
  const matching = new Inputs(args, terminal).readAll({ filter });
  const sorted = args.parsed('sort', (text) => {
    const options = {
      limit: skip + limit,
      memory: memory === undefined ? undefined : memory * MIB,
    };
    return sortWithProgress(matching, parse(text), options, terminal.progress);
  });
  return slice(sorted === undefined || args.has('count') ? matching : sorted, skip, limit);
}

function parse(text: string): Document {
  try {
    return Document.fromJSON(text, { lenient: true });
  } catch (error) {
    if (!(error instanceof BSONError) || text[error.offset ?? 0] !== ':') throw error;
    // In double quotes, a shell takes `$gt` for a variable and leaves nothing before the colon.
    throw new BSONError(
      error.code,
      `${error.reason}; use single quotes, so that the shell keeps each $`,
      error,
    );
  }
}

function sortWithProgress(
  batches: Batches,
  spec: Document,
  options: DiskSortOptions,
  progress: Progress,
): Batches {
  const sizeOf = (batch: Document[]): number => batch.reduce((sum, doc) => sum + doc.objsize(), 0);
  async function* measured(): Batches {
    let total = 0;
    for await (const batch of batches) {
      total += sizeOf(batch);
      yield batch;
    }
    progress.begin('merging', total);
  }
  const sorted = sortOnDisk(new DocumentStream(measured), spec, options);
  async function* reported(): Batches {
    for await (const batch of sorted.batches()) {
      progress.advance(sizeOf(batch));
      yield batch;
    }
  }
  return reported();
}
