import { type Arguments, CommandError } from '../../cli/arguments.js';
import {
  hasRegex,
  type Named,
  parseFields,
  parseQuery,
  parseSort,
  pathsRemovedBy,
  watchedIn,
  whereOf,
} from '../../cli/query-options.js';
import type { Progress } from '../../cli/terminal/progress.js';
import type { Terminal } from '../../cli/terminal/terminal.js';
import type { Document } from '../../document/document.js';
import { recordOrderOf } from '../../node/sort/keyer.js';
import { Runs } from '../../node/sort/runs.js';
import { compileProjection } from '../../query/project/project.js';
import { compareBy } from '../../query/sort/sort.js';
import { compileUpdate } from '../../query/update/update.js';
import { batchesIn, slice } from '../../stream/document-stream.js';
import type { ReadOptions } from '../../stream/options.js';
import { type Columns, namedColumns } from '../../table/csv/columns.js';
import { type InputFile, isRereadable } from '../input/input-file.js';
import type { Inputs } from '../input/inputs.js';
import type { PrintStep } from '../jobs/changing.js';
import type { Step } from '../jobs/job-runner.js';
import { Pipeline, type Results } from '../jobs/pipeline.js';
import { hasCells, type OutputFormat } from '../output/output-format.js';
import type { Renderer } from '../output/tables.js';

type Blocks = AsyncIterableIterator<Uint8Array>;

/** The options that change or drop documents. */
export const NARROWING = ['where', 'skip', 'limit', 'update', 'fields'];

/** The documents that the options of `find` ask for, and their order. */
export class Selection {
  readonly skip: number;
  readonly limit: number;
  /** Set when `--fields` names the columns of a table. */
  readonly columns: Columns | undefined;
  readonly pipeline: Pipeline;
  private readonly where: Document | undefined;
  private readonly sort: Document | undefined;
  private readonly change: Omit<PrintStep, 'form'>;
  private readonly memory: number | undefined;
  private readonly inputs: Inputs;
  private readonly terminal: Terminal;

  constructor(args: Arguments, format: OutputFormat['format'], inputs: Inputs, terminal: Terminal) {
    const where = whereOf(args);
    const sort = args.parsed('sort', parseSort);
    const update = args.parsed('update', (text) => parseQuery(text, true));
    const only = whereOf(args, 'update-where');
    if (only && !update) throw new CommandError('--update-where needs --update');
    const fields = args.parsed('fields', parseFields);
    const headings = hasCells(format) ? fields?.included : undefined;
    const projection = headings ? undefined : fields?.spec;
    if (sort) args.parsed('sort', () => compareBy(sort));
    if (update) args.parsed('update', () => compileUpdate(update, { filter: only ?? where }));
    if (projection) args.parsed('fields', () => compileProjection(projection, { filter: where }));
    if (![where, update, only, projection].some(hasRegex)) terminal.catchSignals();

    const named = (flag: Named['flag'], paths: string[] = []): Named[] =>
      paths.map((path) => ({ flag, path, isColumn: flag === 'fields' && headings !== undefined }));
    this.pipeline = new Pipeline(inputs, terminal, where, [
      ...watchedIn(where),
      ...watchedIn(only, 'update-where'),
      ...named('sort', sort?.getFieldNames()),
      ...named('update', update && pathsRemovedBy(update)),
      ...named('fields', fields?.paths),
    ]);
    this.skip = args.wholeNumber('skip') ?? 0;
    this.limit = args.wholeNumber('limit') ?? Number.POSITIVE_INFINITY;
    this.memory = args.mebibytes('memory');
    this.columns = headings && namedColumns(headings);
    this.where = where;
    this.sort = sort;
    this.change = {
      kind: 'print',
      update: update?.objdata(),
      updateWhere: only?.objdata(),
      fields: projection?.objdata(),
    };
    this.inputs = inputs;
    this.terminal = terminal;
  }

  /** The chosen documents of some files. With `readsAll`, a limit does not end the reading. */
  async rendererOf(files: InputFile[], options: ReadOptions, readsAll = false): Promise<Renderer> {
    const { pipeline, inputs, terminal, where } = this;
    const render = (form: OutputFormat): Results =>
      this.render(pipeline, (step) => pipeline.run(step, files, options), form, readsAll);
    // Sorting twice would cost more than keeping the result.
    if (this.sort || !(await isRereadable(files))) return { render };
    const quiet = new Pipeline(inputs.again(), terminal, where);
    return {
      render,
      renderAgain: (form) => this.render(quiet, (step) => quiet.run(step, files), form, false),
    };
  }

  private render(
    pipeline: Pipeline,
    run: (step: Step) => Results,
    form: OutputFormat,
    readsAll: boolean,
  ): Results {
    const { sort, skip, limit, memory, change } = this;
    const step = { ...change, form };
    const isSliced = skip > 0 || Number.isFinite(limit);
    if (!sort && !isSliced) return run(step);
    const blocks = sort
      ? sorted(
          run({ kind: 'sort', spec: sort.objdata(), limit: skip + limit }),
          new Runs({
            memory,
            limit: skip + limit,
            order: recordOrderOf(sort, { collation: this.inputs.collation }),
          }),
          this.terminal.progress,
        )
      : blocksOf(run({ kind: 'print', form: { format: 'bson' } }));
    const isChanged = isSliced || change.update || change.fields;
    if (form.format === 'bson' && !form.shape && !isChanged && !readsAll) return uncounted(blocks);
    return pipeline.runOn(step, slice(batchesIn(blocks), skip, limit, readsAll));
  }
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

async function* uncounted(blocks: Blocks): Results {
  for await (const bytes of blocks) yield { bytes, count: 0, unseen: undefined };
}
