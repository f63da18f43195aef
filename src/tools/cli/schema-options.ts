import { basename, dirname, resolve } from 'node:path';
import { filesOf } from '../engine/input/inputs.js';
import type { OutputFormat } from '../engine/output/output-format.js';
import { Pinned, type PinnedTable } from '../engine/output/pinned.js';
import type { Arguments } from './arguments.js';
import type { Call } from './command.js';
import { checkApart } from './output.js';

export const SCHEMA_FLAGS = ['schema FILE', 'table NAME'];

export async function schemaIn(
  args: Arguments,
  { uuid }: Pick<OutputFormat, 'uuid'>,
): Promise<Pinned | undefined> {
  const file = args.text('schema');
  return file === undefined ? undefined : Pinned.read(file, uuid);
}

/** The columns that the flags pin for one file. */
export async function pinnedIn(call: Call, form: OutputFormat): Promise<PinnedTable | undefined> {
  const { args, inputs } = call;
  const { options, reporter } = inputs;
  const files = filesOf(inputs);
  checkApart(call, args.texts('schema'));
  const schema = await schemaIn(args, form);
  if (schema === undefined) return undefined;
  const names = files.flatMap(({ collection = options.read.collection }) => collection ?? []);
  // As in dump/shop/orders.bson.
  const guesses = files.map(
    ({ name }) =>
      `${basename(dirname(resolve(name)))}.${basename(name).replace(/\.\w+(?:\.gz)?$/, '')}`,
  );
  return schema.choose(args.text('table'), names, guesses, reporter);
}
