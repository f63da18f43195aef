import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Terminal } from '../cli/terminal/terminal.js';
import { errorIn, nameOf } from '../engine/file-errors.js';
import type { Source } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import { isPicked } from '../stream/archive-contents.js';
import type { Listed } from '../stream/archive-labels.js';
import type { ReadOptions } from '../stream/options.js';
import { quote } from '../wire/errors/bson-error.js';
import { documentOf } from './catalog.js';
import { isDataName, isMetadataName, metadataNameOf, PRELUDES } from './folder.js';
import { readMetadataFile } from './metadata-file.js';

// What the commands make of a dump's metadata.

/** Whether `--collection` leaves it in. */
export function isAsked({ name }: Listed, { options }: Inputs, database?: string): boolean {
  const { collection } = options;
  return [collection, collection && `${database}.${collection}`].some((each) =>
    isPicked(name, { collection: each, picksBuckets: true }),
  );
}

/** An `onListed` for a command that needs the metadata, to which unreadable metadata is a fault. */
export function checkingMetadata(source: Source, inputs: Inputs): (listed: Listed) => void {
  return (listed) => {
    if (!listed.isUnreadable || !isAsked(listed, inputs, source.database)) return;
    const message = `The metadata of ${quote(listed.name)} is truncated or damaged`;
    inputs.account.noteFault(`${nameOf(source.name)}: ${message}`);
  };
}

export function preludesIn(folder: string): string[] {
  return PRELUDES.map((name) => join(folder, name)).filter(existsSync);
}

/** Checks the metadata files that belong to no collection that is read. */
export async function checkOtherMetadata({ sources, others, account }: Inputs): Promise<void> {
  const preludes = sources.flatMap(({ name, listed }) => (listed ? preludesIn(name) : []));
  for (const path of [...others.filter(isMetadataName), ...preludes]) {
    const about = await readMetadataFile(path).catch((error) =>
      Promise.reject(errorIn(path, error)),
    );
    if (about.isUnreadable) account.noteFault(`${path}: The metadata is truncated or damaged`);
  }
}

/** Says so when the server would have compared strings in another way than this run does. */
export function tellOfCollation(
  { name, kind, options }: Listed,
  inputs: Inputs,
  terminal: Terminal,
): void {
  if (!inputs.lacksCollation || kind === 'view') return;
  const collation = documentOf(options).getDocument('collation', undefined);
  if (collation === undefined || collation.get('locale') === 'simple') return;
  terminal.complain(
    `${quote(name)} has a default collation, which is not applied; for the server's answers, add --collation '${collation.jsonString()}'`,
  );
}

/** Says which inputs are the buckets of a time series, and gives the options that do so for an archive. */
export async function tellOfBuckets(inputs: Inputs, terminal: Terminal): Promise<ReadOptions> {
  const tell = (listed: Listed, database?: string): void => {
    if (!isAsked(listed, inputs, database)) return;
    tellOfCollation(listed, inputs, terminal);
    if (listed.kind !== 'time series') return;
    terminal.complain(
      `${quote(listed.name)} is a time series. These documents are its buckets, each of which holds many measurements`,
    );
  };
  for (const { name, listed, database } of inputs.sources) {
    for (const each of listed ?? []) tell(each, database);
    const beside = metadataNameOf(name).replace(/system\.buckets\.(?=[^/\\]*$)/, '');
    const about = !listed && isDataName(name) && (await readMetadataFile(beside).catch(() => {}));
    if (about) tell({ ...about, name });
  }
  return { onListed: tell };
}
