import { printable, type Terminal } from '../../cli/terminal/terminal.js';
import { HEAD_SIZE, isGzip } from '../../stream/detect.js';
import { nameOf, STANDARD_INPUT } from '../file-errors.js';
import type { Start } from '../input/input-file.js';
import type { Reading } from '../input/reading.js';
import { ChunkSupply, fileSupply, type Supply } from './byte-source.js';
import { pipeSupplyOf } from './pipe-source.js';

/** The fastest way to an input's bytes. `start` is none unless it is a file. */
export async function supplyOf(
  reading: Reading,
  start: Start | undefined,
  { progress, streams }: Terminal,
): Promise<Supply> {
  const { path } = reading.file;
  const { replaces } = reading.tolerance;
  progress.begin(printable(nameOf(path)), start?.size);
  if (start)
    return start.isPacked || replaces
      ? new ChunkSupply(reading.arrivals())
      : fileSupply(path, progress);
  if (path !== STANDARD_INPUT) return new ChunkSupply(reading.arrivals(), () => {});
  const pipe = pipeSupplyOf(streams, progress);
  if (pipe === undefined) return new ChunkSupply(reading.arrivals(), () => streams.stdin.destroy());
  const head = await pipe.peek();
  if (head.length >= HEAD_SIZE && !isGzip(head) && !replaces) return pipe;
  return new ChunkSupply(reading.arrivals(pipe.chunks()), () => pipe.close());
}
