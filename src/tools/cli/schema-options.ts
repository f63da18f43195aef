import { basename, dirname, resolve } from 'node:path';
import type { OutputFormat } from '../engine/output/output-format.js';
import { type Choice, Pinned } from '../engine/output/pinned.js';
import type { Arguments } from './arguments.js';
import type { Call } from './command.js';
import { UsageError } from './failure.js';
import { checkApart } from './output.js';

export const SCHEMA_FLAGS = ['schema FILE', 'table NAME'];

export async function schemaIn(
  args: Arguments,
  { format, uuid }: OutputFormat,
): Promise<Pinned | undefined> {
  const file = args.text('schema');
  if (file === undefined && args.has('table')) throw new UsageError('--table needs --schema');
  if (file === undefined) return undefined;
  if (format === 'parquet') return Pinned.read(file, uuid);
  throw new UsageError('--schema is for Parquet; add --format parquet');
}

/** The columns that the flags pin for one file. */
export async function pinnedIn(call: Call, form: OutputFormat): Promise<Choice | undefined> {
  const { args, inputs, terminal } = call;
  const { files, options } = inputs;
  checkApart(call, args.texts('schema'));
  const schema = await schemaIn(args, form);
  if (schema === undefined) return undefined;
  const names = files.flatMap(({ collection = options.read.collection }) => collection ?? []);
  // As in dump/shop/orders.bson.
  const guesses = files.map(
    ({ name }) =>
      `${basename(dirname(resolve(name)))}.${basename(name).replace(/\.\w+(?:\.gz)?$/, '')}`,
  );
  return schema.choose(args.text('table'), names, guesses, terminal);
}
