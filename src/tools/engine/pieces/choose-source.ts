import { HEAD_SIZE, isGzip } from '../../../stream/detect.js';
import { isSoundStart } from '../../../stream/recovery/lost-start.js';
import type { Start } from '../input/input-file.js';
import type { Reading } from '../input/reading.js';
import { type ByteSource, ChunkSource, fileSource } from './byte-source.js';
import { pipeSourceOf } from './pipe-source.js';

/** The fastest way to an input's bytes. `start` is none unless it is a file. */
export async function byteSourceOf(
  reading: Reading,
  start: Start | undefined,
): Promise<ByteSource> {
  const { name, path, stdin } = reading.file;
  const { replaces, skips } = reading.tolerance;
  const { progress } = reading.reporter.listener;
  progress?.begin(name, start?.size);
  if (start && path !== undefined)
    return start.isGzipped || replaces
      ? new ChunkSource(reading.arrivals())
      : fileSource(path, progress);
  if (stdin === undefined) return new ChunkSource(reading.arrivals(), () => {});
  const pipe = pipeSourceOf(stdin, progress);
  if (pipe === undefined) return new ChunkSource(reading.arrivals(), () => stdin.destroy());
  const head = await pipe.peek();
  const mayBeGzip = isGzip(head) || (skips && !isSoundStart(head.subarray(0, HEAD_SIZE)));
  if (head.length >= HEAD_SIZE && !mayBeGzip && !replaces) return pipe;
  return new ChunkSource(reading.arrivals(pipe.chunks()), () => pipe.close());
}
