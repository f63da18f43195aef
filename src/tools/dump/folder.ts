import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import {
  bucketsOf,
  checkHasDocuments,
  type Listed,
  noSuchCollection,
  readMetadata,
} from '../../stream/archive-labels.js';
import { type Choice, isChosen, isConcerned, spellingsOf } from '../../stream/chooser.js';
import type { ReaderOptions } from '../../stream/options.js';
import { WIRED_TIGER } from '../engine/input/other-formats.js';
import { isDraftName } from '../files/draft.js';
import { isFolder } from '../files/read-file.js';
import { damagedMetadata, readMetadataFile } from './metadata-file.js';
import { OPLOG, stemOf, unescaped } from './names.js';

// What `mongodump --out` writes: a folder for each database, with NAME.bson and NAME.metadata.json for
// each collection, and beside those folders perhaps oplog.bson and prelude.json. Any may end in .gz.

export const DATA_ENDING = /\.bson(?:\.gz)?$/;
const METADATA = /\.metadata\.json(?:\.gz)?$/;
export const PRELUDES = ['prelude.json', 'prelude.json.gz'];
const BUCKETS = 'system.buckets.';

interface DumpFile {
  readonly name: string;
  readonly path: string;
  readonly collection: string;
  /** The same name is there without `.gz` too. */
  readonly hasTwin: boolean;
}

export interface DumpFolder {
  /** All its collections, whichever is picked. */
  readonly listed: Listed[];
  readonly files: DumpFile[];
  /** What is missing of all that was asked for. */
  readonly faults?: BSONError[];
  /** Set when it is the folder of one database. */
  readonly database?: string;
}

export function isDataName(path: string): boolean {
  return DATA_ENDING.test(path);
}

/** The metadata file that would be beside a collection's `.bson` file. */
export function metadataNameOf(path: string): string {
  return withoutBuckets(path.replace(/\.bson(?=(?:\.gz)?$)/, '.metadata.json'));
}

/** The path that a file of buckets would have under the name of its time series. */
export function withoutBuckets(path: string): string {
  return path.replace(/system\.buckets\.(?=[^/\\]*$)/, '');
}

export function isMetadataName(path: string): boolean {
  return METADATA.test(path) || PRELUDES.includes(basename(path));
}

/** The collections of a whole dump or of one database's folder, with the files of those asked for. */
export async function readDumpFolder(folder: string, options: ReaderOptions): Promise<DumpFolder> {
  const { collection, include } = options;
  if (isServersFolder(folder)) throw new BSONError('invalid-bson', WIRED_TIGER);
  const own = await dumpFilesIn(folder);
  const [parts, faults]: [DumpFolder[], BSONError[]] = [[], []];
  for (const name of (await readdir(folder)).sort()) {
    const inner = join(folder, name);
    if (name.startsWith('.') || own.includes(name)) continue;
    // A file system's own folder of that name is closed to most users. A database may have the name too.
    if (name === 'lost+found' && (await dumpFilesIn(inner).catch(() => [])).length === 0) continue;
    const reason = flawOf(inner);
    if (!reason && isFolder(inner))
      parts.push(await readDatabase(inner, await dumpFilesIn(inner), `${name}.`));
    else if (
      reason &&
      (collection ?? `${name}.`).startsWith(`${name}.`) &&
      isChosen(`${name}.*`, { include })
    )
      faults.push(new BSONError('truncated', `${name}: ${reason}`));
  }
  const isOplog = (name: string): boolean => name.replace(DATA_ENDING, '') === OPLOG;
  const database = own.every(isOplog) ? undefined : basename(resolve(folder));
  // Beside the folders of databases it is the dump's oplog, whatever other files have been put there.
  const oplogs = parts.length > 0 || database === undefined ? own.filter(isOplog) : [];
  const others = own.filter((name) => !oplogs.includes(name));
  parts.push(
    await readDatabase(folder, others, `${database}.`),
    await readDatabase(folder, oplogs, ''),
  );

  const listed = parts.flatMap((part) => part.listed);
  const files = parts.flatMap((part) => part.files);
  if (listed.length === 0) {
    if (faults.length > 0) throw faults[0];
    const reason =
      'This folder has no .bson file of a mongodump, nor has a folder in it; name the files to read';
    throw new BSONError('invalid-argument', reason);
  }
  const dump = { listed, files, database };
  const wanted = chosenFiles(dump, options);
  const twin = wanted.find(({ hasTwin }) => hasTwin);
  if (twin !== undefined) {
    const reason = `Both ${quote(twin.path)} and a file without its .gz are there; move one away`;
    throw new BSONError('invalid-argument', reason);
  }
  for (const each of listed)
    if (each.isLost && isConcerned(each.name, options, database)) faults.push(lostCollection(each));
  return { ...dump, files: wanted, faults };
}

