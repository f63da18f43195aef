import { printable, type Terminal } from '../../cli/terminal/terminal.js';
import { HEAD_SIZE, isGzip } from '../../stream/detect.js';
import { nameOf, STANDARD_INPUT } from '../file-errors.js';
import type { Start } from '../input/input-file.js';
import type { Reading } from '../input/reading.js';
import { type ByteSource, ChunkSource, fileSource } from './byte-source.js';
import { pipeSourceOf } from './pipe-source.js';

/** The fastest way to an input's bytes. `start` is none unless it is a file. */
export async function byteSourceOf(
  reading: Reading,
  start: Start | undefined,
  { progress, streams }: Terminal,
): Promise<ByteSource> {
  const { path } = reading.file;
  const { replaces } = reading.tolerance;
  progress.begin(printable(nameOf(path)), start?.size);
  if (start)
    return start.isGzipped || replaces
      ? new ChunkSource(reading.arrivals())
      : fileSource(path, progress);
  if (path !== STANDARD_INPUT) return new ChunkSource(reading.arrivals(), () => {});
  const pipe = pipeSourceOf(streams, progress);
  if (pipe === undefined) return new ChunkSource(reading.arrivals(), () => streams.stdin.destroy());
  const head = await pipe.peek();
  if (head.length >= HEAD_SIZE && !isGzip(head) && !replaces) return pipe;
  return new ChunkSource(reading.arrivals(pipe.chunks()), () => pipe.close());
}
