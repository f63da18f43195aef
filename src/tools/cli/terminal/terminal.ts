import type { Writable } from 'node:stream';
import type { BSONError } from '../../../core/wire/errors/bson-error.js';
import { countOf } from '../../../stream/counts.js';
import type { StandardInput } from '../../engine/input/input-file.js';
import type { Listener } from '../../engine/reporter.js';
import type { Missing } from '../../engine/selection/path-watch.js';
import { errorIn, hasCode } from '../../files/file-errors.js';
import { flagOf, messageOf } from '../failure.js';
import { linesAbout } from '../missing-paths.js';
import { type Paint, paintFor, printable } from './escapes.js';
import { Progress } from './progress.js';

/** What the command has of its process. */
export interface Streams {
  readonly stdin: StandardInput;
  readonly stdout: Writable & { isTTY?: boolean; fd?: number; columns?: number };
  readonly stderr: Writable & { isTTY?: boolean; columns?: number };
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Has a signal remove the temporary files. */
  catchSignals?(): void;
}

/** What the commands say, kept clear of the progress bar. */
export class Terminal implements Listener {
  readonly maxNotices = 20;
  readonly streams: Streams;
  readonly progress: Progress;
  /** Colours text for standard output. */
  readonly paint: Paint;
  private readonly paintError: Paint;

  constructor(streams: Streams) {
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
        if (error) reject(errorIn('standard output', error));
        else resolve();
      });
    });
  }

  /** One plain line on standard error. */
  readonly notice = (message: string): void => {
    this.progress.hide();
    this.streams.stderr.write(
      `${this.paintError('red', 'bsonobj:')} ${printable(message.replace(/\s*\n\s*/g, ' '))}\n`,
    );
  };

  readonly fault = (error: BSONError): void => {
    const { skipped = 0, skippedLines = 0 } = error;
    const size = skippedLines > 0 ? countOf(skippedLines, 'line') : countOf(skipped, 'byte');
    this.notice(messageOf(error) + (skipped > 0 ? `; skipped ${size}` : ''));
  };

  readonly missing = (paths: Missing[], isEmpty: boolean, isInPlace = false): void => {
    for (const line of linesAbout(paths, isEmpty, isInPlace)) this.notice(line);
  };

  readonly nameOf = flagOf;
}

/** The reader of a pipe has seen enough, as with `| head`. */
export function isClosedPipe(error: unknown): boolean {
  return hasCode(error, 'EPIPE');
}