/** Why something in a dump cannot be read as a database. */
function flawOf(path: string): string | undefined {
  if (!existsSync(path)) return 'This link leads nowhere';
  if (isDraftName(basename(path)))
    return 'A run that was killed left this unfinished output; delete it';
  return isServersFolder(path) ? WIRED_TIGER : undefined;
}

/** A server's data folder has a `storage.bson`, which would pass for a collection. */
function isServersFolder(folder: string): boolean {
  return ['WiredTiger', '_mdb_catalog.wt', 'sizeStorer.wt', 'WiredTiger.wt'].some((name) =>
    existsSync(join(folder, name)),
  );
}

async function dumpFilesIn(folder: string): Promise<string[]> {
  // macOS leaves a `._NAME` beside each file on another system's disk, and in a tar file.
  return (await readdir(folder))
    .filter((name) => (DATA_ENDING.test(name) || METADATA.test(name)) && !name.startsWith('._'))
    .sort();
}

async function readDatabase(folder: string, names: string[], prefix: string): Promise<DumpFolder> {
  const byStem = new Map<string, Listed>();
  for (const name of names.filter((each) => METADATA.test(each))) {
    const stem = name.replace(METADATA, '');
    const about = await readMetadataFile(join(folder, name));
    byStem.set(stem, { ...about, name: about.name || unescaped(stem) });
  }
  const series = [...byStem.values()].filter(({ kind }) => kind === 'time series');
  const files = new Map<string, DumpFile>();
  const owned = new Set<Listed>();
  for (const name of names.filter(isDataName)) {
    const stem = name.replace(DATA_ENDING, '');
    const path = join(folder, name);
    const owner = byStem.has(stem) ? undefined : await seriesWithBuckets(stem, series);
    const collection = owner ? BUCKETS + owner.name : (byStem.get(stem)?.name ?? unescaped(stem));
    if (!owner && !byStem.has(stem)) byStem.set(stem, { ...readMetadata(''), name: collection });
    if (owner) owned.add(owner);
    const hasTwin = files.has(stem);
    files.set(stem, { name: path, path, collection: prefix + collection, hasTwin });
  }
  const listed = [...byStem].map(([stem, each]) => ({
    ...each,
    name: prefix + each.name,
    isLost: each.kind !== 'view' && !files.has(stem) && !owned.has(each),
  }));
  return { listed: listed.sort((a, b) => (a.name < b.name ? -1 : 1)), files: [...files.values()] };
}

/** Buckets have no metadata of their own to give their whole name. */
async function seriesWithBuckets(stem: string, series: Listed[]): Promise<Listed | undefined> {
  for (const each of series) {
    const name = BUCKETS + each.name;
    if (name === unescaped(stem) || (await stemOf(name)) === stem) return each;
  }
  return undefined;
}

function lostCollection({ name, isUnreadable }: Listed): BSONError {
  // Metadata that cannot be read may be a view's.
  if (isUnreadable) return damagedMetadata(name);
  const reason = `The dump has the metadata of ${quote(name)}, but not its .bson file`;
  return new BSONError('truncated', reason);
}

/** The files that are asked for. A picked collection that has none is an error. */
export function chosenFiles<File extends { collection: string }>(
  { listed, files, database }: Pick<DumpFolder, 'listed' | 'database'> & { files: File[] },
  { collection: picked, include, picksBuckets }: Choice,
): File[] {
  const isIncluded = (file: File): boolean => isChosen(file.collection, { include });
  if (picked === undefined) return files.filter(isIncluded);
  for (const name of spellingsOf(picked, database)) {
    const file = files.find((each) =>
      isChosen(each.collection, { collection: name, picksBuckets }),
    );
    if (file !== undefined) return [file].filter(isIncluded);
    const about = listed.find((each) => each.name === name);
    if (about === undefined) continue;
    const hasBuckets = about.kind === 'time series' && !about.isLost;
    checkHasDocuments(about, hasBuckets ? bucketsOf(name) : name);
    throw lostCollection(about);
  }
  const names = listed.map(({ name }) => name);
  throw noSuchCollection('dump', picked, names);
}
