import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Arguments, BAD_DATA, CommandError } from '../cli/arguments.js';
import { chosenFormat, formOf } from '../cli/output.js';
import type { Terminal } from '../cli/terminal/terminal.js';
import { errorIn } from '../engine/file-errors.js';
import type { Inputs } from '../engine/input/inputs.js';
import { Pipeline } from '../engine/jobs/pipeline.js';
import { chunksFor } from '../engine/output/chunks.js';
import type { OutputFormat } from '../engine/output/output-format.js';
import { reportMissing } from '../engine/selection/missing-paths.js';
import { NARROWING, Selection } from '../engine/selection/selection.js';
import { isGzipName, isTableFormat } from '../node/file-names.js';
import { makeFolder } from '../node/new-folder.js';
import { readFile } from '../node/read-file.js';
import { replaceFile } from '../node/replace-file.js';
import { seriesOf } from '../stream/archive-labels.js';
import { chunksOf } from '../stream/chunks.js';
import { quote } from '../wire/errors/bson-error.js';
import {
  type Collection,
  contentsOfArchive,
  contentsOfFolder,
  type DumpContents,
} from './contents.js';
import { tellOfCollation } from './metadata-notices.js';
import { OPLOG } from './names.js';

/** Users, roles, versions, stored code and old index lists, without which a restore goes wrong. */
const SERVERS_OWN = /^(?:(?:[^.]*\.\$)?admin\.system\..*|[^.]*\.system\.(?:indexes|js|views))$/s;

/** `find --out FOLDER/`: a file for each collection of a dump folder or an archive. */
export async function findIntoFolder(
  folder: string,
  args: Arguments,
  inputs: Inputs,
  terminal: Terminal,
): Promise<void> {
  const [source, ...more] = inputs.sources;
  if (more.length > 0) throw new CommandError('--out FOLDER/ takes one dump folder or archive');
  const form = formOf(args, chosenFormat(args) ?? 'bson');
  if (form.format === 'parquet' && args.has('gzip'))
    throw new CommandError('Parquet is compressed already, so it cannot go with --gzip');
  // An archive's damage is reported as it is split, and its files are then read in peace.
  const writer = new FolderWriter(args, form, source.listed ? inputs : inputs.again(), terminal);

  await makeFolder(folder, async (draft) => {
    const scratch = mkdtempSync(join(draft, '.scratch-'));
    const contents = source.listed
      ? contentsOfFolder(source, inputs)
      : await contentsOfArchive(source, scratch, inputs, terminal);
    if (!inputs.tolerance.skips && inputs.account.faults > 0) {
      const message =
        'The dump is not whole, so nothing is written; --skip-bad writes what there is';
      throw new CommandError(message, BAD_DATA);
    }
    await writer.write(contents, draft);
    rmSync(scratch, { recursive: true });
  }).catch((error) => Promise.reject(errorIn(folder, error)));
}

class FolderWriter {
  private readonly args: Arguments;
  private readonly form: OutputFormat;
  private readonly inputs: Inputs;
  private readonly terminal: Terminal;
  private readonly selection: Selection;
  private readonly isNarrowed: boolean;

  constructor(args: Arguments, form: OutputFormat, inputs: Inputs, terminal: Terminal) {
    this.args = args;
    this.form = form;
    this.inputs = inputs;
    this.terminal = terminal;
    this.selection = new Selection(args, form.format, inputs, terminal);
    this.isNarrowed = NARROWING.some((name) => args.has(name));
  }

  async write({ collections, metadata, listed }: DumpContents, draft: string): Promise<void> {
    const { args, terminal, isNarrowed } = this;
    const series = new Set(
      listed.flatMap(({ kind, name }) => (kind === 'time series' ? name : [])),
    );
    for (const each of listed) tellOfCollation(each, this.inputs, terminal);
    const hasQuery = isNarrowed || args.has('sort');
    for (const collection of collections) {
      const { name } = collection;
      const isOplog = name === OPLOG && !args.has('collection');
      const isBuckets = series.has(name) || seriesOf(name) !== name;
      const isExempt = isOplog || isBuckets || SERVERS_OWN.test(name);
      if (isOplog && isNarrowed) {
        terminal.complain(
          'The oplog is left out, since replaying it would bring back what was changed or dropped',
        );
        continue;
      }
      const what = isBuckets ? 'holds the buckets of a time series' : "is the server's own";
      if (isExempt && hasQuery && !isOplog)
        terminal.complain(`${quote(name)} ${what}, so it is copied whole and unchanged`);
      else if (isBuckets && this.form.format !== 'bson')
        terminal.complain(`${quote(name)} ${what}`);
      await this.writeCollection(collection, draft, hasQuery && !isExempt);
    }
    for (const each of this.form.format === 'bson' ? metadata : []) {
      const packs = args.has('gzip') && !isGzipName(each.place);
      const chunks = 'path' in each ? readFile(each.path) : chunksOf(each.text);
      await replaceFile(newFile(draft, each.place + (packs ? '.gz' : '')), chunks, packs);
    }
    reportMissing(
      this.selection.pipeline.missing(),
      false,
      this.selection.pipeline.matched === 0,
      terminal,
    );
  }

  private async writeCollection(
    { name, file, place, isGzipped: wasGzipped }: Collection,
    draft: string,
    isQueried: boolean,
  ): Promise<void> {
    const { form, inputs, terminal, selection } = this;
    const { format } = form;
    const isGzipped = this.args.has('gzip') || (wasGzipped && format === 'bson');
    const ending = format === 'bson' || isTableFormat(format) ? format : 'json';
    const path = newFile(draft, `${place}.${ending}${isGzipped ? '.gz' : ''}`);
    const pipeline = new Pipeline(inputs, terminal);
    const { skips, replaces } = inputs.tolerance;
    if (format === 'bson' && !isQueried && isGzipped === wasGzipped) {
      if (file.label !== undefined) return renameSync(file.path, path);
      if (!skips && !replaces) {
        // Gzipping again would give other bytes.
        for await (const _ of pipeline.run({ kind: 'count' }, [file]));
        return replaceFile(path, readFile(file.path), false);
      }
    }
    const whole = (of: Pipeline) => (pass: OutputFormat) =>
      of.run({ kind: 'print', form: pass }, [file]);
    const renderer = isQueried
      ? await selection.rendererOf([file], {})
      : { render: whole(pipeline), renderAgain: whole(new Pipeline(inputs.again(), terminal)) };
    const columns = isQueried ? selection.columns : undefined;
    const chunks = chunksFor({ ...form, columns }, renderer, inputs, terminal, `${name}: `);
    await replaceFile(path, chunks, isGzipped);
  }
}

function newFile(draft: string, place: string): string {
  const path = join(draft, place);
  // As when the file system does not tell upper case from lower.
  if (existsSync(path)) throw new CommandError(`Two collections would both be ${place}`, BAD_DATA);
  mkdirSync(dirname(path), { recursive: true });
  return path;
}
