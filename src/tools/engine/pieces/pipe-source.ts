import { Socket } from 'node:net';
import type { StandardInput } from '../input/input-file.js';
import type { Progress } from '../reporter.js';
import { type ByteSource, QUIET_MS } from './byte-source.js';

/** What a pipe holds. */
const READ_SIZE = 0x1_0000;
const NOTHING = new Uint8Array(0);

/** None unless standard input is a pipe that can be read without Node's own stream. */
export function pipeSourceOf(
  stdin: StandardInput,
  progress: Progress | undefined,
): PipeSource | undefined {
  const isPipe = !stdin.isTTY && stdin.fd === 0 && stdin instanceof Socket;
  const isNode = process.versions.bun === undefined && process.versions.deno === undefined;
  return isPipe && isNode && process.platform !== 'win32' ? new PipeSource(progress) : undefined;
}

/** Reads standard input through one buffer. A stream takes fresh memory for each read, at twice the cost. */
class PipeSource implements ByteSource {
  private readonly socket: Socket;
  /** What was read and not yet taken. The socket is paused while there is any. */
  private rest: Uint8Array = NOTHING;
  /** The memory that is still to be filled. */
  private room: Uint8Array = NOTHING;
  private failure: unknown;
  private isEnded = false;
  /** The last fill ran out of time, so what it gave is not to wait for more. */
  private isDue = false;
  private isPaused = false;
  private wake: () => void = () => {};

  constructor(progress: Progress | undefined) {
    const buffer = new Uint8Array(READ_SIZE);
    const callback = (size: number): boolean => {
      progress?.advance(size);
      this.rest = buffer.subarray(0, size);
      this.move();
      if (this.room.length === 0) this.wake();
      return this.rest.length === 0;
    };
    const options = { fd: 0, readable: true, writable: false, onread: { buffer, callback } };
    this.socket = new Socket(options);
    this.socket.on('error', (error) => {
      this.failure = error;
    });
    this.socket.on('close', () => {
      this.isEnded = true;
      this.wake();
    });
  }

  /** The first bytes, which stay to be taken. */
  async peek(): Promise<Uint8Array> {
    await this.wait();
    return this.rest;
  }

  async fill(target: Uint8Array): Promise<number | undefined> {
    if (this.isDue) {
      [this.isDue, this.isPaused] = [false, true];
      return undefined;
    }
    // After a pause there is nothing left to pass on, so there is no hurry.
    if (this.isPaused) await this.wait();
    this.room = target;
    this.move();
    const timer = setTimeout(() => this.wake(), QUIET_MS);
    if (this.room.length > 0) await this.wait();
    clearTimeout(timer);
    const size = target.length - this.room.length;
    this.isDue = this.room.length > 0 && !this.isEnded;
    this.room = NOTHING;
    this.isPaused = false;
    if (size === 0 && this.failure) throw this.failure;
    return size === 0 && this.isDue ? this.fill(target) : size;
  }

  /** For bytes that have to be unzipped or mended first. */
  async *chunks(): AsyncIterableIterator<Uint8Array> {
    for (let bytes = await this.peek(); bytes.length > 0; bytes = await this.peek()) {
      const copy = bytes.slice();
      this.rest = NOTHING;
      yield copy;
    }
    if (this.failure) throw this.failure;
  }

  async close(): Promise<void> {
    this.socket.destroy();
  }

  private move(): void {
    const taken = this.rest.subarray(0, this.room.length);
    this.room.set(taken);
    this.room = this.room.subarray(taken.length);
    this.rest = this.rest.subarray(taken.length);
  }

  private async wait(): Promise<void> {
    if (this.rest.length > 0 || this.isEnded) return;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      this.socket.resume();
    });
  }
}
