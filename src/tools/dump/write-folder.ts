import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Document } from '../../core/document/document.js';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { seriesOf } from '../../stream/archive-labels.js';
import { chunksOf } from '../../stream/chunks.js';
import { again, checkWhole, type Inputs } from '../engine/input/inputs.js';
import { Pipeline } from '../engine/jobs/pipeline.js';
import { chunksFor } from '../engine/output/chunks.js';
import { type Feed, fileFeed } from '../engine/output/feed.js';
import { hasCells, type OutputFormat } from '../engine/output/output-format.js';
import type { Pinned } from '../engine/output/pinned.js';
import { isNarrowing, type Query, Selection } from '../engine/selection/selection.js';
import { errorIn, isSystemError } from '../files/file-errors.js';
import { isGzipName, isTableFormat } from '../files/file-names.js';
import { flushFolder, writeNewFile } from '../files/new-file.js';
import { makeFolder } from '../files/new-folder.js';
import { readFile } from '../files/read-file.js';
import { type CollectionFile, contentsOf, type DumpContents, holdsOplog } from './contents.js';
import { measuredContents } from './measure.js';
import { tellOfCollation, tellOfOplog } from './metadata-notices.js';
import { OPLOG } from './names.js';
import type { Preparation } from './prepare.js';
import { replayed } from './replay/replay.js';
import { tellOfChunks, tellOfConstraints, tellOfCredentials } from './restore-notices.js';

/** Users, roles, versions, stored code and old index lists, without which a restore goes wrong. */
const SERVERS_OWN = /^(?:(?:[^.]*\.\$)?admin\.system\..*|[^.]*\.system\.(?:indexes|js|views))$/s;

export interface FolderOptions extends Preparation {
  readonly form: OutputFormat;
  readonly gzip?: boolean;
  readonly query: Query;
  readonly schema?: Pinned;
  /** In place of the query. */
  readonly transform?: (doc: Document, collection: string) => Document | undefined;
}

/** Writes a file for each collection of a dump folder or an archive, whole or not at all. */
export async function writeFolder(
  folder: string,
  inputs: Inputs,
  options: FolderOptions,
): Promise<void> {
  const { sources, reporter } = inputs;
  if (options.gzip && options.form.format === 'parquet') {
    const reason = `Parquet is compressed already, so it cannot go with ${reporter.nameOf('gzip')}`;
    throw new BSONError('invalid-argument', reason);
  }
  if (options.measurements && options.form.format === 'bson') {
    const reason = `mongorestore needs the buckets of a time series, so a folder of BSON cannot go with ${reporter.nameOf('measurements')}; choose another format, or write one file`;
    throw new BSONError('invalid-argument', reason);
  }
  await makeFolder(folder, async (draft) => {
    const scratch = mkdtempSync(join(draft, '.scratch-'));
    const stored = options.replay
      ? await replayed(inputs, options.replay, scratch)
      : await contentsOf(sources[0], scratch, inputs, 'folder');
    checkWhole(inputs, true);
    const contents = options.measurements ? await measuredContents(stored, inputs) : stored;
    // An archive's damage was reported as it was split, and must not be counted again.
    const later = sources[0].listed ? inputs : again(inputs);
    const gzip = options.gzip || (contents.wasGzipped && options.form.format === 'bson');
    await new FolderWriter(draft, later, { ...options, gzip }).write(contents);
    const isGzipped = contents.wasGzipped || contents.files.some((file) => file.isGzipped);
    if (options.form.format === 'bson' && !options.gzip && isGzipped)
      reporter.notice('The files stay gzipped, so mongorestore needs --gzip');
    checkWhole(inputs, true);
    rmSync(scratch, { recursive: true });
    await flushFolder(draft);
  }).catch((error) => Promise.reject(isSystemError(error) ? errorIn(folder, error) : error));
}

class FolderWriter {
  private readonly draft: string;
  private readonly inputs: Inputs;
  private readonly options: FolderOptions;
  private readonly selection: Selection;

  constructor(draft: string, inputs: Inputs, options: FolderOptions) {
    this.draft = draft;
    this.inputs = inputs;
    this.options = options;
    this.selection = new Selection(options.query, inputs, hasCells(options.form.format));
  }

