import { closeSync, openSync, readSync } from 'node:fs';
import type { Readable } from 'node:stream';
import type { BSONError } from '../../../core/wire/errors/bson-error.js';
import type { Listed } from '../../../stream/archive-labels.js';
import { chunksOf } from '../../../stream/chunks.js';
import { HEAD_SIZE } from '../../../stream/detect.js';
import { withFailure } from '../../../stream/read-documents.js';
import { gunzipped, gzipAfterText, isGzipped } from '../../files/gunzip.js';
import { statOf } from '../../files/read-file.js';

/** Room for some lines of a log, gzip's header and its first tables. */
const GZIP_HEAD_SIZE = 4096;

export type StandardInput = Readable & { isTTY?: boolean; fd?: number };

/** Bytes to read. They come from one of `path`, `stdin` and `open`. */
export interface InputFile {
  /** What messages call it. */
  readonly name: string;
  readonly path?: string;
  readonly stdin?: StandardInput;
  readonly open?: () => AsyncIterable<Uint8Array>;
  /** `open` may be called again, for the same bytes. */
  readonly isRepeatable?: boolean;
  /** The collection that it is, in a dump. */
  readonly collection?: string;
  /** This run wrote it, so it is BSON and needs no guessing. */
  readonly isScratch?: boolean;
}

/** One input as the user named it: a file, or a dump folder. */
export interface InputSource {
  readonly name: string;
  readonly files: InputFile[];
  /** Set for a dump folder. */
  readonly listed?: Listed[];
  /** Set for the folder of one database. */
  readonly database?: string;
  /** What a dump folder has lost. */
  readonly faults?: BSONError[];
}

export async function isRereadable(files: InputFile[]): Promise<boolean> {
  for (const { path, isRepeatable } of files) {
    if (isRepeatable) continue;
    // Opening such a name may give a descriptor whose position is shared.
    if (path === undefined || /^\/(?:dev\/(?:stdin|fd)|proc)\b/.test(path)) return false;
    if (!statOf(path)?.isFile()) return false;
  }
  return true;
}

/** What a file's first bytes say. */
export interface Start {
  /** Those bytes, gunzipped as far as they can be. */
  readonly sample: Buffer;
  readonly isGzipped: boolean;
  readonly size: number;
}

/** None for what cannot be read twice, or at all; reading it will say what is wrong. */
export async function startOf(
  path: string | undefined,
  sampleSize = HEAD_SIZE,
): Promise<Start | undefined> {
  if (path === undefined) return undefined;
  const info = statOf(path);
  const raw = info?.isFile() ? headOf(path, sampleSize + GZIP_HEAD_SIZE) : undefined;
  if (info === undefined || raw === undefined) return undefined;
  const chunks: Uint8Array[] = [];
  for await (const chunk of withFailure(gunzipped(chunksOf(raw), true)))
    if (chunk instanceof Uint8Array) chunks.push(chunk);
  const sample = Buffer.concat(chunks).subarray(0, sampleSize);
  const hasGzip = isGzipped(raw.subarray(0, HEAD_SIZE), raw) || !!gzipAfterText(raw);
  return { sample, isGzipped: hasGzip, size: info.size };
}

function headOf(path: string, size: number): Buffer | undefined {
  let fd: number;
  try {
    fd = openSync(path, 'r');
  } catch {
    return undefined;
  }
  try {
    const head = Buffer.alloc(size);
    return head.subarray(0, readSync(fd, head));
  } finally {
    closeSync(fd);
  }
}
