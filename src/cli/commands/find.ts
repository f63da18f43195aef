import { Runs } from '../../node/sort/runs.js';
import { compileProjection } from '../../query/project/project.js';
import { compareBy } from '../../query/sort/sort.js';
import { compileUpdate } from '../../query/update/update.js';
import { batchesIn, slice } from '../../stream/document-stream.js';
import { type Arguments, CommandError, type Flags } from '../arguments.js';
import { INPUT_FLAGS, type Inputs } from '../input/inputs.js';
import { tellOfBuckets } from '../input/metadata.js';
import type { Render } from '../output/chunks.js';
import { type Form, isTable } from '../output/form.js';
import { OUTPUT_FLAGS, outputOf, writeOutput } from '../output/output.js';
import type { Progress } from '../progress.js';
import {
  hasRegex,
  type Named,
  parseFields,
  parseQuery,
  parseSort,
  pathsRemovedBy,
  watchedIn,
  whereOf,
} from '../queries.js';
import { reportMissing } from '../slips.js';
import type { Terminal } from '../terminal.js';
import type { PrintStep } from '../work/printing.js';
import type { Step } from '../work/task.js';
import { type Results, Work } from '../work/work.js';
import { countMatches } from './count.js';

export const FIND_FLAGS: Flags = {
  ...INPUT_FLAGS,
  where: { type: 'string' },
  sort: { type: 'string' },
  fields: { type: 'string' },
  update: { type: 'string' },
  'update-where': { type: 'string' },
  skip: { type: 'string' },
  limit: { type: 'string' },
  count: { type: 'boolean' },
  ...OUTPUT_FLAGS,
  memory: { type: 'string' },
  'no-backup': { type: 'boolean' },
};

type Blocks = AsyncIterableIterator<Uint8Array>;

export async function find(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const unused = [...Object.keys(OUTPUT_FLAGS), 'fields', 'update'].find((name) => args.has(name));
  if (args.has('count') && unused) {
    throw new CommandError(`--count prints a number, so it cannot go with --${unused}`);
  }
  const where = whereOf(args);
  const sort = args.parsed('sort', parseSort);
  const update = args.parsed('update', (text) => parseQuery(text, true));
  const updateWhere = whereOf(args, 'update-where');
  if (updateWhere && !update) throw new CommandError('--update-where needs --update');
  const fields = args.parsed('fields', parseFields);
  const skip = args.wholeNumber('skip') ?? 0;
  const limit = args.wholeNumber('limit') ?? Number.POSITIVE_INFINITY;
  const memory = args.mebibytes('memory');
  const output = await outputOf(args, inputs, terminal);
  const columns = isTable(output.form.format) ? fields?.included : undefined;
  if (sort) args.parsed('sort', () => compareBy(sort));
  if (update) args.parsed('update', () => compileUpdate(update, { filter: updateWhere ?? where }));
  if (fields && !columns)
    args.parsed('fields', () => compileProjection(fields.spec, { filter: where }));
  const dropping = ['where', 'skip', 'limit'].find((name) => args.has(name));
  if (output.isInPlace && update && dropping) {
    throw new CommandError(
      `--${dropping} would drop the other documents from the file; --update-where changes some and keeps the rest`,
    );
  }

  const named = (flag: Named['flag'], paths: string[] = []): Named[] =>
    paths.map((path) => ({ flag, path, isColumn: flag === 'fields' && columns !== undefined }));
  const work = new Work(inputs, terminal, where, [
    ...watchedIn(where),
    ...watchedIn(updateWhere, 'update-where'),
    ...named('sort', sort?.getFieldNames()),
    ...named('update', update && pathsRemovedBy(update)),
    ...named('fields', fields?.paths),
  ]);
  if (![where, update, updateWhere, fields?.spec].some(hasRegex)) terminal.catchSignals();
  const options = await tellOfBuckets(inputs, terminal);
  const run = (step: Step): Results => work.run(step, inputs.files, options);

  if (args.has('count')) {
    const count = await countMatches(run({ kind: 'count' }), skip + limit);
    reportMissing(work.missing(), false, count === 0, terminal);
    await terminal.print(String(Math.max(Math.min(count - skip, limit), 0)));
    return 0;
  }

  const isSliced = skip > 0 || args.has('limit');
  function printed(form: Form): Results {
    const step: PrintStep = {
      kind: 'print',
      update: update?.objdata(),
      updateWhere: updateWhere?.objdata(),
      fields: columns ? undefined : fields?.spec.objdata(),
      form,
    };
    if (!sort && !isSliced) return run(step);
    const blocks = sort
      ? sorted(
          run({ kind: 'sort', spec: sort.objdata(), limit: skip + limit }),
          new Runs({ memory, limit: skip + limit }),
          terminal.progress,
        )
      : blocksOf(run({ kind: 'print', form: { format: 'bson' } }));
    const isFinal = form.format === 'bson' && !isSliced && !update && !fields && !output.isInPlace;
    if (isFinal) return asResults(blocks);
    // The account of a file that is written over needs all of it read.
    return work.runOn(step, slice(batchesIn(blocks), skip, limit, output.isInPlace));
  }
  async function* checked(form: Form): ReturnType<Render> {
    let isEmpty = true;
    for await (const part of printed(form)) {
      isEmpty &&= part.bytes.length === 0;
      inputs.account.written += part.count;
      const isReadBack = !isTable(output.form.format);
      inputs.account.noteChange('inexact output', isReadBack ? (part.inexact ?? 0) : part.count);
      yield part;
    }
    reportMissing(work.missing(), output.isInPlace, isEmpty, terminal);
  }
  await writeOutput({ ...output, form: { ...output.form, columns } }, checked, terminal);
  return 0;
}

async function* sorted(records: Results, runs: Runs, progress: Progress): Blocks {
  try {
    let total = 0;
    for await (const { bytes } of records) {
      await runs.add(bytes);
      total += bytes.length;
    }
    progress.begin('merging', total);
    yield* progress.counted(runs.sorted(false));
  } finally {
    await runs.remove();
  }
}

async function* blocksOf(results: Results): Blocks {
  for await (const { bytes } of results) yield bytes;
}

/** It does not count the documents. */
async function* asResults(blocks: Blocks): Results {
  for await (const bytes of blocks) yield { bytes, count: 0, unseen: undefined };
}
