import { tellOfBuckets } from '../../dump/metadata-notices.js';
import { findIntoFolder } from '../../dump/write-folder.js';
import { INPUT_FLAGS, type Inputs } from '../../engine/input/inputs.js';
import type { Results } from '../../engine/jobs/pipeline.js';
import type { OutputFormat } from '../../engine/output/output-format.js';
import { reportMissing } from '../../engine/selection/missing-paths.js';
import { Selection } from '../../engine/selection/selection.js';
import { isTableFormat } from '../../node/file-names.js';
import { type Arguments, CommandError, type Flags } from '../arguments.js';
import { isFolderName, OUTPUT_FLAGS, outputOf, writeOutput } from '../output.js';
import { countOf, type Terminal } from '../terminal/terminal.js';
import { countMatches } from './count.js';

export const FIND_FLAGS: Flags = {
  ...INPUT_FLAGS,
  where: { type: 'string' },
  collation: { type: 'string' },
  sort: { type: 'string' },
  fields: { type: 'string' },
  update: { type: 'string' },
  'update-where': { type: 'string' },
  skip: { type: 'string' },
  limit: { type: 'string' },
  count: { type: 'boolean' },
  ...OUTPUT_FLAGS,
  memory: { type: 'string' },
  gzip: { type: 'boolean' },
  'no-backup': { type: 'boolean' },
};

export async function find(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const out = args.text('out');
  if (args.has('count')) await printCount(args, inputs, terminal);
  else if (out !== undefined && (await isFolderName(out)))
    await findIntoFolder(out, args, inputs, terminal);
  else await findIntoFile(args, inputs, terminal);
  return 0;
}

async function printCount(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<void> {
  const others = [...Object.keys(OUTPUT_FLAGS), 'fields', 'update', 'gzip'];
  const unused = others.find((name) => args.has(name));
  if (unused) throw new CommandError(`--count prints a number, so it cannot go with --${unused}`);
  const { pipeline, skip, limit } = new Selection(args, 'none', inputs, terminal);
  const options = await tellOfBuckets(inputs, terminal);
  const count = await countMatches(
    pipeline.run({ kind: 'count' }, inputs.files, options),
    skip + limit,
  );
  reportMissing(pipeline.missing(), false, count === 0, terminal);
  await terminal.print(String(Math.max(Math.min(count - skip, limit), 0)));
}

async function findIntoFile(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<void> {
  if (args.has('gzip'))
    throw new CommandError('--gzip is for --out FOLDER/; to gzip one file, end its name in .gz');
  const { account, files } = inputs;
  const output = await outputOf(args, inputs, terminal);
  const { file, form, isInPlace } = output;
  const selection = new Selection(args, form.format, inputs, terminal);
  const { pipeline, columns } = selection;
  const dropping = ['where', 'skip', 'limit'].find((name) => args.has(name));
  if (isInPlace && args.has('update') && dropping) {
    throw new CommandError(
      `--${dropping} would drop the other documents from the file; --update-where changes some and keeps the rest`,
    );
  }

  const options = await tellOfBuckets(inputs, terminal);
  // The account of a file that is written over needs all of it read.
  const renderer = await selection.rendererOf(files, options, isInPlace);
  async function* render(pass: OutputFormat): Results {
    let isEmpty = true;
    for await (const part of renderer.render(pass)) {
      isEmpty &&= part.count === 0 && part.bytes.length === 0;
      account.written += part.count;
      // No table is read back.
      account.noteChange(
        'inexact output',
        isTableFormat(form.format) ? part.count : (part.inexact ?? 0),
      );
      yield part;
    }
    reportMissing(pipeline.missing(), isInPlace, isEmpty, terminal);
  }
  await writeOutput(
    { ...output, form: { ...form, columns } },
    { ...renderer, render },
    inputs,
    terminal,
  );
  if (file !== undefined && pipeline.collections.size > 1) {
    terminal.complain(
      `${file} has the documents of ${countOf(pipeline.collections.size, 'collection')}; --out FOLDER/ writes a file for each, and --collection picks one`,
    );
  }
}
