import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { quote } from '../../core/wire/errors/bson-error.js';
import type { Listed } from '../../stream/archive-labels.js';
import { isConcerned } from '../../stream/chooser.js';
import type { ReaderOptions } from '../../stream/options.js';
import type { InputSource } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import type { Reporter } from '../engine/reporter.js';
import type { Query } from '../engine/selection/selection.js';
import { errorIn, inFile } from '../files/file-errors.js';
import { documentOf } from './catalog.js';
import { isDataName, isMetadataName, metadataNameOf, PRELUDES } from './folder.js';
import { damagedMetadata, readMetadataFile } from './metadata-file.js';
import { OPLOG } from './names.js';

// What a run reports about a dump's metadata.

/** An `onListed` for a run that needs the metadata, to which unreadable metadata is a fault. */
export function checkingMetadata(source: InputSource, inputs: Inputs): (listed: Listed) => void {
  return ({ name, isUnreadable, isLost }) => {
    if (isUnreadable && !isLost && isConcerned(name, inputs.options.read, source.database))
      inputs.reporter.fault(inFile(source.name, damagedMetadata(name)));
  };
}

/** A dump of one database has its prelude in that database's folder. */
export function preludesIn({ name, listed = [], files }: InputSource): string[] {
  const paths = [...listed.map((each) => each.metadataPath), ...files.map(({ path }) => path)];
  const folders = new Set([
    join(name, '.'),
    ...paths.flatMap((path) => (path ? dirname(path) : [])),
  ]);
  const all = [...folders].flatMap((folder) => PRELUDES.map((each) => join(folder, each)));
  return [...new Set(all)].filter(existsSync);
}

/** Checks the metadata files that belong to no collection: the preludes, and those among `others`. */
export async function checkOtherMetadata(
  { sources, reporter }: Inputs,
  others: string[],
): Promise<void> {
  const preludes = sources.flatMap((source) => (source.listed ? preludesIn(source) : []));
  for (const path of [...others.filter(isMetadataName), ...preludes]) {
    const about = await readMetadataFile(path).catch((error) =>
      Promise.reject(errorIn(path, error)),
    );
    if (about.isUnreadable) reporter.fault(inFile(path, damagedMetadata()));
  }
}

/** Says so when the server would have compared strings in another way than the query does. */
export function tellOfCollation(
  { name, kind, options }: Listed,
  query: Query,
  reporter: Reporter,
): void {
  if (query.collation || !(query.where ?? query.sort ?? query.updateWhere) || kind === 'view')
    return;
  const collation = documentOf(options).getDocument('collation', undefined);
  if (collation === undefined || collation.get('locale') === 'simple') return;
  reporter.notice(
    `${quote(name)} has a default collation, which is not applied; for the server's answers, add ${reporter.nameOf('collation')} ${shellWord(collation.jsonString())}`,
  );
}

/** Text from a dump as one word of a command that is meant to be pasted. */
function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

export function tellOfOplog(reporter: Reporter): void {
  reporter.notice(
    `The dump has an oplog, which is not applied${reporter.advice('oplogReplay', 'applies it')}`,
  );
}

/** Tells of an oplog, time series and default collations among the inputs, and gives the options that do so for an archive. */
export async function tellOfCollections(
  { sources, options, reporter }: Inputs,
  query: Query,
): Promise<ReaderOptions> {
  const tell = (listed: Listed, database?: string): void => {
    if (listed.name === OPLOG && options.read.collection !== OPLOG) tellOfOplog(reporter);
    if (!isConcerned(listed.name, options.read, database)) return;
    tellOfCollation(listed, query, reporter);
    if (listed.kind !== 'time series') return;
    reporter.notice(
      `${quote(listed.name)} is a time series. These documents are its buckets, each of which holds many measurements${reporter.advice('measurements', 'gives those')}`,
    );
  };
  for (const { name, files, listed, database } of sources) {
    for (const each of listed ?? []) tell(each, database);
    const beside = metadataNameOf(name);
    const about = !listed && isDataName(name) && (await readMetadataFile(beside).catch(() => {}));
    // A file that is opened by a function has had its buckets unpacked.
    if (about) tell({ ...about, name, kind: files[0].open ? 'collection' : about.kind });
  }
  return { onListed: tell };
}
