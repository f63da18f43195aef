import { constants, createWriteStream, fchownSync, fstatSync, openSync, type Stats } from 'node:fs';
import { access, chmod, readlink, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { draftIn, publish, renamePatiently } from './draft.js';
import { isSystemError } from './file-errors.js';
import { removeLater, removeNow } from './temporary.js';

const STANDARD_STREAMS: Readonly<Record<string, number | undefined>> = {
  '/dev/stdout': 1,
  '/dev/stderr': 2,
};

/** Each chunk is taken in full before the next is asked for, so its memory can be used again. */
const UNBUFFERED: { highWaterMark: number; level?: number } = { highWaterMark: 1 };

/**
 * Writes a draft beside the file and renames it on success. What cannot be replaced is written to.
 *
 * @param beforeRename Called with the real path of the old file, and that of the draft once it is whole.
 */
export async function replaceFile(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
  isGzipped: boolean,
  beforeRename?: (target: string, draft: string) => Promise<void>,
): Promise<void> {
  const send = (file: NodeJS.WritableStream): Promise<void> =>
    isGzipped ? pipeline(chunks, createGzip(UNBUFFERED), file) : pipeline(chunks, file);
  const old = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    return undefined;
  });
  // A folder fails here, with the system's own message.
  if (old !== undefined && !old.isFile()) return send(createWriteStream(path, UNBUFFERED));
  // Such a name leads to a file that others are writing to as well, at a shared position.
  const shared = old && (await descriptorNamedBy(path));
  if (shared !== undefined)
    return send(createWriteStream('', { ...UNBUFFERED, fd: shared, autoClose: false }));

  // A rename would bypass the file's own protection.
  if (old !== undefined) await access(path, constants.W_OK);
  const target = old === undefined ? await endOfLinks(path) : await realpath(path);
  const draft = draftIn(dirname(target));
  const fd = openDraft(draft, path, old?.mode);
  removeLater(draft);
  try {
    if (old !== undefined) keepOwner(fd, old);
    await send(createWriteStream('', { ...UNBUFFERED, fd, flush: true }));
    if (old !== undefined) await chmod(draft, old.mode);
    if (old !== undefined) await beforeRename?.(target, draft);
    publish(draft, () => renamePatiently(draft, target));
  } finally {
    await removeNow(draft);
  }
}

/** The open descriptor that a name such as `/dev/stdout`, or a link to one, stands for. */
async function descriptorNamedBy(path: string): Promise<number | undefined> {
  const number = STANDARD_STREAMS[path] ?? /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  if (number !== undefined) return Number(number);
  const next = await linkTarget(path);
  return next === undefined ? undefined : descriptorNamedBy(next);
}

/** A failure names `path`, which is the name that the caller knows. */
function openDraft(draft: string, path: string, mode: number | undefined): number {
  try {
    return openSync(draft, 'wx', mode);
  } catch (error) {
    if (!isSystemError(error)) throw error;
    throw Object.assign(error, { message: error.message.replace(draft, path), path });
  }
}

/** Only root may give a file away; others may still keep its group. */
function keepOwner(fd: number, old: Stats): void {
  for (const uid of [old.uid, fstatSync(fd).uid]) {
    try {
      fchownSync(fd, uid, old.gid);
      return;
    } catch {
      // The draft stays the writer's own.
    }
  }
}

/** Where links lead when no file is there yet, which `realpath` cannot tell. */
async function endOfLinks(path: string): Promise<string> {
  const next = await linkTarget(path);
  return next === undefined ? path : endOfLinks(next);
}

async function linkTarget(path: string): Promise<string | undefined> {
  const next = await readlink(path).catch(() => undefined);
  // `join` would fold `folder/..` as text, but that folder may be a link, or missing.
  return next === undefined || isAbsolute(next)
    ? next
    : (await realpath(dirname(path))) + sep + next;
}
