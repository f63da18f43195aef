import { createWriteStream, openSync } from 'node:fs';
import { chmod, readlink, realpath, rename, stat } from 'node:fs/promises';
import { dirname, isAbsolute, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGzip } from 'node:zlib';
import type { Documents } from '../stream/document-stream.js';
import { expected } from '../wire/errors.js';
import { DocumentEncoder, type WriteOptions } from './encode-documents.js';
import { removeLater } from './temporary.js';

/** The part of a Node `Writable` that is needed. */
export interface ByteStream {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
  off(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
}

/**
 * Writes documents as BSON or JSON, no faster than the target takes them, and returns how many.
 *
 * A file is replaced only on success, so it may also be the source; one named `.gz` is packed. A
 * stream is left open.
 *
 * @example
 * await writeDocuments(openDocuments('users.bson'), 'users.json');
 */
export async function writeDocuments(
  docs: Documents,
  target: string | URL | ByteStream,
  options: WriteOptions = {},
): Promise<number> {
  const path = target instanceof URL ? fileURLToPath(target) : target;
  if (typeof path === 'string' ? path === '' : typeof path?.write !== 'function') {
    throw expected('invalid-argument', 'a path or a Node stream', target);
  }
  const isText = typeof path === 'string' && /\.(?:json|jsonl|ndjson)(?:\.gz)?$/i.test(path);
  const encoder = new DocumentEncoder({
    ...options,
    format: options.format ?? (isText ? 'relaxed' : 'bson'),
  });
  if (typeof path === 'string') await replaceFile(path, encoder.encode(docs));
  else await writeToStream(path, encoder.encode(docs));
  return encoder.count;
}

async function writeToStream(stream: ByteStream, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  let fail: (error: Error) => void = () => {};
  // A stream that is destroyed may never call back.
  const onEnd = (error?: Error): void =>
    fail(error instanceof Error ? error : new Error('The stream closed before all was written'));
  stream.on('error', onEnd);
  stream.on('close', onEnd);
  try {
    for await (const chunk of chunks) {
      await new Promise<void>((resolve, reject) => {
        fail = reject;
        stream.write(chunk, (error) => (error ? reject(error) : resolve()));
      });
    }
  } finally {
    // A failed write is followed by an 'error' event, which must still find a listener.
    await new Promise(setImmediate);
    stream.off('error', onEnd);
    stream.off('close', onEnd);
  }
}

async function replaceFile(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
  const isPacked = /\.gz$/i.test(path);
  const send = (file: NodeJS.WritableStream): Promise<void> =>
    isPacked ? pipeline(chunks, createGzip(), file) : pipeline(chunks, file);
  const old = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    return undefined;
  });
  // A device or a pipe cannot be replaced, and a folder fails here with the system's own message.
  if (old !== undefined && !old.isFile()) return send(createWriteStream(path));

  const target = old === undefined ? await endOfLinks(path) : await realpath(path);
  const draft = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  const fd = openDraft(draft, path, old?.mode);
  const remove = removeLater(draft);
  try {
    await send(createWriteStream('', { fd, flush: true }));
    if (old !== undefined) await chmod(draft, old.mode);
    await rename(draft, target);
  } finally {
    await remove();
  }
}

/** A failure names `path`, which is the name that the caller knows. */
function openDraft(draft: string, path: string, mode: number | undefined): number {
  try {
    return openSync(draft, 'wx', mode);
  } catch (thrown) {
    const error = thrown as Error;
    throw Object.assign(error, { message: error.message.replace(draft, path), path });
  }
}

/** Where links lead when no file is there yet, which `realpath` cannot tell. */
async function endOfLinks(path: string): Promise<string> {
  const next = await readlink(path).catch(() => undefined);
  if (next === undefined) return path;
  // `join` would fold `folder/..` as text, but that folder may be a link, or missing.
  return endOfLinks(isAbsolute(next) ? next : (await realpath(dirname(path))) + sep + next);
}
