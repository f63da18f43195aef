import { Buffer } from 'node:buffer';
import { readdir, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import {
  bucketsOf,
  checkHasDocuments,
  type Listed,
  noSuchCollection,
  readMetadata,
} from '../stream/archive-labels.js';
import { BSONError, quote } from '../wire/errors/bson-error.js';
import { unpacked } from './gunzip.js';
import { readFile } from './read-file.js';

// What `mongodump --out` writes: a folder for each database, with NAME.bson and NAME.metadata.json for
// each collection, and beside those folders perhaps oplog.bson and prelude.json. Any may end in .gz.
// A NAME is escaped as in a URL's query. One past 238 bytes is cut, and ends in %24 and its SHA-1.

const DATA = /\.bson(?:\.gz)?$/;
const METADATA = /\.metadata\.json(?:\.gz)?$/;
const SHORTENED = /^.{208}%24([\w-]{27})$/;
const BUCKETS = 'system.buckets.';
/** The server keeps a collection's options and indexes in documents of at most 16 MiB. */
const MAX_METADATA_SIZE = 0x400_0000;

export interface DumpFile {
  readonly path: string;
  readonly collection: string;
}

export interface DumpFolder {
  /** All its collections, whichever is picked. */
  readonly listed: Listed[];
  readonly files: DumpFile[];
  /** Set when it is the folder of one database. */
  readonly database?: string;
}

export function isDataName(path: string): boolean {
  return DATA.test(path);
}

export function isMetadataName(path: string): boolean {
  return METADATA.test(path) || /^prelude\.json(?:\.gz)?$/.test(basename(path));
}

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() === true;
}

/** The collections of a whole dump or of one database's folder, with the files of `picked` or of all. */
export async function readDumpFolder(
  folder: string,
  picked: string | undefined,
): Promise<DumpFolder> {
  const own = await dumpFilesIn(folder);
  const parts: DumpFolder[] = [];
  for (const name of (await readdir(folder)).sort()) {
    const inner = join(folder, name);
    if (name.startsWith('.') || name === 'lost+found' || !(await isFolder(inner))) continue;
    parts.push(await readDatabase(inner, await dumpFilesIn(inner), `${name}.`));
  }
  const isDatabase = own.some((name) => name.replace(DATA, '') !== 'oplog');
  const database = isDatabase ? basename(resolve(folder)) : undefined;
  parts.push(await readDatabase(folder, own, isDatabase ? `${database}.` : ''));

  const [listed, files] = [
    parts.flatMap((part) => part.listed),
    parts.flatMap((part) => part.files),
  ];
  if (listed.length === 0) {
    const reason =
      'This folder has no .bson file of a mongodump, nor has a folder in it; name the files to read';
    throw new BSONError('invalid-argument', reason);
  }
  const dump = { listed, files, database };
  return picked === undefined ? dump : { ...dump, files: [pick(dump, picked)] };
}

async function dumpFilesIn(folder: string): Promise<string[]> {
  // macOS leaves a `._NAME` beside each file on another system's disk, and in a tar file.
  return (await readdir(folder))
    .filter((name) => (DATA.test(name) || METADATA.test(name)) && !name.startsWith('._'))
    .sort();
}

async function readDatabase(folder: string, names: string[], prefix: string): Promise<DumpFolder> {
  const byStem = new Map<string, Listed>();
  for (const name of names.filter((each) => METADATA.test(each))) {
    const stem = name.replace(METADATA, '');
    const about = readMetadata(await metadataText(join(folder, name)));
    byStem.set(stem, { ...about, name: about.name || unescaped(stem) });
  }
  const series = [...byStem.values()].filter(({ kind }) => kind === 'time series');
  const files = new Map<string, DumpFile>();
  for (const name of names.filter(isDataName)) {
    const stem = name.replace(DATA, '');
    const path = join(folder, name);
    if (files.has(stem)) {
      const reason = `Both ${quote(path)} and a file without its .gz are there; move one away`;
      throw new BSONError('invalid-argument', reason);
    }
    const owner = byStem.has(stem) ? undefined : await seriesWithBuckets(stem, series);
    const collection = owner ? BUCKETS + owner.name : (byStem.get(stem)?.name ?? unescaped(stem));
    if (!owner && !byStem.has(stem))
      byStem.set(stem, { name: collection, kind: 'collection', indexes: [] });
    files.set(stem, { path, collection: prefix + collection });
  }
  const listed = [...byStem].map(([stem, each]) => ({
    ...each,
    name: prefix + each.name,
    isLost: each.kind === 'collection' && !files.has(stem),
  }));
  return { listed: listed.sort((a, b) => (a.name < b.name ? -1 : 1)), files: [...files.values()] };
}

/** Buckets have no metadata of their own to give their whole name. */
async function seriesWithBuckets(stem: string, series: Listed[]): Promise<Listed | undefined> {
  const hash = SHORTENED.exec(stem)?.[1];
  if (hash === undefined) return series.find(({ name }) => BUCKETS + name === unescaped(stem));
  const { createHash } = await import('node:crypto');
  return series.find(
    ({ name }) =>
      createHash('sha1')
        .update(BUCKETS + name)
        .digest('base64url') === hash,
  );
}

function unescaped(stem: string): string {
  try {
    return decodeURIComponent(stem.replaceAll('+', ' '));
  } catch {
    // The oldest dumps escape nothing.
    return stem;
  }
}

async function metadataText(path: string): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of unpacked(readFile(path, 0x4000))) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_METADATA_SIZE) return '';
    }
  } catch (error) {
    // The documents can be read without their metadata.
    if (!(error instanceof BSONError)) throw error;
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

export function lostCollection(name: string): BSONError {
  return new BSONError(
    'truncated',
    `The dump has the metadata of ${quote(name)}, but not its .bson file`,
  );
}

/** In the folder of one database, a name needs no database before it. */
function pick({ listed, files, database }: DumpFolder, picked: string): DumpFile {
  for (const name of database === undefined ? [picked] : [picked, `${database}.${picked}`]) {
    const file = files.find(({ collection }) => collection === name);
    if (file !== undefined) return file;
    const about = listed.find((each) => each.name === name);
    if (about === undefined) continue;
    checkHasDocuments(about, about.kind === 'time series' ? bucketsOf(name) : name);
    throw lostCollection(name);
  }
  throw noSuchCollection(
    'dump',
    picked,
    listed.map(({ name }) => name),
  );
}
