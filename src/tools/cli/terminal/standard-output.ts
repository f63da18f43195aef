import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { Writable } from 'node:stream';
import type { Streams } from './terminal.js';

const FD = 1;

/** Node's own stream for a file takes a short write, as on a full disk, for a whole one. */
export function standardOutput(): Streams['stdout'] {
  if (process.stdout instanceof Socket) return process.stdout;
  const stream = new Writable({
    write(chunk: Buffer, _, done): void {
      try {
        for (let at = 0; at < chunk.length; ) at += writeSync(FD, chunk, at);
      } catch (error) {
        done(error instanceof Error ? error : new Error(String(error)));
        return;
      }
      done();
    },
  });
  return Object.assign(stream, { fd: FD });
}
