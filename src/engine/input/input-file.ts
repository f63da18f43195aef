import { open, stat } from 'node:fs/promises';
import { isDataName, isFolder, isMetadataName, readDumpFolder } from '../../dump/folder.js';
import { isBackupName } from '../../node/backup.js';
import { gunzipped, isGzipped } from '../../node/gunzip.js';
import type { Listed } from '../../stream/archive-labels.js';
import { chunksOf } from '../../stream/chunks.js';
import { HEAD_SIZE } from '../../stream/detect.js';
import type { ReadOptions } from '../../stream/options.js';
import { withFailure } from '../../stream/read-documents.js';
import { errorIn, STANDARD_INPUT } from '../file-errors.js';

/** Room for gzip's header and its first tables. */
const GZIP_HEAD_SIZE = 1024;

/** A file to read, or standard input. */
export interface InputFile {
  readonly path: string;
  /** The collection that it is, in a dump folder. */
  readonly collection?: string;
  /** What messages call a temporary file. */
  readonly label?: string;
  /** Its bytes, when it is no file at all. */
  readonly chunks?: AsyncIterable<Uint8Array>;
}

/** What one name on the command line stands for. */
export interface Source {
  readonly name: string;
  readonly files: InputFile[];
  /** Set for a dump folder. */
  readonly listed?: Listed[];
  /** Set for the folder of one database. */
  readonly database?: string;
}

/** The sources that names stand for, and the names that are no data. */
export async function sourcesOf(
  names: string[],
  options: ReadOptions,
  takesBackups: boolean,
): Promise<{ sources: Source[]; others: string[] }> {
  const all: Source[] = [];
  for (const name of names) {
    const isDump = name !== STANDARD_INPUT && (await isFolder(name));
    const dump =
      isDump &&
      (await readDumpFolder(name, options).catch((error) => Promise.reject(errorIn(name, error))));
    all.push(dump ? { name, ...dump } : { name, files: [{ path: name }] });
  }
  // As with `dump/shop/*`. Named without the data that it goes with, such a file is wanted for itself.
  const hasDump = all.some(({ name, listed }) => listed || isDataName(name));
  const hasData = !takesBackups && !names.every(isBackupName);
  const isOther = ({ name, listed }: Source): boolean =>
    !listed && ((hasDump && isMetadataName(name)) || (hasData && isBackupName(name)));
  return {
    sources: all.filter((source) => !isOther(source)),
    others: all.filter(isOther).map(({ name }) => name),
  };
}

export async function isRereadable(files: InputFile[]): Promise<boolean> {
  for (const { path } of files) {
    // Opening such a name may give a descriptor whose position is shared.
    if (path === STANDARD_INPUT || /^\/(?:dev\/(?:stdin|fd)|proc)\b/.test(path)) return false;
    if (!(await stat(path).catch(() => undefined))?.isFile()) return false;
  }
  return true;
}

/** What a file's first bytes say. */
export interface Start {
  /** Those bytes, unpacked as far as they can be. */
  readonly sample: Buffer;
  readonly isGzipped: boolean;
  readonly size: number;
}

/** None for what cannot be read twice, or at all; reading it will say what is wrong. */
export async function startOf(path: string, sampleSize = HEAD_SIZE): Promise<Start | undefined> {
  const info = path === STANDARD_INPUT ? undefined : await stat(path).catch(() => undefined);
  const file = info?.isFile() ? await open(path).catch(() => undefined) : undefined;
  if (info === undefined || file === undefined) return undefined;
  const { buffer, bytesRead } = await file
    .read(Buffer.alloc(sampleSize + GZIP_HEAD_SIZE))
    .finally(() => file.close());
  const raw = buffer.subarray(0, bytesRead);
  const chunks: Uint8Array[] = [];
  for await (const chunk of withFailure(gunzipped(chunksOf(raw), true)))
    if (chunk instanceof Uint8Array) chunks.push(chunk);
  const sample = Buffer.concat(chunks).subarray(0, sampleSize);
  return { sample, isGzipped: isGzipped(raw.subarray(0, HEAD_SIZE), raw), size: info.size };
}
