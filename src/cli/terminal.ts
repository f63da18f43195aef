import type { Readable, Writable } from 'node:stream';
import { Progress } from './progress.js';

/** The three standard streams; `process` is one of these. */
export interface Streams {
  readonly stdin: Readable & { isTTY?: boolean };
  readonly stdout: Writable & { isTTY?: boolean };
  readonly stderr: Writable & { isTTY?: boolean; columns?: number };
}

/** What the commands say, kept clear of the progress bar. */
export class Terminal {
  readonly streams: Streams;
  readonly progress: Progress;

  constructor(streams: Streams) {
    this.streams = streams;
    this.progress = new Progress(streams.stderr);
  }

  /** Writes to standard output, and fails when no one is reading it any more. */
  print(text: string): Promise<void> {
    this.progress.hide();
    return new Promise((resolve, reject) => {
      this.streams.stdout.write(`${text}\n`, (error) => (error ? reject(error) : resolve()));
    });
  }

  /** One plain line on standard error. */
  complain(message: string): void {
    this.progress.hide();
    this.streams.stderr.write(`bsonobj: ${printable(message.replace(/\s*\n\s*/g, ' '))}\n`);
  }
}

/** Names come from the data, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}
