import { closeSync, openSync, readSync } from 'node:fs';
import type { Arrival } from '../input/reading.js';
import type { Progress } from '../reporter.js';

/** A pipe that is quiet this long has what it gave passed on, without waiting for a whole piece. */
export const QUIET_MS = 20;
/** Until a pipe has given this much, each chunk is passed on at once. */
const TRICKLE_SIZE = 0x40_0000;

/** Chunks that are asked for early, so that zlib works on its own thread meanwhile. */
const READ_AHEAD = 4;

/** Puts an input's next bytes into the memory that it is given. */
export interface ByteSource {
  /** How many it put there: zero at the end, and none when the rest may be long in coming. */
  fill(target: Uint8Array): Promise<number | undefined>;
  close(): Promise<void>;
}

/** Reads in this thread, which leaves the bytes in its cache. */
export function fileSource(path: string, progress: Progress | undefined): ByteSource {
  let fd: number | undefined;
  return {
    async fill(target): Promise<number> {
      fd ??= openSync(path, 'r');
      const size = readSync(fd, target);
      progress?.advance(size);
      return size;
    },
    async close(): Promise<void> {
      if (fd !== undefined) closeSync(fd);
    },
  };
}

/** Copies from chunks, and asks for more while the last is in use. */
export class ChunkSource implements ByteSource {
  private readonly arrivals: AsyncIterator<Arrival, undefined>;
  /** Ends a wait on a pipe; none for a file, which never keeps us waiting. */
  private readonly hangUp: (() => void) | undefined;
  private readonly asked: Promise<IteratorResult<Arrival, undefined>>[] = [];
  private rest: Uint8Array = new Uint8Array(0);
  private total = 0;
  private isPassedOn = true;

  constructor(arrivals: AsyncIterator<Arrival, undefined>, hangUp?: () => void) {
    this.arrivals = arrivals;
    this.hangUp = hangUp;
  }

  async fill(target: Uint8Array): Promise<number | undefined> {
    while (this.rest.length === 0) {
      if (this.hangUp && !this.isPassedOn && (await this.isQuiet())) {
        this.isPassedOn = true;
        return undefined;
      }
      const { value } = await (this.asked.shift() ?? this.arrivals.next());
      if (value === undefined) return 0;
      if ('error' in value) throw value.error;
      this.rest = value;
      this.total += value.length;
      while (!this.isTrickling() && this.asked.length < READ_AHEAD)
        this.asked.push(this.arrivals.next());
    }
    const taken = this.rest.subarray(0, target.length);
    target.set(taken);
    this.rest = this.rest.subarray(taken.length);
    this.isPassedOn = false;
    return taken.length;
  }

  private isTrickling(): boolean {
    return this.hangUp !== undefined && this.total < TRICKLE_SIZE;
  }

  private isQuiet(): Promise<boolean> | boolean {
    const next = this.asked.at(0);
    if (next === undefined) return true;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, QUIET_MS, true);
      next.then(() => {
        clearTimeout(timer);
        resolve(false);
      });
    });
  }

  async close(): Promise<void> {
    this.hangUp?.();
    await this.arrivals.return?.();
  }
}
