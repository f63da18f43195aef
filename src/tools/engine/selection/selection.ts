import type { Document } from '../../../core/document/document.js';
import { batchesIn, slice } from '../../../stream/document-stream.js';
import type { ReaderOptions } from '../../../stream/options.js';
import { recordOrderOf } from '../../files/sort/keyer.js';
import { Runs } from '../../files/sort/runs.js';
import { type Columns, namedColumns } from '../../table/csv/columns.js';
import { type InputFile, isRereadable } from '../input/input-file.js';
import { again, filesOf, type Inputs } from '../input/inputs.js';
import { type Changes, COPY, type Job, type OutputJob, type Results } from '../jobs/job.js';
import { type Filter, Pipeline } from '../jobs/pipeline.js';
import { blocksOf } from '../output/chunks.js';
import type { Chunks, Feed } from '../output/feed.js';
import { maskedBy, reportLeaks } from './leaks.js';
import { pathsRemovedBy, watchedIn, watchedPaths } from './watched-paths.js';

/** A projection, and the paths that it names as the user wrote them. */
export interface Fields {
  readonly spec: Document;
  readonly paths: string[];
  /** The paths, when it does nothing but include them; they can then be a table's columns. */
  readonly included: string[] | undefined;
}

/** Which documents to take and what to do to them, in the order of these fields. */
export interface Query extends Filter {
  readonly sort?: Document;
  readonly skip?: number;
  readonly limit?: number;
  readonly update?: Document;
  readonly updateWhere?: Document;
  readonly fields?: Fields;
  /** The bytes that a sort holds before it uses the disk. */
  readonly memory?: number;
}

/** Whether a query may change or drop a document. */
export function isNarrowing({ where, skip, limit, update, fields }: Query): boolean {
  return [where, skip, limit, update, fields].some((each) => each !== undefined);
}

/** The documents that a query asks for. */
export class Selection {
  /** Set when the query's fields name the columns of a table. */
  readonly columns: Columns | undefined;
  readonly pipeline: Pipeline;
  private readonly query: Query;
  private readonly changes: Changes;
  private readonly inputs: Inputs;

  /** @param hasCells The output is CSV or TSV. */
  constructor(query: Query, inputs: Inputs, hasCells = false) {
    const { where, sort, update, updateWhere, fields } = query;
    const headings = hasCells ? fields?.included : undefined;
    const isColumn = headings !== undefined;
    this.pipeline = new Pipeline(inputs, query, [
      ...watchedIn(where),
      ...watchedIn(updateWhere, 'updateWhere'),
      ...watchedPaths('sort', sort?.getFieldNames()),
      ...watchedPaths('update', update && pathsRemovedBy(update)),
      ...watchedPaths('fields', fields?.paths).map((each) => ({ ...each, isColumn })),
    ]);
    this.columns = headings && namedColumns(headings);
    this.changes = {
      update: update?.objdata(),
      updateWhere: updateWhere?.objdata(),
      fields: isColumn ? undefined : fields?.spec.objdata(),
      masked: maskedBy(update, fields?.spec),
    };
    this.query = query;
    this.inputs = inputs;
  }

  /** How many documents there would be. */
  async count(options: ReaderOptions): Promise<number> {
    const { skip = 0, limit = Number.POSITIVE_INFINITY } = this.query;
    const { pipeline } = this;
    for await (const _ of pipeline.run({ kind: 'count' }, filesOf(this.inputs), options))
      if (pipeline.matched >= skip + limit) break;
    this.report();
    return Math.max(Math.min(pipeline.matched - skip, limit), 0);
  }

  /** Tells of the paths that no document had, and of masked values that stayed, in all that was read so far. */
  report(isEmpty = this.pipeline.matched === 0, isInPlace = false): void {
    this.inputs.reporter.listener.missing?.(this.pipeline.missing(), isEmpty, isInPlace);
    reportLeaks(this.changes.masked ?? [], this.pipeline.leaks, this.inputs.reporter);
  }

  /** The chosen documents of some files. With `readsAll`, a limit does not end the reading. */
  async feedOf(files: InputFile[], options: ReaderOptions = {}, readsAll = false): Promise<Feed> {
    const run = (job: OutputJob): Results => this.run(this.pipeline, job, files, options, readsAll);
    // Sorting twice would cost more than keeping the result.
    if (this.query.sort || !(await isRereadable(files))) return { run };
    const quiet = new Pipeline(again(this.inputs), this.query);
    return { run, again: (job) => this.run(quiet, job, files, {}, false) };
  }

  /** The chosen documents of all the inputs, for one output. They are counted, and missing paths reported. */
  async wholeFeed(options: ReaderOptions, isInPlace: boolean): Promise<Feed> {
    // The account of a file that is written over needs all of it read.
    const feed = await this.feedOf(filesOf(this.inputs), options, isInPlace);
    return { ...feed, run: (job) => this.accounted(feed.run(job), job, isInPlace) };
  }

  private async *accounted(results: Results, job: OutputJob, isInPlace: boolean): Results {
    const { account } = this.inputs.reporter;
    let isEmpty = true;
    for await (const part of results) {
      isEmpty &&= part.count === 0 && part.bytes.length === 0;
      account.written += part.count;
      // A table cannot be turned back into its documents, so every one of them counts as changed.
      account.altered.add(
        'inexact output',
        job.kind === 'print' ? (part.inexact ?? 0) : part.count,
      );
      yield part;
    }
    this.report(isEmpty, isInPlace);
  }

  private run(
    pipeline: Pipeline,
    output: OutputJob,
    files: InputFile[],
    options: ReaderOptions,
    readsAll: boolean,
  ): Results {
    const { changes } = this;
    const { sort, skip = 0, limit = Number.POSITIVE_INFINITY } = this.query;
    const read = (job: Job): Results => pipeline.run(job, files, options);
    const isSliced = skip > 0 || Number.isFinite(limit);
    if (!sort && !isSliced) return read({ ...output, changes });
    const blocks = sort ? this.sorted(read, sort, skip + limit) : blocksOf(read(COPY));
    const isCopy = output.kind === 'print' && output.form.format === 'bson';
    const isChanged = isSliced || changes.update || changes.fields;
    if (isCopy && !isChanged && !readsAll) return uncounted(blocks);
    return pipeline.runOn({ ...output, changes }, slice(batchesIn(blocks), skip, limit, readsAll));
  }

  private async *sorted(read: (job: Job) => Results, sort: Document, limit: number): Chunks {
    const { memory, collation } = this.query;
    const { progress } = this.inputs.reporter.listener;
    const runs = new Runs({ memory, limit, order: recordOrderOf(sort, { collation }) });
    try {
      let total = 0;
      for await (const { bytes } of read({ kind: 'sort', spec: sort.objdata(), limit })) {
        await runs.add(bytes);
        total += bytes.length;
      }
      progress?.begin('merging', total);
      for await (const block of runs.sorted(false)) {
        progress?.advance(block.length);
        yield block;
      }
    } finally {
      await runs.remove();
    }
  }
}

async function* uncounted(blocks: Chunks): Results {
  for await (const bytes of blocks) yield { bytes, count: 0 };
}
