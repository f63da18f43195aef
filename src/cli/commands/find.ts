import type { Document } from '../../document/document.js';
import { DocumentEncoder } from '../../node/encode-documents.js';
import { type DiskSortOptions, sortOnDisk } from '../../node/sort/sort-on-disk.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { compileProjection } from '../../query/project/project.js';
import { compareBy } from '../../query/sort/sort.js';
import { DocumentStream, slice } from '../../stream/document-stream.js';
import { type Arguments, CommandError, type Flags } from '../arguments.js';
import { INPUT_FLAGS, Inputs, MIB } from '../input/inputs.js';
import { OUTPUT_FLAGS, outputOf, writeOutput } from '../output/output.js';
import type { Named } from '../path-watch.js';
import { PathWatch, reportMissing } from '../path-watch.js';
import type { Progress } from '../progress.js';
import { hasRegex, parseFields, parseQuery, pathsInFilter } from '../queries.js';
import type { Terminal } from '../terminal.js';

export const FIND_FLAGS: Flags = {
  ...INPUT_FLAGS,
  where: { type: 'string' },
  sort: { type: 'string' },
  fields: { type: 'string' },
  skip: { type: 'string' },
  limit: { type: 'string' },
  count: { type: 'boolean' },
  ...OUTPUT_FLAGS,
  memory: { type: 'string' },
};

type Batches = AsyncIterableIterator<Document[]>;

export async function find(args: Arguments, terminal: Terminal): Promise<number> {
  const unused = [...Object.keys(OUTPUT_FLAGS), 'fields'].find((name) => args.has(name));
  if (args.has('count') && unused) {
    throw new CommandError(`--count prints a number, so it cannot go with --${unused}`);
  }
  const where = args.parsed('where', (text) => parseQuery(text, true));
  const sort = args.parsed('sort', parseQuery);
  const fields = args.parsed('fields', parseFields);
  const matches = where && args.parsed('where', () => compileFilter(where));
  const pick = fields && args.parsed('fields', () => compileProjection(fields.spec));
  const inputs = new Inputs(args, terminal);
  const output = await outputOf(args, inputs, terminal);

  const tested = where
    ? pathsInFilter(where).filter((path) => output.isInPlace || path.includes('[]'))
    : [];
  if (sort) args.parsed('sort', () => compareBy(sort));
  const watch = new PathWatch([
    ...tested.map((path): Named => ({ flag: 'where', path })),
    ...(sort?.getFieldNames() ?? []).map((path): Named => ({ flag: 'sort', path })),
    ...(fields?.paths ?? []).map((path): Named => ({ flag: 'fields', path })),
  ]);
  const filter = (doc: Document): boolean => {
    watch.see(doc);
    return matches?.(doc) ?? true;
  };
  const found = select(inputs.readAll({ filter }), sort, args, terminal);
  if (!hasRegex(where)) terminal.catchSignals();

  let count = 0;
  async function* shown(): Batches {
    for await (const batch of found) {
      count += batch.length;
      yield pick === undefined ? batch : batch.map(pick);
    }
    reportMissing(watch.missing(), output.isInPlace, count === 0, terminal);
  }
  if (args.has('count')) {
    for await (const _ of shown());
    await terminal.print(String(count));
  } else {
    await writeOutput(
      output,
      new DocumentEncoder(output.options).encode(new DocumentStream(shown)),
      terminal,
    );
  }
  return 0;
}

function select(
  matching: Batches,
  sort: Document | undefined,
  args: Arguments,
  terminal: Terminal,
): Batches {
  const skip = args.wholeNumber('skip') ?? 0;
  const limit = args.wholeNumber('limit') ?? Number.POSITIVE_INFINITY;
  const memory = args.wholeNumber('memory', 1);
  if (sort === undefined || args.has('count')) return slice(matching, skip, limit);
  const options = { limit: skip + limit, memory: memory === undefined ? undefined : memory * MIB };
  return slice(sortWithProgress(matching, sort, options, terminal.progress), skip, limit);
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
