import type { Readable, Writable } from 'node:stream';
import { errorIn } from '../../engine/file-errors.js';
import { type Paint, paintFor } from './colour.js';
import { Progress } from './progress.js';

/** The three standard streams; `process` is one of these. */
export interface Streams {
  readonly stdin: Readable & { isTTY?: boolean; fd?: number };
  readonly stdout: Writable & { isTTY?: boolean; fd?: number; columns?: number };
  readonly stderr: Writable & { isTTY?: boolean; columns?: number };
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** What the commands say, kept clear of the progress bar. */
export class Terminal {
  readonly streams: Streams;
  readonly progress: Progress;
  /** Colours text for standard output. */
  readonly paint: Paint;
  private readonly paintError: Paint;

  /**
   * For work that makes temporary files. A signal that is caught has to wait for the running code to
   * pause, so work that might never pause must not call this.
   */
  readonly catchSignals: () => void;

  constructor(streams: Streams, catchSignals: () => void = () => {}) {
    this.catchSignals = catchSignals;
    this.streams = streams;
    this.progress = new Progress(streams.stderr);
    this.paint = paintFor(streams.stdout, streams.env);
    this.paintError = paintFor(streams.stderr, streams.env);
  }

  /** Writes to standard output, and fails when no one is reading it any more. */
  print(text: string): Promise<void> {
    this.progress.hide();
    return new Promise((resolve, reject) => {
      this.streams.stdout.write(`${text}\n`, (error) => {
        if (!error) resolve();
        else reject(isClosedPipe(error) ? error : errorIn('standard output', error));
      });
    });
  }

  /** One plain line on standard error. */
  complain(message: string): void {
    this.progress.hide();
    this.streams.stderr.write(
      `${this.paintError('red', 'bsonobj:')} ${printable(message.replace(/\s*\n\s*/g, ' '))}\n`,
    );
  }
}

/** Controls, and the marks that reorder or break a line. JSON escapes only the first 32 itself. */
const STEERING = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

function escaped(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Names come from the data, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(STEERING, (char) => escaped(char).replace('u00', 'x'));
}

/** Lines of JSON that mean the same, or of a table, and cannot steer the terminal. */
export function printableJSON(text: string): string {
  return text.replace(STEERING, (char) => (char === '\n' || char === '\t' ? char : escaped(char)));
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** The reader of a pipe has seen enough, as with `| head`. */
export function isClosedPipe(error: unknown): boolean {
  return error instanceof Error && 'code' in error && error.code === 'EPIPE';
}
