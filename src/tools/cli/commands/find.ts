import { countOf } from '../../../stream/counts.js';
import { tellOfCollections } from '../../dump/metadata-notices.js';
import { tellOfChunks, tellOfCredentials } from '../../dump/restore-notices.js';
import { writeFolder } from '../../dump/write-folder.js';
import { filesOf } from '../../engine/input/inputs.js';
import { hasCells } from '../../engine/output/output-format.js';
import { Selection } from '../../engine/selection/selection.js';
import type { Call, Command } from '../command.js';
import { DUMP_FLAGS, preparing } from '../dump-options.js';
import { UsageError } from '../failure.js';
import { INPUT_FLAGS } from '../inputs.js';
import {
  chosenFormat,
  formOf,
  isFolderName,
  OUTPUT_FLAGS,
  outputOf,
  writeOutput,
} from '../output.js';
import { checkFields, FILTER_FLAGS } from '../query-options.js';
import { pinnedIn, SCHEMA_FLAGS, schemaIn } from '../schema-options.js';
import { printCount } from './count.js';

export const find: Command = {
  flags: [
    ...[...INPUT_FLAGS, ...FILTER_FLAGS, ...OUTPUT_FLAGS, ...DUMP_FLAGS, ...SCHEMA_FLAGS],
    ...['sort SPEC', 'skip N', 'limit N', 'update UPDATE', 'update-where FILTER', 'fields PATHS'],
    ...['count', 'memory MIB', 'gzip'],
  ],
  async run(call) {
    const out = call.args.text('out');
    if (call.args.has('count')) await preparing(call, findCount);
    else if (out !== undefined && isFolderName(out)) await findIntoFolder(out, call);
    else await preparing(call, findIntoFile);
    return 0;
  },
};

async function findCount(call: Call): Promise<void> {
  const unused = call.args.firstOf([...OUTPUT_FLAGS, ...SCHEMA_FLAGS, 'fields', 'update', 'gzip']);
  if (unused) throw new UsageError(`--count prints a number, so it cannot go with --${unused}`);
  await printCount(call);
}

async function findIntoFolder(
  folder: string,
  { args, query, inputs, replay }: Call,
): Promise<void> {
  if (inputs.sources.length > 1)
    throw new UsageError('--out FOLDER/ takes one dump folder or archive');
  if (args.has('table'))
    throw new UsageError(
      'In --out FOLDER/, each collection has its own table, so it cannot go with --table',
    );
  const form = formOf(args, chosenFormat(args) ?? 'bson');
  const schema = await schemaIn(args, form);
  checkFields(args, query, form.format);
  const [gzip, measurements] = [args.has('gzip'), args.has('measurements')];
  await writeFolder(folder, inputs, { form, gzip, query, replay, measurements, schema });
}

async function findIntoFile(call: Call): Promise<void> {
  const { args, query, inputs, terminal } = call;
  if (args.has('gzip'))
    throw new UsageError('--gzip is for --out FOLDER/; to gzip one file, end its name in .gz');
  const output = await outputOf(call);
  const { file, form, isInPlace } = output;
  checkFields(args, query, form.format);
  const dropping = args.firstOf(['where', 'skip', 'limit']);
  if (isInPlace && query.update && dropping) {
    throw new UsageError(
      `--${dropping} would drop the other documents from the file; --update-where changes some and keeps the rest`,
    );
  }

  const pinned = await pinnedIn(call, form);
  const selection = new Selection(query, inputs, hasCells(form.format));
  const feed = await selection.wholeFeed(await tellOfCollections(inputs, query), isInPlace);
  await writeOutput(
    { ...output, form: { ...form, columns: selection.columns, pinned } },
    feed,
    call,
  );
  if (file === undefined) return;
  const { collections, matched } = selection.pipeline;
  const { size } = collections;
  for (const name of collections) tellOfCredentials(name, inputs.reporter);
  if (size < 2)
    tellOfChunks(
      [...collections][0] ?? filesOf(inputs)[0]?.name ?? '',
      query,
      matched,
      inputs.reporter,
    );
  else {
    terminal.notice(
      `${file} has the documents of ${countOf(size, 'collection')}; --out FOLDER/ writes a file for each, and --collection picks one`,
    );
  }
}
