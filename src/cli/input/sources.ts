import { open, stat } from 'node:fs/promises';
import { constants, gunzipSync } from 'node:zlib';
import { isDataName, isFolder, isMetadataName, readDumpFolder } from '../../node/dump-folder.js';
import { isPacked } from '../../node/gunzip.js';
import type { Listed } from '../../stream/archive-labels.js';
import { HEAD_SIZE } from '../../stream/detect.js';
import { errorIn, STANDARD_INPUT } from '../file-errors.js';
import { SAMPLE_SIZE } from './other-formats.js';

/** A file to read, or standard input. */
export interface InputFile {
  readonly path: string;
  /** The collection that it is, in a dump folder. */
  readonly collection?: string;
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

export async function sourcesOf(
  names: string[],
  collection: string | undefined,
): Promise<Source[]> {
  const sources: Source[] = [];
  for (const name of names) {
    const isDump = name !== STANDARD_INPUT && (await isFolder(name));
    const dump =
      isDump &&
      (await readDumpFolder(name, collection).catch((error) =>
        Promise.reject(errorIn(name, error)),
      ));
    sources.push(dump ? { name, ...dump } : { name, files: [{ path: name }] });
  }
  // As with `dump/shop/*`. Named without a dump's data, such a file is wanted for itself.
  const hasData = sources.some(({ name, listed }) => listed || isDataName(name));
  return sources.filter(({ name, listed }) => listed || !(hasData && isMetadataName(name)));
}

/** What a file's first bytes say. */
export interface Start {
  /** Those bytes, unpacked. */
  readonly sample: Buffer;
  readonly isPacked: boolean;
  readonly size: number;
}

/** None for what cannot be read twice, or at all; reading it will say what is wrong. */
export async function startOf(path: string): Promise<Start | undefined> {
  try {
    const info = path === STANDARD_INPUT ? undefined : await stat(path);
    if (!info?.isFile()) return undefined;
    const file = await open(path);
    const { buffer, bytesRead } = await file
      .read(Buffer.alloc(SAMPLE_SIZE), 0, SAMPLE_SIZE, 0)
      .finally(() => file.close());
    const raw = buffer.subarray(0, bytesRead);
    const packed = isPacked(raw.subarray(0, HEAD_SIZE), raw);
    const sample = packed ? gunzipSync(raw, { finishFlush: constants.Z_SYNC_FLUSH }) : raw;
    return { sample, isPacked: packed, size: info.size };
  } catch {
    return undefined;
  }
}