  async write({ files, metadata, listed, isPartial }: DumpContents): Promise<void> {
    const { form, gzip = false, query, schema, transform } = this.options;
    const { reporter, options } = this.inputs;
    const isDump = form.format === 'bson';
    const listings = new Map(listed.map((each) => [each.name, each]));
    const series = new Set(
      listed.flatMap(({ kind, name }) => (kind === 'time series' ? name : [])),
    );
    // Before the first is converted. Whether an oplog needs a table is settled below.
    for (const { collection } of files) if (collection !== OPLOG) schema?.tableOf(collection);
    for (const each of listed) tellOfCollation(each, query, reporter);
    const isChanged = isNarrowing(query) || transform !== undefined;
    const hasQuery = isChanged || query.sort !== undefined;
    for (const file of files) {
      const name = file.collection;
      // An oplog that comes by itself is what the query is about. In a whole copy, no other file needs a look.
      const isOplog =
        name === OPLOG
          ? options.read.collection === undefined
          : (hasQuery || isPartial) && files.length > 1 && (await holdsOplog(file));
      const isBuckets = series.has(name) || seriesOf(name) !== name;
      const isExempt = (isOplog && name === OPLOG) || isBuckets || SERVERS_OWN.test(name);
      if (isOplog && (isChanged || isPartial)) {
        const which = name === OPLOG ? '' : ` ${quote(name)}`;
        reporter.notice(
          `The oplog${which} is left out, since replaying it would bring back what was changed or dropped`,
        );
        continue;
      }
      if (isOplog && !isDump && name === OPLOG) tellOfOplog(reporter);
      const what = isBuckets ? 'holds the buckets of a time series' : "is the server's own";
      const how = `reads them as measurements${isDump ? ', for any output but a folder of BSON' : ''}`;
      const advice = isBuckets ? reporter.advice('measurements', how) : '';
      if (isExempt && hasQuery && !isOplog)
        reporter.notice(`${quote(name)} ${what}, so it is copied whole and unchanged${advice}`);
      else if (isBuckets && !isDump) reporter.notice(`${quote(name)} ${what}${advice}`);
      const before = this.selection.pipeline.matched;
      await this.writeCollection(file, hasQuery && !isExempt);
      const matched = this.selection.pipeline.matched - before;
      const about = isDump && matched > 0 && listings.get(name);
      if (about) tellOfConstraints(about, query, reporter);
      tellOfChunks(name, query, matched, reporter);
      if (!isDump && !this.inputs.reporter.account.isEmpty) tellOfCredentials(name, reporter);
    }
    for (const each of isDump ? metadata : []) {
      const compresses = gzip && !isGzipName(each.place);
      const chunks = 'path' in each ? readFile(each.path) : chunksOf(each.text);
      await writeNewFile(this.newFile(each.place + (compresses ? '.gz' : '')), chunks, compresses);
    }
    this.selection.report();
  }

  private async writeCollection(file: CollectionFile, isQueried: boolean): Promise<void> {
    const { inputs } = this;
    const { form, gzip, schema } = this.options;
    const { format } = form;
    const isGzipped = gzip || (file.isGzipped && format === 'bson');
    const ending = format === 'bson' || isTableFormat(format) ? format : 'json';
    const name = `${file.place}.${ending}`;
    // mongodump gzips the oplog too, but leaves its name as it is.
    const path = this.newFile(isGzipped && name !== `${OPLOG}.bson` ? `${name}.gz` : name);
    if (format === 'bson' && !isQueried && isGzipped === file.isGzipped && file.path) {
      if (file.isScratch) return renameSync(file.path, path);
      if (!inputs.options.skips && !inputs.options.replaces) {
        // It is checked and then copied, since gzipping again would give other bytes.
        for await (const _ of new Pipeline(inputs).run({ kind: 'count' }, [file]));
        return writeNewFile(path, readFile(file.path), false);
      }
    }
    const feed = isQueried ? await this.queried(file) : fileFeed(inputs, file);
    const columns = isQueried ? this.selection.columns : undefined;
    const pinned = schema && { root: schema.tableOf(file.collection) };
    if (format === 'parquet' && /^[_.]/.test(basename(name)))
      inputs.reporter.notice(
        `Spark skips ${name}, as it does every name that starts with _ or a dot; rename it`,
      );
    const chunks = chunksFor({ ...form, columns, pinned }, feed, inputs, `${file.collection}: `);
    await writeNewFile(path, chunks, isGzipped);
  }

  private async queried(file: CollectionFile): Promise<Feed> {
    const { transform } = this.options;
    if (transform === undefined) return this.selection.feedOf([file]);
    const changes = { transform: (doc: Document) => transform(doc, file.collection) };
    return { run: (job) => new Pipeline(this.inputs).run({ ...job, changes }, [file]) };
  }

  private newFile(place: string): string {
    const path = join(this.draft, place);
    // As when the file system does not tell upper case from lower.
    if (existsSync(path))
      throw new BSONError('invalid-name', `Two collections would both be ${place}`);
    mkdirSync(dirname(path), { recursive: true });
    return path;
  }
}
